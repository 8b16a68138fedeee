/*
 * Prints the specimen sheet as a PGM picture: every glyph, sample text, the icons and the big
 * digits, laid out as a panel would, with a gap between dots and between cells.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uchar.h>

#include "common/macros.h"
#include "drivers/font/artwork.h"
#include "drivers/font/charmap.h"

enum { COLUMNS = 40, MAX_LINES = 64 };
enum { DOT_PITCH = 5, MARGIN = 3 }; /* in pixels, and in dots */
enum { PAPER = 255, UNLIT = 238, LIT = 20 };
enum { WIDTH = COLUMNS * (CELL_WIDTH + 1) - 1 + 2 * MARGIN };
enum { MAX_HEIGHT = MAX_LINES * (CELL_HEIGHT + 1) + 2 * MARGIN };
enum { LAST_DRAWN = 0x1FFFF };

struct sheet {
    uint8_t shades[MAX_HEIGHT][WIDTH];
    int x, y; /* where the next cell goes, in dots */
};

static const char32_t *const samples[] = {
    U"21°C ±½  3 µs  4,7 kΩ  9 €  x² ≤ π  ♪ ✓",
    U"Björk, Dvořák, Sigur Rós, Łódź, İstanbul",
    U"Zażółć gęślą jaźń  ÉTÉ À ÅRHUS  Straße",
    U"Árvíztűrő tükörfúrógép  Žluťoučký kůň",
    U"Съешь ещё этих мягких булок  Їжак Ђорђе",
    U"Ξεσκεπάζω την ψυχοφθόρα βδελυγμία",
    U"いろはにほへと カタカナ  “Tiếng Việt”…",
    U"🔥 💡 🎉 🎸 🎧 📻 🎤 🎹 💿 🎬 📺 📷 🎮 📞",
    U"📱 💻 💾 🔧 🔑 🔍 🚪 📦 🕒 📅 💬 🚗 🚀 ☕",
};

static const char *const icon_names[] = {
    "BLOCK_FILLED", "HEART_OPEN",  "HEART_FILLED", "ARROW_UP",    "ARROW_DOWN",
    "ARROW_LEFT",   "ARROW_RIGHT", "CHECKBOX_OFF", "CHECKBOX_ON", "CHECKBOX_GRAY",
    "ELLIPSIS",     "STOP",        "PAUSE",        "PLAY",        "PLAYR",
    "FF",           "FR",          "NEXT",         "PREV",        "REC",
};

static void new_line(struct sheet *sheet)
{
    sheet->x = MARGIN;
    sheet->y += CELL_HEIGHT + 1;
}

static void new_paragraph(struct sheet *sheet)
{
    new_line(sheet);
    sheet->y += MARGIN;
}

/* The KS0073 has the least of all ROMs, so it takes the most from the font. */
static struct bitmap dots_of(struct cell cell)
{
    if (cell.kind != CELL_CHAR)
        return cell.dots;

    struct rendition rendition = charmap_render(ROM_KS0073, cell.ch);

    if (rendition.loss == LOSS_NONE)
        return charmap_glass_cell(ROM_KS0073, rendition.code).dots;
    return rendition.dots;
}

static void put(struct sheet *sheet, struct cell cell)
{
    struct bitmap dots = dots_of(cell);

    if (sheet->x + CELL_WIDTH > WIDTH)
        new_line(sheet);
    if (sheet->y + CELL_HEIGHT + MARGIN > MAX_HEIGHT) {
        fputs("specimen: the sheet is full; raise MAX_LINES\n", stderr);
        exit(EXIT_FAILURE);
    }
    for (int row = 0; row < CELL_HEIGHT; row++)
        for (int col = 0; col < CELL_WIDTH; col++)
            sheet->shades[sheet->y + row][sheet->x + col] =
                (dots.rows[row] >> (CELL_WIDTH - 1 - col)) & 1 ? LIT : UNLIT;
    sheet->x += CELL_WIDTH + 1;
}

/* Each bitmap once, in the order of Unicode. */
static void put_glyphs(struct sheet *sheet)
{
    struct bitmap seen[MAX_LINES * COLUMNS];
    size_t count = 0;

    for (uint32_t ch = ' '; ch <= LAST_DRAWN && count < ARRAY_SIZE(seen); ch++) {
        size_t first = 0;

        seen[count] = dots_of(cell_of_char(ch));
        while (memcmp(&seen[first], &seen[count], sizeof *seen) != 0)
            first++;
        if (first == count) {
            put(sheet, cell_of_char(ch));
            count++;
        }
    }
    new_paragraph(sheet);
}

static void put_samples(struct sheet *sheet)
{
    for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
        for (const char32_t *ch = samples[i]; *ch; ch++)
            put(sheet, cell_of_char(*ch));
        new_paragraph(sheet);
    }
}

static void put_icons(struct sheet *sheet)
{
    for (size_t i = 0; i < ARRAY_SIZE(icon_names); i++) {
        const struct icon *icon = artwork_icon(icon_names[i]);

        for (int col = 0; col < icon->width; col++)
            put(sheet, icon->cells[col]);
        sheet->x += MARGIN;
    }
    new_paragraph(sheet);
}

static void put_big_digits(struct sheet *sheet, int height)
{
    static const int digits[] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, BIG_COLON, 5, 7, 0 };

    for (int row = 0; row < height; row++) {
        for (size_t i = 0; i < ARRAY_SIZE(digits); i++) {
            int width = digits[i] == BIG_COLON ? BIG_COLON_WIDTH : BIG_DIGIT_WIDTH;

            for (int col = 0; col < width; col++)
                put(sheet, artwork_big_digit(digits[i], height, col, row));
        }
        new_line(sheet);
    }
    sheet->y += MARGIN;
}

static void print_pgm(const struct sheet *sheet)
{
    printf("P5 %d %d 255\n", WIDTH * DOT_PITCH, sheet->y * DOT_PITCH);
    for (int y = 0; y < sheet->y * DOT_PITCH; y++)
        for (int x = 0; x < WIDTH * DOT_PITCH; x++) {
            int shade = sheet->shades[y / DOT_PITCH][x / DOT_PITCH];
            bool between_dots = x % DOT_PITCH == 0 || y % DOT_PITCH == 0;

            putchar(between_dots ? (2 * shade + PAPER) / 3 : shade);
        }
}

int main(void)
{
    struct sheet sheet = { .x = MARGIN, .y = MARGIN };

    memset(sheet.shades, PAPER, sizeof sheet.shades);
    put_glyphs(&sheet);
    put_samples(&sheet);
    put_icons(&sheet);
    put_big_digits(&sheet, 2);
    put_big_digits(&sheet, 4);
    print_pgm(&sheet);
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
