#include "daemon/render/scroller.h"

#include "common/macros.h"

static int box_width(const struct widget *scroller)
{
    return scroller->layout.last_col0 - scroller->layout.col0 + 1;
}

static int box_height(const struct widget *scroller)
{
    return scroller->layout.last_row0 - scroller->layout.row0 + 1;
}

static int marquee_gap(const struct widget *scroller)
{
    return box_width(scroller) / 2;
}

static struct motion motion_of(const struct widget *scroller)
{
    struct motion motion = { .speed = scroller->layout.speed };
    int length = scroller->text.length;
    int width = box_width(scroller);

    if (width < 1 || length <= width)
        return motion;
    if (scroller->layout.direction == 'm')
        motion.positions = marquee_gap(scroller) + length;
    else if (scroller->layout.direction == 'h')
        motion.positions = length - width + 1;
    else if (box_height(scroller) > 0)
        motion.positions = (length + width - 1) / width - box_height(scroller) + 1;
    if (scroller->layout.direction != 'm')
        motion.sweep_steps = motion.positions;
    return motion;
}

static void draw_marquee(struct painter *painter, const struct widget *scroller, int position)
{
    const struct widget_layout *layout = &scroller->layout;
    int length = scroller->text.length;
    int count = MIN(box_width(scroller), painter->frame->columns - layout->col0);

    /* As in LCDd, a marquee that stands still shows its gap first. */
    if (!layout->speed)
        position = length;
    for (int i = 0; i < count; i++) {
        int index = (position + i) % (length + marquee_gap(scroller));

        if (index >= length)
            painter_put(painter, layout->col0 + i, layout->row0, cell_of_char(' '));
        else
            painter_text(painter, layout->col0 + i, layout->row0, &scroller->text, index, 1);
    }
}

static void draw_rows(struct painter *painter, const struct widget *scroller, int position)
{
    const struct widget_layout *layout = &scroller->layout;
    int width = box_width(scroller);
    int count = MIN(box_height(scroller), painter->frame->rows - layout->row0);

    for (int i = 0; i < count; i++)
        painter_text(painter, layout->col0, layout->row0 + i, &scroller->text,
                     (position + i) * width, width);
}

void scroller_draw(struct painter *painter, const struct widget *scroller)
{
    const struct widget_layout *layout = &scroller->layout;
    int width = box_width(scroller);
    bool visible = layout->col0 < painter->frame->columns && layout->row0 < painter->frame->rows;

    if (width < 1 || !visible)
        return;

    int position = painter_position(painter, motion_of(scroller), scroller->first_tick);
    if (layout->direction == 'h' || scroller->text.length <= width)
        painter_text(painter, layout->col0, layout->row0, &scroller->text, position, width);
    else if (layout->direction == 'm')
        draw_marquee(painter, scroller, position);
    else
        draw_rows(painter, scroller, position);
}

int64_t scroller_cycle_start(const struct widget *scroller, uint64_t tick)
{
    int64_t age = MAX((int64_t)tick - scroller->first_tick, 0);

    return scroller->first_tick + age - age % (int64_t)motion_period(motion_of(scroller));
}
