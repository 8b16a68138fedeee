#include "clients/common/canvas.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "common/cells.h"
#include "common/macros.h"
#include "common/utf8.h"

/* Widget text is cut to this many bytes, so that a command stays below PROTOCOL_LINE_MAX. */
enum { TEXT_MAX = 2048 };

/* Never cuts inside a character: the daemon would then take the whole text for Latin-1. */
static size_t clipped_length(const char *text)
{
    size_t length = strnlen(text, TEXT_MAX);

    for (int i = 1; i < UTF8_MAX_LENGTH && (text[length] & 0xC0) == 0x80; i++)
        length--;
    return length;
}

enum canvas_widget_type { STRING, SCROLLER, TITLE, HBAR, VBAR, NUM };

static const char *const type_names[] = {
    [STRING] = "string", [SCROLLER] = "scroller", [TITLE] = "title",
    [HBAR] = "hbar",     [VBAR] = "vbar",         [NUM] = "num",
};

/* What was last sent for a widget. */
struct canvas_widget {
    enum canvas_widget_type type;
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
    struct canvas_widget *widgets;
    int count; /* of widgets */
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
        free(canvas->widgets[i].text);
    free(canvas->widgets);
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

int canvas_widget_count(const struct canvas *canvas)
{
    return canvas->count;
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
        canvas->count--;
        free(canvas->widgets[canvas->count].text);
        lcdmux_widget_del(canvas->lcd, canvas->screen, id_of(canvas->count).text);
    }
}

void canvas_finish(struct canvas *canvas)
{
    remove_undrawn(canvas);
    canvas->drawn = 0;
}

/* The protocol cannot change a widget's type or order, so a new type deletes all from here on. */
static struct canvas_widget *next_widget(struct canvas *canvas, enum canvas_widget_type type)
{
    if (canvas->drawn == canvas->count || canvas->widgets[canvas->drawn].type != type) {
        remove_undrawn(canvas);
        canvas->count++;
        canvas->widgets = check_alloc(
            reallocarray(canvas->widgets, (size_t)canvas->count, sizeof *canvas->widgets));
        canvas->widgets[canvas->drawn] = (struct canvas_widget){ .type = type };
        lcdmux_widget_add(canvas->lcd, canvas->screen, id_of(canvas->drawn).text, type_names[type]);
    }
    return &canvas->widgets[canvas->drawn++];
}

static void send_widget(const struct canvas *canvas, const struct canvas_widget *widget)
{
    struct lcdmux *lcd = canvas->lcd;
    struct widget_id id = id_of((int)(widget - canvas->widgets));
    int x = widget->col0 + 1;
    int y = widget->row0 + 1;
    char *text = encoding_convert(&canvas->encoding, widget->text);

    switch (widget->type) {
    case STRING:
        lcdmux_set_string(lcd, canvas->screen, id.text, x, y, text);
        break;
    case SCROLLER:
        lcdmux_set_scroller(lcd, canvas->screen, id.text, x, y, x + widget->value - 1, y, 'h',
                            CANVAS_SCROLL_TICKS, text);
        break;
    case TITLE:
        lcdmux_set_title(lcd, canvas->screen, id.text, text);
        break;
    case HBAR:
    case VBAR:
        lcdmux_set_bar(lcd, canvas->screen, id.text, x, y, widget->value);
        break;
    case NUM:
        lcdmux_set_num(lcd, canvas->screen, id.text, x, widget->value);
        break;
    }
    free(text);
}

static void put(struct canvas *canvas, enum canvas_widget_type type, int col0, int row0, int value,
                const char *text)
{
    if (row0 >= canvas_rows(canvas))
        return;

    struct canvas_widget *widget = next_widget(canvas, type);
    size_t length = clipped_length(text);
    col0 = MAX(col0, 0);
    if (widget->text && strlen(widget->text) == length && memcmp(widget->text, text, length) == 0 &&
        widget->col0 == col0 && widget->row0 == row0 && widget->value == value)
        return;
    free(widget->text);
    *widget = (struct canvas_widget){ type, col0, row0, value, check_alloc(strndup(text, length)) };
    send_widget(canvas, widget);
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

void canvas_scroller(struct canvas *canvas, int col0, int row0, int width, const char *text)
{
    put(canvas, SCROLLER, col0, row0, width, text);
}

void canvas_title(struct canvas *canvas, const char *text)
{
    put(canvas, TITLE, 0, 0, 0, text);
}

static int pixels(double fraction, int full)
{
    return (int)(CLAMP(fraction, 0, 1) * full + 0.5);
}

void canvas_gauge(struct canvas *canvas, int col0, int row0, int width, double fraction)
{
    if (width < 1)
        return;

    char *track = check_alloc(calloc(1, (size_t)width + 1));
    memset(track, '.', (size_t)width);
    canvas_text(canvas, col0, row0, track);
    free(track);
    put(canvas, HBAR, col0, row0, pixels(fraction, width * lcdmux_cell_width(canvas->lcd)), "");
}

void canvas_vbar(struct canvas *canvas, int col0, int row0, int height, double fraction)
{
    int lit = pixels(fraction, height * lcdmux_cell_height(canvas->lcd));

    put(canvas, VBAR, col0, row0, MAX(lit, 1), "");
}

void canvas_big_digit(struct canvas *canvas, int col0, int digit)
{
    put(canvas, NUM, col0, 0, digit, "");
}
