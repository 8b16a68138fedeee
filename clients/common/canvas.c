#include "clients/common/canvas.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "common/cells.h"
#include "common/macros.h"

/* Liquid crystal smears what moves more than three to five times a second. */
enum { SCROLL_TICKS = 3 };

/* More than any row shows or anyone waits to see scroll by, and far less than a command holds. */
enum { TEXT_MAX = 2048, UTF8_MAX = 4 };

/* Cut in mid-character, the whole text would be taken for Latin-1. */
static size_t kept_length(const char *text)
{
    size_t length = strnlen(text, TEXT_MAX);

    for (int i = 1; i < UTF8_MAX && (text[length] & 0xC0) == 0x80; i++)
        length--;
    return length;
}

enum kind { STRING, SCROLLER, TITLE, HBAR, VBAR, NUM };

static const char *const kind_names[] = {
    [STRING] = "string", [SCROLLER] = "scroller", [TITLE] = "title",
    [HBAR] = "hbar",     [VBAR] = "vbar",         [NUM] = "num",
};

/* A widget as the daemon has it. */
struct mark {
    enum kind kind;
    int col0, row0, value;
    char *text; /* NULL until the widget is set */
};

struct widget_id {
    char text[12];
};

struct canvas {
    struct lcdmux *lcd;
    struct encoding encoding;
    char *screen;
    struct mark *marks;
    int count; /* of marks */
    int drawn; /* how many of them belong to the drawing under way */
};

struct canvas *canvas_new(const struct session *session, const char *screen, const char *priority)
{
    struct canvas *canvas = check_alloc(calloc(1, sizeof *canvas));
    struct lcdmux *lcd = session->lcd;

    canvas->lcd = lcd;
    canvas->encoding = session->encoding;
    canvas->screen = check_alloc(strdup(screen));
    lcdmux_screen_add(lcd, screen);
    lcdmux_screen_set(lcd, screen, "priority", priority);
    lcdmux_screen_set(lcd, screen, "heartbeat", "off");
    return canvas;
}

void canvas_free(struct canvas *canvas)
{
    if (!canvas)
        return;
    for (int i = 0; i < canvas->count; i++)
        free(canvas->marks[i].text);
    free(canvas->marks);
    free(canvas->screen);
    free(canvas);
}

const char *canvas_screen(const struct canvas *canvas)
{
    return canvas->screen;
}

int canvas_columns(const struct canvas *canvas)
{
    return lcdmux_columns(canvas->lcd);
}

int canvas_rows(const struct canvas *canvas)
{
    return lcdmux_rows(canvas->lcd);
}

bool canvas_can_show(const struct canvas *canvas, const char *ch)
{
    return encoding_has(&canvas->encoding, ch);
}

static struct widget_id id_of(int index)
{
    struct widget_id id;

    snprintf(id.text, sizeof id.text, "%d", index);
    return id;
}

static void remove_undrawn(struct canvas *canvas)
{
    while (canvas->count > canvas->drawn) {
        free(canvas->marks[--canvas->count].text);
        lcdmux_widget_del(canvas->lcd, canvas->screen, id_of(canvas->count).text);
    }
}

void canvas_finish(struct canvas *canvas)
{
    remove_undrawn(canvas);
    canvas->drawn = 0;
}

/* A widget cannot change its type or its turn to be drawn, so a new type starts the rest afresh. */
static struct mark *next_mark(struct canvas *canvas, enum kind kind)
{
    if (canvas->drawn == canvas->count || canvas->marks[canvas->drawn].kind != kind) {
        remove_undrawn(canvas);
        canvas->marks = check_alloc(
            reallocarray(canvas->marks, (size_t)++canvas->count, sizeof *canvas->marks));
        canvas->marks[canvas->drawn] = (struct mark){ .kind = kind };
        lcdmux_widget_add(canvas->lcd, canvas->screen, id_of(canvas->drawn).text, kind_names[kind]);
    }
    return &canvas->marks[canvas->drawn++];
}

static void send_mark(const struct canvas *canvas, const struct mark *mark)
{
    struct lcdmux *lcd = canvas->lcd;
    struct widget_id id = id_of((int)(mark - canvas->marks));
    int x = mark->col0 + 1;
    int y = mark->row0 + 1;
    char *text = encoding_convert(&canvas->encoding, mark->text);

    switch (mark->kind) {
    case STRING:
        lcdmux_set_string(lcd, canvas->screen, id.text, x, y, text);
        break;
    case SCROLLER:
        lcdmux_set_scroller(lcd, canvas->screen, id.text, x, y, canvas_columns(canvas), y, 'h',
                            SCROLL_TICKS, text);
        break;
    case TITLE:
        lcdmux_set_title(lcd, canvas->screen, id.text, text);
        break;
    case HBAR:
    case VBAR:
        lcdmux_set_bar(lcd, canvas->screen, id.text, x, y, mark->value);
        break;
    case NUM:
        lcdmux_set_num(lcd, canvas->screen, id.text, x, mark->value);
        break;
    }
    free(text);
}

static void put(struct canvas *canvas, enum kind kind, int col0, int row0, int value,
                const char *text)
{
    if (row0 >= canvas_rows(canvas))
        return;

    struct mark *mark = next_mark(canvas, kind);
    size_t length = kept_length(text);
    col0 = MAX(col0, 0);
    if (mark->text && strlen(mark->text) == length && memcmp(mark->text, text, length) == 0 &&
        mark->col0 == col0 && mark->row0 == row0 && mark->value == value)
        return;
    free(mark->text);
    *mark = (struct mark){ kind, col0, row0, value, check_alloc(strndup(text, length)) };
    send_mark(canvas, mark);
}

void canvas_text(struct canvas *canvas, int col0, int row0, const char *text)
{
    put(canvas, STRING, col0, row0, 0, text);
}

void canvas_left_right(struct canvas *canvas, int row0, const char *left, const char *right)
{
    int start = canvas_columns(canvas) - cells_count(right);
    char *cut = check_alloc(strndup(left, cells_fit(left, *right ? start - 1 : start)));

    canvas_text(canvas, 0, row0, cut);
    canvas_text(canvas, start, row0, right);
    free(cut);
}

void canvas_scroller(struct canvas *canvas, int row0, const char *text)
{
    put(canvas, SCROLLER, 0, row0, 0, text);
}

void canvas_title(struct canvas *canvas, const char *text)
{
    put(canvas, TITLE, 0, 0, 0, text);
}

static int pixels(double share, int full)
{
    return (int)(CLAMP(share, 0, 1) * full + 0.5);
}

void canvas_gauge(struct canvas *canvas, int col0, int row0, int width, double share)
{
    if (width < 1)
        return;

    char *track = check_alloc(calloc(1, (size_t)width + 1));
    canvas_text(canvas, col0, row0, memset(track, '.', (size_t)width));
    free(track);
    put(canvas, HBAR, col0, row0, pixels(share, width * lcdmux_cell_width(canvas->lcd)), "");
}

void canvas_vbar(struct canvas *canvas, int col0, int row0, int height, double share)
{
    int lit = pixels(share, height * lcdmux_cell_height(canvas->lcd));

    put(canvas, VBAR, col0, row0, MAX(lit, 1), "");
}

void canvas_big_digit(struct canvas *canvas, int col0, int digit)
{
    put(canvas, NUM, col0, 0, digit, "");
}
