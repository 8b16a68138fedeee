/* Adding, setting and deleting widgets, and the glyphs that they may show. */
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/shape.h"
#include "daemon/render/scroller.h"
#include "protocol/number.h"

/* NULL, having failed, if the screen has no such widget. */
static struct widget *find_widget(const struct call *call, const struct screen *screen,
                                  const char *id)
{
    struct widget *widget = widget_find(screen, id);

    if (!widget)
        call_fail(call, "unknown widget " WORD "; expected an id given to widget_add", id);
    return widget;
}

/* Reads "-in FRAME" after the type. Other words in its place are ignored, as by LCDd. */
static bool read_parent(const struct call *call, const struct screen *screen,
                        struct widget **parent)
{
    *parent = NULL;
    if (call->count < 4 || strcmp(without_dash(call->args[3]), "in") != 0)
        return true;
    if (call->count < 5)
        return call_fail(call, "-in needs the id of a frame");
    *parent = find_widget(call, screen, call->args[4]);
    if (!*parent)
        return false;
    return (*parent)->type == WIDGET_FRAME ||
           call_fail(call, "widget " WORD " is not a frame", call->args[4]);
}

static bool add_widget(const struct call *call, struct screen *screen, const char *id)
{
    enum widget_type type;
    struct widget *parent;

    if (!shape_type(call->args[2], &type))
        return call_fail(call, "unknown type " WORD "; expected " SHAPE_CHOICES, call->args[2]);
    if (!read_parent(call, screen, &parent))
        return false;
    if (widget_find(screen, id))
        return true;
    if (type == WIDGET_FRAME && widget_depth(parent) >= WIDGET_MAX_DEPTH)
        return call_fail(call, "over the limit of %d frames inside each other", WIDGET_MAX_DEPTH);
    if (call->client->widget_count >= CLIENT_MAX_WIDGETS)
        return call_fail(call, "over the limit of %d widgets for one client", CLIENT_MAX_WIDGETS);
    return widget_new(screen, id, type, parent) || call_fail_memory(call);
}

static void cmd_widget_add(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);

    if (screen && add_widget(call, screen, call->args[1]))
        call_succeed(call);
}

static void cmd_widget_set(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);
    struct widget *widget = screen ? find_widget(call, screen, call->args[1]) : NULL;
    struct draft draft;

    if (!widget || !shape_read(call, 2, widget->type, &draft))
        return;
    if (widget->type == WIDGET_SCROLLER && widget->text.length != (int)draft.length)
        widget->first_tick = scroller_round_start(widget, screen_tick(screen));
    if (widget_set(screen, widget, &draft.layout, draft.chars, draft.length) < 0)
        call_fail_memory(call);
    else
        call_succeed(call);
}

static void cmd_widget_del(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);
    struct widget *widget = screen ? find_widget(call, screen, call->args[1]) : NULL;

    if (!widget)
        return;
    widget_free(screen, widget);
    call_succeed(call);
}

static bool read_dots(const struct call *call, const char *const *words, struct bitmap *dots)
{
    enum { FULL_ROW = (1 << CELL_WIDTH) - 1 };

    for (int i = 0; i < CELL_HEIGHT; i++) {
        int row;

        if (!number_cint(words[i], &row) || row < 0 || row > FULL_ROW)
            return call_fail(call, "bad row " WORD "; expected 0 to %d", words[i], FULL_ROW);
        dots->rows[i] = (uint8_t)row;
    }
    return true;
}

static void cmd_glyph_set(const struct call *call)
{
    struct client *client = call->client;
    struct glyph_name name = shape_glyph_name(call, call->args[0]);
    struct bitmap dots;

    if (!read_dots(call, call->args + 1, &dots))
        return;
    if (!*name.text) {
        call_fail(call, "the name is empty; expected a word or one character");
    } else if (client->glyphs.count >= GLYPHS_MAX && !glyphs_find(&client->glyphs, name)) {
        call_fail(call, "over the limit of %d glyphs for one client", GLYPHS_MAX);
    } else if (glyphs_set(&client->glyphs, &client->budget, name, &dots) < 0) {
        call_fail_memory(call);
    } else {
        client->changed = true;
        call->core->menu_screen->changed = true; /* it draws the client's items */
        call_succeed(call);
    }
}

static const struct command commands[] = {
    {
        .name = "widget_add",
        .usage = "SCREEN WIDGET TYPE [-in FRAME]",
        .summary = "Add a widget, which shows once it is set. TYPE is\n" SHAPE_CHOICES ".",
        .min_args = 3,
        .max_args = 5,
        .run = cmd_widget_add,
    },
    {
        .name = "widget_set",
        .usage = "SCREEN WIDGET ARGUMENT...",
        .summary = "Place and fill a widget. Column 1, row 1 is top left. By type:\n"
                   "string    X Y TEXT\n"
                   "title     TEXT\n"
                   "hbar      X Y PIXELS\n"
                   "vbar      X Y PIXELS\n"
                   "pbar      X Y WIDTH PROMILLE [BEGIN [END]]\n"
                   "icon      X Y NAME\n"
                   "scroller  LEFT TOP RIGHT BOTTOM h|v|m SPEED TEXT\n"
                   "frame     LEFT TOP RIGHT BOTTOM WIDTH HEIGHT h|v SPEED\n"
                   "num       X DIGIT",
        .min_args = 3,
        .max_args = ANY_COUNT,
        .run = cmd_widget_set,
    },
    {
        .name = "widget_del",
        .usage = "SCREEN WIDGET",
        .summary = "Delete a widget; with a frame, all that is in it.",
        .min_args = 2,
        .max_args = 2,
        .run = cmd_widget_del,
    },
    {
        .name = "glyph_set",
        .usage = "NAME R0 R1 R2 R3 R4 R5 R6 R7",
        .summary = "Define a 5x8 glyph by its rows, 0 to 31 each, top row first. NAME serves as\n"
                   "an icon; if it is one character, the glyph replaces that in your text.",
        .min_args = 1 + CELL_HEIGHT,
        .max_args = 1 + CELL_HEIGHT,
        .run = cmd_glyph_set,
    },
};

const struct command_set widget_commands = { commands, ARRAY_SIZE(commands) };
