/* Adding, setting and deleting widgets, and the glyphs that they may show. */
#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/render/phase.h"
#include "daemon/text/decoder.h"
#include "protocol/number.h"

#define WIDGET_TYPE_CHOICES "string, title, hbar, vbar, pbar, icon, scroller, frame or num"

/* A widget's new state, read in full before any of it is applied. */
struct widget_update {
    struct widget_layout layout;
    size_t length;
    uint32_t chars[TEXT_MAX_LENGTH];
};

struct widget_arg {
    const char *name;
    bool (*read)(const struct call *call, const struct widget_arg *arg, const char *word,
                 struct widget_update *update);
    size_t offset; /* of its int in struct widget_layout */
};

struct widget_syntax {
    const char *name;
    const struct widget_arg *args[9]; /* up to a NULL */
    int optional;                     /* how many of the last may be left out */
    const char *defaults[2];          /* used only when all the optional arguments are left out */
};

static size_t decode(const struct call *call, const char *word, uint32_t *chars, size_t room)
{
    if (call->client->sends_rom_codes)
        return decoder_run_raw(word, strlen(word), chars, room);
    return model_decode(&call->core->model, word, chars, room);
}

static struct glyph_name glyph_name_of(const struct call *call, const char *name)
{
    uint32_t chars[2];
    size_t length = decode(call, name, chars, ARRAY_SIZE(chars));

    return (struct glyph_name){ name, length == 1 ? chars[0] : 0 };
}

static int *layout_member(const struct widget_arg *arg, struct widget_update *update)
{
    return (int *)(void *)((char *)&update->layout + arg->offset);
}

static bool read_size(const struct call *call, const struct widget_arg *arg, const char *word,
                      struct widget_update *update)
{
    int value;

    if (!number_parse_unsigned(word, &value))
        return call_fail(call, "bad %s " QUOTED "; expected a number with no sign", arg->name,
                         word);
    *layout_member(arg, update) = MIN(value, WIDGET_MAX_COORD);
    return true;
}

static bool read_position(const struct call *call, const struct widget_arg *arg, const char *word,
                          struct widget_update *update)
{
    if (!read_size(call, arg, word, update))
        return false;
    *layout_member(arg, update) -= 1;
    return true;
}

static bool read_int(const struct call *call, const struct widget_arg *arg, const char *word,
                     struct widget_update *update)
{
    (void)call;
    *layout_member(arg, update) = number_parse_prefix(word);
    return true;
}

/* Only the first letter counts, and the argument's name lists the choices. */
static bool read_direction(const struct call *call, const struct widget_arg *arg, const char *word,
                           struct widget_update *update)
{
    if (!*word || *word == '|' || !strchr(arg->name, *word))
        return call_fail(call, "bad direction " QUOTED "; expected %s", word, arg->name);
    update->layout.direction = *word;
    return true;
}

static bool read_text(const struct call *call, const struct widget_arg *arg, const char *word,
                      struct widget_update *update)
{
    (void)arg;
    update->length += decode(call, word, update->chars + update->length,
                             ARRAY_SIZE(update->chars) - update->length);
    return true;
}

static bool read_first_label(const struct call *call, const struct widget_arg *arg,
                             const char *word, struct widget_update *update)
{
    read_text(call, arg, word, update);
    *layout_member(arg, update) = (int)update->length;
    return true;
}

static bool read_icon(const struct call *call, const struct widget_arg *arg, const char *word,
                      struct widget_update *update)
{
    const struct icon *own = glyphs_find(&call->client->glyphs, glyph_name_of(call, word));

    (void)arg;
    update->layout.icon = own ? own : artwork_icon(word);
    if (!update->layout.icon)
        return call_fail(
            call, "unknown icon " QUOTED "; expected one like HEART_FILLED, or from glyph_set",
            word);
    return true;
}

#define AT(member) offsetof(struct widget_layout, member)

static const struct widget_arg x = { "X", read_position, AT(col0) };
static const struct widget_arg y = { "Y", read_position, AT(row0) };
static const struct widget_arg left = { "LEFT", read_position, AT(col0) };
static const struct widget_arg top = { "TOP", read_position, AT(row0) };
static const struct widget_arg right = { "RIGHT", read_position, AT(last_col0) };
static const struct widget_arg bottom = { "BOTTOM", read_position, AT(last_row0) };
static const struct widget_arg width = { "WIDTH", read_size, AT(width) };
static const struct widget_arg height = { "HEIGHT", read_size, AT(height) };
static const struct widget_arg digit = { "DIGIT", read_size, AT(value) };
static const struct widget_arg pixels = { "PIXELS", read_int, AT(value) };
static const struct widget_arg promille = { "PROMILLE", read_int, AT(value) };
static const struct widget_arg speed = { "SPEED", read_int, AT(speed) };
static const struct widget_arg hv = { "h|v", read_direction, 0 };
static const struct widget_arg hvm = { "h|v|m", read_direction, 0 };
static const struct widget_arg text = { "TEXT", read_text, 0 };
static const struct widget_arg begin = { "[BEGIN", read_first_label, AT(begin_length) };
static const struct widget_arg end = { "[END]]", read_text, 0 };
static const struct widget_arg icon = { "NAME", read_icon, 0 };

static const struct widget_syntax syntaxes[] = {
    [WIDGET_STRING] = { "string", .args = { &x, &y, &text } },
    [WIDGET_TITLE] = { "title", .args = { &text } },
    [WIDGET_HBAR] = { "hbar", .args = { &x, &y, &pixels } },
    [WIDGET_VBAR] = { "vbar", .args = { &x, &y, &pixels } },
    [WIDGET_PBAR] = { "pbar", .args = { &x, &y, &width, &promille, &begin, &end }, .optional = 2,
                      .defaults = { "[", "]" } },
    [WIDGET_ICON] = { "icon", .args = { &x, &y, &icon } },
    [WIDGET_SCROLLER] = { "scroller",
                          .args = { &left, &top, &right, &bottom, &hvm, &speed, &text } },
    [WIDGET_FRAME] = { "frame",
                       .args = { &left, &top, &right, &bottom, &width, &height, &hv, &speed } },
    [WIDGET_NUM] = { "num", .args = { &x, &digit } },
};

static bool parse_type(const char *name, enum widget_type *type)
{
    for (size_t i = 0; i < ARRAY_SIZE(syntaxes); i++) {
        if (strcmp(name, syntaxes[i].name) == 0) {
            *type = (enum widget_type)i;
            return true;
        }
    }
    return false;
}

static bool fail_count(const struct call *call, const struct widget_syntax *syntax)
{
    char usage[80] = "";

    for (const struct widget_arg *const *arg = syntax->args; *arg; arg++)
        snprintf(usage + strlen(usage), sizeof usage - strlen(usage), " %s", (*arg)->name);
    return call_fail(call, "wrong number of arguments for this %s; expected%s", syntax->name,
                     usage);
}

/* Reads the arguments from number `first` on; or sends one error and returns false. */
static bool read_args(const struct call *call, int first, enum widget_type type,
                      struct widget_update *update)
{
    const struct widget_syntax *syntax = &syntaxes[type];
    int given = call->count - first;
    int max_count = 0;

    update->layout = (struct widget_layout){ 0 };
    update->length = 0;
    while (syntax->args[max_count])
        max_count++;
    int min_count = max_count - syntax->optional;
    if (given < min_count || given > max_count)
        return fail_count(call, syntax);

    bool uses_defaults = given == min_count;
    int count = uses_defaults ? max_count : given;
    for (int i = 0; i < count; i++) {
        const char *word = i < given ? call->args[first + i] : syntax->defaults[i - min_count];

        if (!syntax->args[i]->read(call, syntax->args[i], word, update))
            return false;
    }
    return true;
}

/* NULL, after sending an error, if the screen has no such widget. */
static struct widget *find_widget(const struct call *call, const struct screen *screen,
                                  const char *id)
{
    struct widget *widget = widget_find(screen, id);

    if (!widget)
        call_fail(call, "unknown widget " QUOTED "; expected an id given to widget_add", id);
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
    if ((*parent)->type != WIDGET_FRAME)
        return call_fail(call, "widget " QUOTED " is not a frame", call->args[4]);
    return true;
}

static bool add_widget(const struct call *call, struct screen *screen, const char *id)
{
    enum widget_type type;
    struct widget *parent;

    if (!parse_type(call->args[2], &type))
        return call_fail(call, "unknown type " QUOTED "; expected " WIDGET_TYPE_CHOICES,
                         call->args[2]);
    if (!read_parent(call, screen, &parent))
        return false;
    if (widget_find(screen, id))
        return true;
    if (type == WIDGET_FRAME && widget_depth(parent) >= WIDGET_MAX_DEPTH)
        return call_fail(call, "over the limit of %d frames inside each other", WIDGET_MAX_DEPTH);
    if (call->client->widget_count >= CLIENT_MAX_WIDGETS)
        return call_fail(call, "over the limit of %d widgets for one client", CLIENT_MAX_WIDGETS);
    if (!widget_new(screen, id, type, parent))
        return call_fail_memory(call);
    return true;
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
    struct widget_update update;

    if (!widget || !read_args(call, 2, widget->type, &update))
        return;
    if (phase_set_widget(screen, widget, &update.layout, update.chars, update.length) < 0)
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

        if (!number_parse_c(words[i], &row) || row < 0 || row > FULL_ROW)
            return call_fail(call, "bad row " QUOTED "; expected 0 to %d", words[i], FULL_ROW);
        dots->rows[i] = (uint8_t)row;
    }
    return true;
}

static void cmd_glyph_set(const struct call *call)
{
    struct client *client = call->client;
    struct glyph_name name = glyph_name_of(call, call->args[0]);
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
        .summary = "Add a widget, which shows once it is set. TYPE is\n" WIDGET_TYPE_CHOICES ".",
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
        .max_args = MAX_ARGS,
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
