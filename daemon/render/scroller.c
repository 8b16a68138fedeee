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
        motion.positions = motion.leg = length - width + 1;
    else if (box_height(scroller) > 0)
        motion.positions = motion.leg = (length + width - 1) / width - box_height(scroller) + 1;
    return motion;
}

static void draw_marquee(struct canvas *canvas, const struct widget *scroller, int position)
{
    const struct widget_layout *at = &scroller->layout;
    int gap = marquee_gap(scroller);
    int count = MIN(box_width(scroller), canvas->frame->columns - at->col0);

    for (int i = 0; i < count; i++) {
        int index = (position + i) % (gap + scroller->text.length) - gap;

        if (index < 0)
            canvas_put(canvas, at->col0 + i, at->row0, cell_of_char(' '));
        else
            canvas_text(canvas, at->col0 + i, at->row0, &scroller->text, index, 1);
    }
}

static void draw_rows(struct canvas *canvas, const struct widget *scroller, int position)
{
    const struct widget_layout *at = &scroller->layout;
    int width = box_width(scroller);
    int count = MIN(box_height(scroller), canvas->frame->rows - at->row0);

    for (int i = 0; i < count; i++)
        canvas_text(canvas, at->col0, at->row0 + i, &scroller->text, (position + i) * width, width);
}

void scroller_draw(struct canvas *canvas, const struct widget *scroller)
{
    const struct widget_layout *at = &scroller->layout;
    int width = box_width(scroller);
    bool to_be_seen = at->col0 < canvas->frame->columns && at->row0 < canvas->frame->rows;

    if (width < 1 || !to_be_seen)
        return;

    int position = canvas_position(canvas, motion_of(scroller), scroller->first_tick);
    if (at->direction == 'h' || scroller->text.length <= width)
        canvas_text(canvas, at->col0, at->row0, &scroller->text, position, width);
    else if (at->direction == 'm')
        draw_marquee(canvas, scroller, position);
    else
        draw_rows(canvas, scroller, position);
}

uint64_t scroller_round_start(const struct widget *scroller, uint64_t tick)
{
    uint64_t age = tick - MIN(scroller->first_tick, tick);

    return tick - age % motion_period(motion_of(scroller));
}
