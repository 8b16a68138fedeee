#include "drivers/panel/selftest.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "common/utf8.h"
#include "drivers/bus/deadline.h"
#include "drivers/hd44780/display.h"
#include "drivers/panel/diagnosis.h"

enum { BLINKS = 3 };

static void print_centred(struct frame *frame, int y, const char *text)
{
    const int length = (int)strlen(text);

    for (int i = 0; i < length && length <= frame->columns; i++)
        frame->cells[y][(frame->columns - length) / 2 + i] = cell_of_char((unsigned char)text[i]);
}

/* The panel's outermost dots, as far as they lie in this cell. */
static struct cell border_cell(const struct frame *frame, int x, int y)
{
    static const uint32_t looks[3][3] = {
        { U'┌', U'─', U'┐' },
        { U'│', U' ', U'│' },
        { U'└', U'─', U'┘' },
    };
    const bool left = x == 0;
    const bool right = x == frame->columns - 1;
    const bool top = y == 0;
    const bool bottom = y == frame->rows - 1;
    struct cell cell = { .kind = CELL_ICON, .fallback = '+' };

    cell.ch = looks[1 + bottom - top][1 + right - left];
    if (top && bottom)
        cell.ch = (uint32_t) "[=]"[1 + right - left];
    memset(cell.dots.rows, (left ? 0x10 : 0) | (right ? 0x01 : 0), CELL_HEIGHT);
    if (top)
        cell.dots.rows[0] = 0x1F;
    if (bottom)
        cell.dots.rows[CELL_HEIGHT - 1] = 0x1F;
    return cell;
}

static void paint_border(struct frame *frame)
{
    for (int y = 0; y < frame->rows; y++) {
        char label[] = "row 1";

        label[4] = (char)('1' + y);
        for (int x = 0; x < frame->columns; x++)
            frame->cells[y][x] = border_cell(frame, x, y);
        print_centred(frame, y, label);
    }
}

/* Uses a glyph, since the ROM's block depends on the rom setting, which may be wrong. */
static void paint_all_dots(struct frame *frame)
{
    struct cell block = { .kind = CELL_ICON, .ch = CHAR_BLOCK, .fallback = '#' };

    memset(block.dots.rows, 0x1F, CELL_HEIGHT);
    for (int y = 0; y < frame->rows; y++)
        for (int x = 0; x < frame->columns; x++)
            frame->cells[y][x] = block;
}

static void paint_backlight(struct frame *frame)
{
    print_centred(frame, (frame->rows - 1) / 2, "light on");
}

static void paint_rom(struct frame *frame)
{
    static const uint8_t distinctive_codes[] = { 0x80, 0xA0, 0xFF };
    static const char sample[] = "< , , >";
    const int left = (frame->columns - (int)strlen(sample)) / 2;
    const int y = frame->rows / 2;

    if (y > 0)
        print_centred(frame, y - 1, "ROM?");
    print_centred(frame, y, sample);
    for (int i = 0; i < (int)ARRAY_SIZE(distinctive_codes) && left >= 0; i++)
        frame->cells[y][left + 1 + 2 * i] = cell_of_char(CHAR_RAW + distinctive_codes[i]);
}

static const struct test_page {
    void (*paint)(struct frame *frame);
    int hold_ms;
    int blinks;
    const char *advice;
} pages[] = {
    { paint_border, .hold_ms = 2000,
      .advice = "A border all round, and the rows in order. If not, check size.\n" },
    { paint_all_dots, .hold_ms = 1500,
      .advice = "Every dot lit. If they are faint or missing, turn the contrast control.\n" },
    { paint_backlight, .hold_ms = 300, .blinks = BLINKS,
      .advice = "The backlight blinks three times and stays on. If it stays off, add or remove\n"
                "   the ! before its pin.\n" },
    { paint_rom,
      .advice = "Three codes that tell the character ROMs apart; this page stays on the panel.\n"
                "    blank, blank, block          rom = A00\n"
                "    Б, two bars, ÿ               rom = A02\n"
                "    Ç, á, an inverse P           rom = 0B\n"
                "    blank, Б, block              rom = 0T\n"
                "    Ç, blank, a bar on top       rom = 0D\n"
                "   With the rom that is set, they would be:\n" },
};

static void print_glass(const struct display *display, FILE *out)
{
    struct glass glass;

    display_glass(display, &glass);
    for (int y = 0; y < glass.rows; y++) {
        fputs("    |", out);
        for (int x = 0; x < glass.columns; x++) {
            char bytes[UTF8_MAX_LENGTH];

            fwrite(bytes, 1, utf8_encode((int32_t)glass.cells[y][x].ch, bytes), out);
        }
        fputs("|\n", out);
    }
    fflush(out);
}

static void hold(const struct panel_settings *settings, int ms)
{
    if (!settings->bus.type->simulated) /* a virtual panel needs no pause for the user */
        deadline_wait(deadline_now_ns() + (uint64_t)ms * NS_PER_MS);
}

static int show(struct display *display, const struct panel_settings *settings,
                const struct test_page *page, FILE *out)
{
    struct frame frame;

    frame_init(&frame, settings->columns, settings->rows);
    page->paint(&frame);
    if (display_draw(display, &frame) < 0)
        return -1;
    fprintf(out, "\n%d. %s", (int)(page - pages) + 1, page->advice);
    print_glass(display, out);
    hold(settings, page->hold_ms);
    for (int i = 0; i < 2 * page->blinks; i++) {
        frame.backlight.on = !frame.backlight.on;
        if (display_draw(display, &frame) < 0)
            return -1;
        hold(settings, page->hold_ms);
    }
    return 0;
}

static bool show_pages(const struct panel_settings *settings, FILE *out)
{
    struct display *display = display_new(settings);

    if (!display) {
        fprintf(out, "FAULT: %s\n", strerror(errno));
        return false;
    }

    int result = display_open(display);

    for (size_t i = 0; i < ARRAY_SIZE(pages) && result == 0; i++)
        result = show(display, settings, &pages[i], out);

    const char *error = result < 0 ? display_error(display) : display_dimmer_error(display);
    const bool passed = result == 0 && !*error;

    if (!passed)
        fprintf(out, "FAULT: %s\n", error);
    display_free(display);
    return passed;
}

int selftest_run(const struct panel_settings *settings, FILE *out)
{
    fprintf(out, "Testing the %s%dx%d panel.\n", settings->bus.type->simulated ? "virtual " : "",
            settings->columns, settings->rows);
    fflush(out);
    return diagnosis_run(settings, out) && show_pages(settings, out) ? EXIT_SUCCESS : EXIT_FAILURE;
}
