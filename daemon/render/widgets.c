/*
 * The types differ in how much notice they take of the frame that they are in: strings and
 * horizontal bars scroll with it, titles, vertical bars and inner frames only follow its position,
 * big digits only its column, and icons and scrollers none at all. Clients are laid out for this.
 */
#include "daemon/render/widgets.h"

#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "daemon/render/paragraph.h"
#include "daemon/render/scroller.h"
#include "drivers/font/artwork.h"

/* Where a frame's children, or the screen's own, appear on the panel. */
struct window {
    int col0, row0;
    int width, height;
    int scrolled; /* rows of content that have left at the top */
};

/* What each type's drawing is given. */
struct scene {
    struct canvas *canvas;
    const struct window *window;
    const struct widget *widget;
    const struct widget_layout *at;
};

static void draw_all(struct canvas *canvas, const struct window *window,
                     const struct widget_list *widgets);

/* The panel position of a widget that scrolls with its window; false if it is out of sight. */
static bool place_scrolling(const struct scene *scene, int *col0, int *row0)
{
    int row_in_window = scene->at->row0 - scene->window->scrolled;

    *col0 = scene->window->col0 + scene->at->col0;
    *row0 = scene->window->row0 + row_in_window;
    return scene->at->col0 >= 0 && scene->window->width > 0 && row_in_window >= 0 &&
           row_in_window < scene->window->height;
}

static void draw_string(const struct scene *scene)
{
    const struct text *text = &scene->widget->text;
    int col0, row0;

    if (place_scrolling(scene, &col0, &row0))
        canvas_text(scene->canvas, col0, row0, text, 0, text->length);
}

static void draw_title(const struct scene *scene)
{
    const struct window *window = scene->window;

    canvas_title(scene->canvas, window->col0, window->row0, window->width, &scene->widget->text,
                 scene->widget->first_tick);
}

static void draw_hbar(const struct scene *scene)
{
    int col0, row0;

    if (place_scrolling(scene, &col0, &row0))
        canvas_hbar(scene->canvas, col0, row0, scene->at->amount,
                    scene->window->width - scene->at->col0);
}

static void draw_vbar(const struct scene *scene)
{
    const struct widget_layout *at = scene->at;
    int pixels = MIN(at->amount, scene->canvas->frame->rows * CELL_HEIGHT);

    if (at->col0 < 0 || at->row0 < 0)
        return;
    for (int row0 = scene->window->row0 + at->row0; pixels > 0; row0--, pixels -= CELL_HEIGHT)
        canvas_put(scene->canvas, scene->window->col0 + at->col0, row0,
                   artwork_vbar(MIN(pixels, CELL_HEIGHT)));
}

static void draw_pbar(const struct scene *scene)
{
    enum { FEWEST_BAR_CELLS = 2, FULL = 1000 };
    const struct text *labels = &scene->widget->text;
    int begin_length = scene->at->begin_length;
    int cells = scene->at->width;
    int col0, row0;

    if (!place_scrolling(scene, &col0, &row0))
        return;
    if (cells - labels->length >= FEWEST_BAR_CELLS) {
        cells -= labels->length;
        canvas_text(scene->canvas, col0, row0, labels, 0, begin_length);
        col0 += begin_length;
        canvas_text(scene->canvas, col0 + cells, row0, labels, begin_length, labels->length);
    }

    int64_t half_pixels = 2 * CELL_WIDTH * (int64_t)cells + 1;
    int pixels = (int)(half_pixels * CLAMP(scene->at->amount, 0, FULL) / FULL / 2);
    canvas_hbar(scene->canvas, col0, row0, pixels, cells);
}

static void draw_icon(const struct scene *scene)
{
    const struct widget_layout *at = scene->at;

    for (int i = 0; i < at->icon->width; i++)
        canvas_put(scene->canvas, at->col0 + i, at->row0, at->icon->cells[i]);
}

static void draw_num(const struct scene *scene)
{
    int figure = scene->at->amount;
    int width = figure == BIG_COLON ? BIG_COLON_WIDTH : BIG_DIGIT_WIDTH;
    int height = scene->canvas->frame->rows / 2 * 2;
    int col0 = scene->window->col0 + scene->at->col0;

    if (scene->at->col0 < 0 || figure > BIG_COLON)
        return;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            canvas_put(scene->canvas, col0 + x, y, artwork_big_digit(figure, height, x, y));
}

static int scroll_of(struct canvas *canvas, const struct window *window, int content_height,
                     int speed, uint64_t first_tick)
{
    struct motion motion = { .positions = content_height - window->height + 1, .speed = speed };

    return canvas_position(canvas, motion, first_tick);
}

static void draw_frame(const struct scene *scene)
{
    const struct widget_layout *at = scene->at;
    const struct window *outer = scene->window;
    struct window inner = {
        .col0 = outer->col0 + at->col0,
        .row0 = outer->row0 + at->row0,
        .width = MIN(at->last_col0 + 1, outer->width) - at->col0,
        .height = MIN(at->last_row0 + 1, outer->height) - at->row0,
    };

    if (at->col0 >= outer->width || at->row0 >= outer->height || !at->height)
        return;
    if (at->direction == 'v' && inner.height > 0)
        inner.scrolled =
            scroll_of(scene->canvas, &inner, at->height, at->speed, scene->widget->first_tick);
    draw_all(scene->canvas, &inner, &scene->widget->children);
}

static void draw_scroller(const struct scene *scene)
{
    scroller_draw(scene->canvas, scene->widget);
}

static void draw_paragraph(const struct scene *scene)
{
    paragraph_draw(scene->canvas, scene->widget);
}

static void (*const painters[WIDGET_TYPE_COUNT])(const struct scene *scene) = {
    [WIDGET_STRING] = draw_string,       [WIDGET_TITLE] = draw_title, [WIDGET_HBAR] = draw_hbar,
    [WIDGET_VBAR] = draw_vbar,           [WIDGET_PBAR] = draw_pbar,   [WIDGET_ICON] = draw_icon,
    [WIDGET_SCROLLER] = draw_scroller,   [WIDGET_FRAME] = draw_frame, [WIDGET_NUM] = draw_num,
    [WIDGET_PARAGRAPH] = draw_paragraph,
};

static void draw_all(struct canvas *canvas, const struct window *window,
                     const struct widget_list *widgets)
{
    const struct widget *widget;

    TAILQ_FOREACH (widget, widgets, in_parent)
        if (widget->is_set)
            painters[widget->type](&(struct scene){ canvas, window, widget, &widget->layout });
}

void widgets_draw(struct canvas *canvas, const struct screen *screen)
{
    struct window panel = { .width = canvas->frame->columns, .height = canvas->frame->rows };

    /* A screen that is taller than the panel passes through it once in its turn. */
    if (screen->height > panel.height) {
        uint64_t ticks = screen_duration_us(screen) / screen->owner->model->tick_us;
        int speed = (int)MAX(ticks / (uint64_t)screen->height, 1);

        panel.scrolled = scroll_of(canvas, &panel, screen->height, speed, 0);
    }
    draw_all(canvas, &panel, &screen->widgets);
    canvas_cursor(canvas, screen->cursor_col0, screen->cursor_row0, screen->cursor);
}
