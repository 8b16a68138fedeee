#include "daemon/view/terminal_picture.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <utf8proc.h>

#include "common/color.h"
#include "common/macros.h"
#include "common/utf8.h"

/* In dots. Cells stand one dot apart, as on the real glass. */
enum { PITCH_X = CELL_WIDTH + 1, PITCH_Y = CELL_HEIGHT + 1, MARGIN_X = 2, MARGIN_Y = 2 };

/*
 * The nearest of a terminal's 256 colours. From number 16 they are a cube whose six steps a side
 * are 0, 95, 135, 175, 215 and 255; from 232, 24 greys that run from 8 in steps of 10.
 */
static int terminal_color(int color)
{
    int cube = 0, cube_error = 0, grey_error = 0, sum = 0;

    for (enum color_channel channel = 0; channel < COLOR_CHANNELS; channel++)
        sum += color_channel(color, channel);

    const int grey = CLAMP((sum / COLOR_CHANNELS - 3) / 10, 0, 23);

    for (enum color_channel channel = 0; channel < COLOR_CHANNELS; channel++) {
        const int value = color_channel(color, channel);
        const int step = value < 48 ? 0 : MAX((value - 35) / 40, 1);

        cube = 6 * cube + step;
        cube_error += abs(value - (step ? 55 + 40 * step : 0));
        grey_error += abs(value - (8 + 10 * grey));
    }
    /* A grey has lost the hue, so it must be much closer. */
    return 2 * grey_error < cube_error ? 232 + grey : 16 + cube;
}

/* In the terminal's colour numbers. */
static struct palette palette_of(const struct glass *glass)
{
    static const struct glass_scheme blue = {
        .off = { .glass = 0x121212, .unlit_dot = 0x00005F, .lit_dot = 0x5F5FAF },
        .on = { .glass = 0x005FFF, .unlit_dot = 0x005FD7, .lit_dot = 0xFFFFFF },
    };
    const struct backlight *light = &glass->backlight;
    const struct palette rgb = palette_under(&blue, light->on ? light->level : 0, light->color);

    return (struct palette){ .glass = terminal_color(rgb.glass),
                             .unlit_dot = terminal_color(rgb.unlit_dot),
                             .lit_dot = terminal_color(rgb.lit_dot) };
}

static bool is_safe(uint32_t ch)
{
    if (ch >= CHAR_RAW)
        return false;

    utf8proc_category_t category = utf8proc_category((utf8proc_int32_t)ch);

    /* This range leaves out line separators, controls, format characters and unassigned codes. */
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_ZS &&
           utf8proc_charwidth((utf8proc_int32_t)ch) == 1;
}

static void add_char(struct evbuffer *out, uint32_t ch, bool unicode)
{
    char bytes[UTF8_MAX_LENGTH];

    if (!is_safe(ch) || (!unicode && ch > '~'))
        ch = ch >= 0x2580 && ch <= 0x259f ? '#' : '?'; /* # for the block elements */
    evbuffer_add(out, bytes, utf8_encode((int32_t)ch, bytes));
}

static void add_row(struct evbuffer *out, const struct glass *glass, int row0, bool unicode)
{
    for (int x = 0; x < glass->columns; x++)
        add_char(out, glass->cells[row0][x].ch, unicode);
}

static void add_repeated(struct evbuffer *out, const char *text, int count)
{
    while (count-- > 0)
        evbuffer_add_printf(out, "%s", text);
}

static void add_plain_line(struct picture_style style, const struct glass *glass, int line0,
                           struct evbuffer *out)
{
    bool border = line0 == 0 || line0 > glass->rows;

    evbuffer_add(out, border ? "+" : "|", 1);
    if (border)
        add_repeated(out, glass->backlight.on ? "-" : ".", glass->columns);
    else
        add_row(out, glass, line0 - 1, style.unicode);
    evbuffer_add(out, border ? "+" : "|", 1);
}

static void add_coloured_line(struct picture_style style, const struct glass *glass, int line0,
                              struct evbuffer *out)
{
    const struct palette palette = palette_of(glass);

    if (line0 > 0 && line0 <= glass->rows) {
        evbuffer_add_printf(out, "\033[38;5;%d;48;5;%dm ", palette.lit_dot, palette.unlit_dot);
        add_row(out, glass, line0 - 1, style.unicode);
        evbuffer_add(out, " ", 1);
    } else if (style.unicode) {
        evbuffer_add_printf(out, "\033[38;5;%dm", palette.unlit_dot);
        add_repeated(out, line0 == 0 ? "▄" : "▀", glass->columns + 2);
    } else {
        evbuffer_add_printf(out, "\033[48;5;%dm", palette.unlit_dot);
        add_repeated(out, " ", glass->columns + 2);
    }
    evbuffer_add_printf(out, "\033[m");
}

/* (0, 0) is the first cell's top left dot. */
static int colour_at(const struct glass *glass, const struct palette *palette, int x, int y)
{
    if (x < 0 || x / PITCH_X >= glass->columns || x % PITCH_X == CELL_WIDTH || y < 0 ||
        y / PITCH_Y >= glass->rows || y % PITCH_Y == CELL_HEIGHT)
        return palette->glass;

    unsigned dots = glass->cells[y / PITCH_Y][x / PITCH_X].dots.rows[y % PITCH_Y];
    bool is_lit = (dots >> (CELL_WIDTH - 1 - x % PITCH_X)) & 1;

    return is_lit ? palette->lit_dot : palette->unlit_dot;
}

static void add_dotted_line(struct picture_style style, const struct glass *glass, int line0,
                            struct evbuffer *out)
{
    const struct palette palette = palette_of(glass);
    int y = 2 * line0 - MARGIN_Y;
    int foreground = -1;
    int background = -1;

    for (int x = 0; x < picture_width(style, glass); x++) {
        int upper = colour_at(glass, &palette, x - MARGIN_X, y);
        int lower = colour_at(glass, &palette, x - MARGIN_X, y + 1);

        if (upper != background) {
            background = upper;
            evbuffer_add_printf(out, "\033[48;5;%dm", background);
        }
        if (lower != upper && lower != foreground) {
            foreground = lower;
            evbuffer_add_printf(out, "\033[38;5;%dm", foreground);
        }
        evbuffer_add_printf(out, "%s", lower == upper ? " " : "▄");
    }
    evbuffer_add_printf(out, "\033[m");
}

int picture_width(struct picture_style style, const struct glass *glass)
{
    if (style.kind == PICTURE_DOTS)
        return glass->columns * PITCH_X - 1 + 2 * MARGIN_X;
    return glass->columns + 2;
}

int picture_height(struct picture_style style, const struct glass *glass)
{
    if (style.kind == PICTURE_DOTS)
        return (glass->rows * PITCH_Y + 2 * MARGIN_Y) / 2;
    return glass->rows + 2;
}

void picture_add_line(struct picture_style style, const struct glass *glass, int line0,
                      struct evbuffer *out)
{
    static void (*const painters[])(struct picture_style, const struct glass *, int,
                                    struct evbuffer *) = {
        [PICTURE_PLAIN] = add_plain_line,
        [PICTURE_COLOURED] = add_coloured_line,
        [PICTURE_DOTS] = add_dotted_line,
    };

    painters[style.kind](style, glass, line0, out);
}
