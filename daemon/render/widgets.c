/*
 * A frame widget affects the widget types differently, as in LCDd: strings and horizontal bars
 * scroll with it, titles, vertical bars and inner frames only follow its position, big digits only
 * its column, and icons and scrollers ignore it. Clients depend on this.
 */
#include "daemon/render/widgets.h"

#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "daemon/render/scroller.h"
#include "drivers/font/artwork.h"

/* Where a frame's children, or the screen's own, appear on the panel. */
struct window {
    int col0, row0;
    int width, height;
    int scrolled; /* rows of content that have scrolled off the top */
};

/* The arguments of each type's drawing function. */
struct draw_args {
    struct painter *painter;
    const struct window *window;
    const struct widget *widget;
    const struct widget_layout *layout;
};

static void draw_all(struct painter *painter, const struct window *window,
                     const struct widget_list *widgets);

/* The panel position of a widget that scrolls with its window; false if it is out of sight. */
static bool locate_scrolling(const struct draw_args *args, int *col0, int *row0)
{
    int row_in_window = args->layout->row0 - args->window->scrolled;

    *col0 = args->window->col0 + args->layout->col0;
    *row0 = args->window->row0 + row_in_window;
    return args->layout->col0 >= 0 && args->layout->col0 < args->window->width &&
           row_in_window >= 0 && row_in_window < args->window->height;
}

static void draw_string(const struct draw_args *args)
{
    const struct text *text = &args->widget->text;
    int col0, row0;

    if (locate_scrolling(args, &col0, &row0))
        painter_text(args->painter, col0, row0, text, 0, text->length);
}

static void draw_title(const struct draw_args *args)
{
    const struct window *window = args->window;

    painter_title(args->painter, window->col0, window->row0, window->width, &args->widget->text,
                  args->widget->first_tick);
}

static void draw_hbar(const struct draw_args *args)
{
    int col0, row0;

    if (locate_scrolling(args, &col0, &row0))
        painter_hbar(args->painter, col0, row0, args->layout->value,
                     args->window->width - args->layout->col0);
}

static void draw_vbar(const struct draw_args *args)
{
    const struct widget_layout *layout = args->layout;
    int pixels = MIN(layout->value, args->painter->frame->rows * CELL_HEIGHT);

    if (layout->col0 < 0 || layout->row0 < 0)
        return;
    for (int row0 = args->window->row0 + layout->row0; pixels > 0; row0--, pixels -= CELL_HEIGHT)
        painter_put(args->painter, args->window->col0 + layout->col0, row0,
                    artwork_vbar(MIN(pixels, CELL_HEIGHT)));
}

static void draw_pbar(const struct draw_args *args)
{
    enum { FEWEST_BAR_CELLS = 2, FULL = 1000 };
    const struct text *labels = &args->widget->text;
    int begin_length = args->layout->begin_length;
    int cells = args->layout->width;
    int col0, row0;

    if (!locate_scrolling(args, &col0, &row0))
        return;
    if (cells - labels->length >= FEWEST_BAR_CELLS) {
        cells -= labels->length;
        painter_text(args->painter, col0, row0, labels, 0, begin_length);
        col0 += begin_length;
        painter_text(args->painter, col0 + cells, row0, labels, begin_length, labels->length);
    }

    /* LCDd's rounding: half a pixel is added to the full length before it is scaled. */
    int64_t half_pixels = 2 * CELL_WIDTH * (int64_t)cells + 1;
    int pixels = (int)(half_pixels * CLAMP(args->layout->value, 0, FULL) / FULL / 2);
    painter_hbar(args->painter, col0, row0, pixels, cells);
}

static void draw_icon(const struct draw_args *args)
{
    const struct widget_layout *layout = args->layout;

    for (int i = 0; i < layout->icon->width; i++)
        painter_put(args->painter, layout->col0 + i, layout->row0, layout->icon->cells[i]);
}

static void draw_num(const struct draw_args *args)
{
    int figure = args->layout->value;
    int width = figure == BIG_COLON ? BIG_COLON_WIDTH : BIG_DIGIT_WIDTH;
    int height = args->painter->frame->rows / 2 * 2;
    int col0 = args->window->col0 + args->layout->col0;

    if (args->layout->col0 < 0 || figure > BIG_COLON)
        return;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            painter_put(args->painter, col0 + x, y, artwork_big_digit(figure, height, x, y));
}

static int scroll_of(struct painter *painter, const struct window *window, int content_height,
                     int speed, int64_t first_tick)
{
    struct motion motion = { .positions = content_height - window->height + 1, .speed = speed };

    return painter_position(painter, motion, first_tick);
}

static void draw_frame_widget(const struct draw_args *args)
{
    const struct widget_layout *layout = args->layout;
    const struct window *outer = args->window;
    struct window inner = {
        .col0 = outer->col0 + layout->col0,
        .row0 = outer->row0 + layout->row0,
        .width = MIN(layout->last_col0 + 1, outer->width) - layout->col0,
        .height = MIN(layout->last_row0 + 1, outer->height) - layout->row0,
    };

    if (layout->col0 >= outer->width || layout->row0 >= outer->height || !layout->height)
        return;
    if (layout->direction == 'v' && inner.height > 0)
        inner.scrolled = scroll_of(args->painter, &inner, layout->height, layout->speed,
                                   args->widget->first_tick);
    draw_all(args->painter, &inner, &args->widget->children);
}

static void draw_scroller(const struct draw_args *args)
{
    scroller_draw(args->painter, args->widget);
}

/* The speed is the number of ticks for which a page stays. */
static void draw_paragraph(const struct draw_args *args)
{
    struct painter *painter = args->painter;
    const struct widget *paragraph = args->widget;
    const struct text *text = &paragraph->text;
    int columns = painter->frame->columns;
    int rows = painter->frame->rows;
    struct motion paging = { .positions = text_page_count(text, columns, rows),
                             .speed = paragraph->layout.speed };
    int row0 = -rows * painter_position(painter, paging, paragraph->first_tick);

    for (int first = 0; first < text->length && row0 < rows; row0++) {
        struct text_row row = text_wrap_row(text, first, columns);

        painter_text(painter, 0, row0, text, row.first, row.count);
        first = row.next;
    }
}

static void (*const draw_functions[WIDGET_TYPE_COUNT])(const struct draw_args *args) = {
    [WIDGET_STRING] = draw_string,     [WIDGET_TITLE] = draw_title,
    [WIDGET_HBAR] = draw_hbar,         [WIDGET_VBAR] = draw_vbar,
    [WIDGET_PBAR] = draw_pbar,         [WIDGET_ICON] = draw_icon,
    [WIDGET_SCROLLER] = draw_scroller, [WIDGET_FRAME] = draw_frame_widget,
    [WIDGET_NUM] = draw_num,           [WIDGET_PARAGRAPH] = draw_paragraph,
};

static void draw_all(struct painter *painter, const struct window *window,
                     const struct widget_list *widgets)
{
    const struct widget *widget;

    TAILQ_FOREACH (widget, widgets, in_parent)
        if (widget->is_set)
            draw_functions[widget->type](
                &(struct draw_args){ painter, window, widget, &widget->layout });
}

void widgets_draw(struct painter *painter, const struct screen *screen)
{
    struct window panel = { .width = painter->frame->columns, .height = painter->frame->rows };

    /* A screen that is taller than the panel scrolls through it once per turn. */
    if (screen->height > panel.height) {
        uint64_t ticks = screen_duration_us(screen) / screen->owner->model->tick_us;
        int speed = (int)MAX(ticks / (uint64_t)screen->height, 1);

        panel.scrolled = scroll_of(painter, &panel, screen->height, speed, 0);
    }
    draw_all(painter, &panel, &screen->widgets);
    painter_cursor(painter, screen->cursor_col0, screen->cursor_row0, screen->cursor);
}
