/*
 * Lengths are in twentieths of a millimetre, which makes whole numbers of the common 20x4 module's
 * data sheet: dots of 0.55 mm every 0.6 mm, characters every 3.55 by 5.35 mm, and a board of 98 by
 * 60 mm. Other sizes keep its margins. The origin is the top left corner of the first dot.
 *
 * A column of dots is one dashed line, so that a full panel takes a few kilobytes.
 */
#include "clients/ctl/svg.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "common/color.h"
#include "common/macros.h"
#include "protocol/number.h"

enum { COLUMNS_MAX = 40, ROWS_MAX = 4, DOTS_ACROSS = 5, DOTS_DOWN = 8 };
enum { DOT = 11, DOT_PITCH = 12, CELL_PITCH_X = 71, CELL_PITCH_Y = 107, CELL_GAP = 12 };
enum { PINS = 16, PIN_PITCH = 51, FIRST_PIN_X = 160, EDGE_TO_HOLES = 50 };
enum { UNITS_PER_PIXEL = 3 };

struct box {
    int x, y, width, height;
};

/* From the dots to the edge of each part. */
static const struct margin {
    int x, y;
} window_margin = { 66, 44 }, bezel_margin = { 266, 187 }, board_margin = { 276, 392 };

struct svg_scheme {
    const char *name;
    struct glass_scheme colors;
};

static const struct svg_scheme schemes[] = {
    { "blue",
      { { 0x141F58, 0x0C1440, 0x101A4C, 0x3D4B8C }, { 0x2A5CFF, 0x1536D6, 0x1A3BD4, 0xF0F7FF } } },
    { "green",
      { { 0x7D8C48, 0x66753A, 0x707F40, 0x1A2412 }, { 0xB9DC2C, 0x94BA12, 0x9FC41C, 0x17280A } } },
    { "grey",
      { { 0x9AA196, 0x838B80, 0x8D948A, 0x1C2238 }, { 0xC6D2A4, 0xA8B686, 0xB2BF92, 0x18204A } } },
};

struct screenshot {
    int columns, rows;
    int level, color;                      /* of the backlight; level 0 if it is off */
    uint64_t cells[ROWS_MAX][COLUMNS_MAX]; /* a byte for each row of dots, the top one highest */
};

const struct svg_scheme *svg_scheme(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(schemes); i++)
        if (!name || strcmp(name, schemes[i].name) == 0)
            return &schemes[i];
    return NULL;
}

/* What follows the next `label` in `text`. NULL if there is none, or if `text` is NULL. */
static const char *after_label(const char *text, const char *label)
{
    const char *found = text ? strstr(text, label) : NULL;

    return found ? found + strlen(label) : NULL;
}

static bool read_row(const char *text, uint64_t *cells, int count)
{
    for (int col0 = 0; col0 < count; col0++) {
        char *end;

        cells[col0] = strtoull(text, &end, 16);
        if (end - text != 1 + 2 * DOTS_DOWN)
            return false;
        text = end;
    }
    return true;
}

static bool read_screenshot(const char *report, struct screenshot *shot)
{
    const char *size = after_label(report, "\nsize ");
    const char *text = after_label(size, "\nbacklight ");
    const char *level = after_label(text, "\nbrightness ");
    const char *color = after_label(text, "\ncolor ");

    if (!text)
        return false;
    shot->columns = number_parse_prefix(size);
    shot->rows = number_parse_prefix(size + strspn(size, "0123456789") + 1);
    shot->level = level ? CLAMP(number_parse_prefix(level), 0, 100) : 100;
    shot->color = color ? (int)(strtoul(color, NULL, 16) & COLOR_WHITE) : COLOR_WHITE;
    if (strncmp(text, "on", 2) != 0)
        shot->level = 0;
    if (shot->columns < 1 || shot->columns > COLUMNS_MAX || shot->rows < 1 || shot->rows > ROWS_MAX)
        return false;
    for (int row0 = 0; row0 < shot->rows; row0++) {
        text = after_label(text, "\ndots");
        if (!text || !read_row(text, shot->cells[row0], shot->columns))
            return false;
    }
    return true;
}

static struct box around_dots(const struct screenshot *shot, struct margin margin)
{
    return (struct box){ -margin.x, -margin.y,
                         shot->columns * CELL_PITCH_X - CELL_GAP + 2 * margin.x,
                         shot->rows * CELL_PITCH_Y - CELL_GAP + 2 * margin.y };
}

static struct box inset(struct box box, int by)
{
    return (struct box){ box.x + by, box.y + by, box.width - 2 * by, box.height - 2 * by };
}

static void write_rect(FILE *out, struct box box, int radius, const char *paint)
{
    fprintf(out, "<rect x='%d' y='%d' width='%d' height='%d' rx='%d' %s/>\n", box.x, box.y,
            box.width, box.height, radius, paint);
}

/* The rows of the text screenshot, from between their bars. */
static void write_description(FILE *out, const char *report)
{
    fputs("<title>Character display</title>\n<desc>", out);
    for (const char *row = after_label(report, "\n|"); row; row = after_label(row, "\n|")) {
        for (; *row && row[1] != '\n'; row++) {
            if (strchr("<>&", *row))
                fprintf(out, "&#%d;", *row);
            else
                fputc(*row, out);
        }
        fputc('\n', out);
    }
    fputs("</desc>\n", out);
}

static void write_defs(FILE *out, const struct palette *palette)
{
    fprintf(out,
            "<defs>\n"
            "<linearGradient id='board' x2='.3' y2='1'><stop stop-color='#17794a'/>"
            "<stop offset='1' stop-color='#0d5a36'/></linearGradient>\n"
            "<linearGradient id='bezel' x2='0' y2='1'><stop stop-color='#303236'/>"
            "<stop offset='.12' stop-color='#1d1e21'/>"
            "<stop offset='1' stop-color='#121315'/></linearGradient>\n"
            "<radialGradient id='glass' r='.75'><stop offset='.3' stop-color='#%06x'/>"
            "<stop offset='1' stop-color='#%06x'/></radialGradient>\n"
            "<filter id='blur'><feGaussianBlur stdDeviation='5'/></filter>\n"
            "</defs>\n",
            palette->glass, palette->rim);
}

/* A line of no length with round ends is a disc, and a line drawn twice is a plated hole. */
static void write_holes(FILE *out, const char *path, int ring, int bore)
{
    fprintf(out,
            "<g stroke-linecap='round'><path d='%s' stroke='#d8b863' stroke-width='%d'/>"
            "<path d='%s' stroke='#14211a' stroke-width='%d'/></g>\n",
            path, ring, path, bore);
}

static void write_board(FILE *out, struct box board)
{
    struct box holes = inset(board, EDGE_TO_HOLES);
    char path[PINS * 16];

    write_rect(out, board, 30, "fill='url(#board)'");
    snprintf(path, sizeof path, "M%d %dh0m%d 0h0m0 %dh0m%d 0h0", holes.x, holes.y, holes.width,
             holes.height, -holes.width);
    write_holes(out, path, 80, 54);

    int pins = MIN(PINS, (board.width - 2 * FIRST_PIN_X) / PIN_PITCH);
    char *end = path;
    fputs("<path fill='none' stroke='#fff1' stroke-width='9' d='", out);
    for (int pin = 0; pin < pins; pin++) {
        int x = board.x + FIRST_PIN_X + pin * PIN_PITCH;
        int bend = 110 - 5 * pin; /* a track leads from each pin to under the bezel */

        fprintf(out, "M%d %dv%dl40 40V0", x, holes.y, bend);
        end += sprintf(end, "M%d %dh0", x, holes.y);
    }
    fputs("'/>\n", out);
    write_holes(out, path, 38, 20);
}

static void write_bezel(FILE *out, struct box bezel, struct box window)
{
    struct box shadow = bezel;
    struct box rib = { window.x, bezel.y + 56, window.width, 22 };
    const char *rib_paint = "fill='#0b0c0d' stroke='#2f3135' stroke-width='3'";

    shadow.y += 14;
    write_rect(out, shadow, 24, "opacity='.3'");
    write_rect(out, bezel, 20, "fill='url(#bezel)' stroke='#050506' stroke-width='3'");
    write_rect(out, rib, 11, rib_paint);
    rib.y = bezel.y + bezel.height - 56 - rib.height;
    write_rect(out, rib, 11, rib_paint);
    write_rect(out, inset(window, -8), 26, "fill='#050506' stroke='#34363b' stroke-width='3'");
    write_rect(out, window, 18, "fill='url(#glass)'");
    write_rect(out, inset(window, 4), 14, "fill='none' stroke='#0003' stroke-width='8'");
}

static bool is_lit(uint64_t cell, int across, int down)
{
    if (down >= DOTS_DOWN)
        return false;

    uint64_t row = cell >> (8 * (DOTS_DOWN - 1 - down));
    return (row >> (DOTS_ACROSS - 1 - across)) & 1;
}

/* Continues a path with each run of lit dots in a cell. `pen` is the run drawn last. */
static void write_cell(FILE *out, uint64_t cell, int x, int y, struct box *pen)
{
    for (int across = 0; across < DOTS_ACROSS; across++) {
        for (int down = 0; down < DOTS_DOWN; down++) {
            int top = down;

            while (is_lit(cell, across, down))
                down++;
            if (down == top)
                continue;

            struct box run = { x + across * DOT_PITCH, y + top * DOT_PITCH, 0,
                               (down - top) * DOT_PITCH };
            fprintf(out, "m%d %dv%d", run.x - pen->x, run.y - pen->y - pen->height, run.height);
            *pen = run;
        }
    }
}

static void write_dots(FILE *out, const struct screenshot *shot, const struct palette *palette)
{
    struct box pen = { 0 };

    fprintf(out, "<g transform='translate(%g)' stroke-width='%d' stroke-dasharray='%d %d'>\n",
            DOT / 2.0, DOT, DOT, DOT_PITCH - DOT);
    fprintf(out, "<g stroke='#%06x'><g id='row'><path id='cell' d='", palette->unlit_dot);
    write_cell(out, UINT64_MAX, 0, 0, &pen);
    fputs("'/>", out);
    for (int col0 = 1; col0 < shot->columns; col0++)
        fprintf(out, "<use href='#cell' x='%d'/>", col0 * CELL_PITCH_X);
    fputs("</g>", out);
    for (int row0 = 1; row0 < shot->rows; row0++)
        fprintf(out, "<use href='#row' y='%d'/>", row0 * CELL_PITCH_Y);

    fprintf(out, "</g>\n<path id='lit' stroke='#%06x' d='M0 0", palette->lit_dot);
    pen = (struct box){ 0 };
    for (int row0 = 0; row0 < shot->rows; row0++)
        for (int col0 = 0; col0 < shot->columns; col0++)
            write_cell(out, shot->cells[row0][col0], col0 * CELL_PITCH_X, row0 * CELL_PITCH_Y,
                       &pen);
    fputs("'/>\n", out);
    /* Light dots glow, and dark ones throw a shadow on the reflector behind the glass. */
    fputs("<use href='#lit' x='2' y='3' opacity='.4' filter='url(#blur)'/>\n</g>\n", out);
}

bool svg_write(FILE *out, const char *report, const struct svg_scheme *scheme)
{
    struct screenshot shot;

    if (!read_screenshot(report, &shot))
        return false;

    const struct palette palette = palette_under(&scheme->colors, shot.level, shot.color);
    struct box board = around_dots(&shot, board_margin);
    fprintf(out,
            "<svg xmlns='http://www.w3.org/2000/svg' role='img' width='%d' height='%d' "
            "viewBox='%d %d %d %d'>\n",
            board.width / UNITS_PER_PIXEL, board.height / UNITS_PER_PIXEL, board.x, board.y,
            board.width, board.height);
    write_description(out, report);
    write_defs(out, &palette);
    write_board(out, board);
    write_bezel(out, around_dots(&shot, bezel_margin), around_dots(&shot, window_margin));
    write_dots(out, &shot, &palette);
    fputs("</svg>\n", out);
    return true;
}
