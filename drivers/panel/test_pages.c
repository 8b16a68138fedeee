#include "drivers/panel/test_pages.h"

#include <string.h>

#include "common/macros.h"
#include "common/utf8.h"
#include "drivers/bus/deadline.h"

static const uint8_t distinctive_codes[] = { 0x80, 0xA0, 0xFF };

static const struct {
    const char *picture, *words, *name;
} roms[TEST_PAGE_ROMS] = {
    [ROM_A00] = { "< , ,█>", "blank, blank, block  ", "A00 (Japanese, the usual one)" },
    [ROM_A02] = { "<Б,‖,ÿ>", "Б, two bars, ÿ       ", "A02 (European)" },
    [ROM_0B] = { "<Ç,á,P>", "Ç, á, an inverse P   ", "0B (Western)" },
    [ROM_0T] = { "< ,Б,█>", "blank, Б, block      ", "0T (Cyrillic)" },
    [ROM_0D] = { "<Ç, ,‾>", "Ç, blank, a top bar  ", "0D (as in the ST7032)" },
};

static void print_at(struct frame *frame, int x, int y, const char *text)
{
    for (; *text && x < frame->columns; text++)
        frame->cells[y][x++] = cell_of_char((unsigned char)*text);
}

static void print_centred(struct frame *frame, int y, const char *text)
{
    const int length = (int)strlen(text);

    if (length <= frame->columns)
        print_at(frame, (frame->columns - length) / 2, y, text);
}

void test_page_hello(struct frame *frame)
{
    print_at(frame, 0, 0, "Hello 12");
}

/* A 40x2 shows a 20x4's third row after its first, so the lower rows count on from the upper. */
void test_page_ruler(struct frame *frame)
{
    static const char ruler[] = "...4...8..12..16..20..24..28..32..36..40";

    for (int y = 0; y < frame->rows; y++)
        print_at(frame, 0, y, ruler + (y >= 2 && frame->columns == 20 ? 20 : 0));
}

void test_page_greeting(struct frame *frame)
{
    print_centred(frame, (frame->rows - 1) / 2,
                  frame->columns >= (int)strlen(TEST_PAGE_GREETING) ? TEST_PAGE_GREETING : "Ready");
}

/* 0 for the first of `count` positions, 2 for the last, and 1 for any other or the only one. */
static int border_part(int position, int count)
{
    if (position == 0)
        return count == 1 ? 1 : 0;
    return position == count - 1 ? 2 : 1;
}

/* The panel's outermost dots, as far as they lie in this cell. */
static struct cell border_cell(const struct frame *frame, int x, int y)
{
    static const uint32_t looks[3][3] = {
        { U'┌', U'─', U'┐' },
        { U'│', U' ', U'│' },
        { U'└', U'─', U'┘' },
    };
    static const uint32_t one_row_looks[3] = { '[', '=', ']' };
    const bool left = x == 0;
    const bool right = x == frame->columns - 1;
    const bool top = y == 0;
    const bool bottom = y == frame->rows - 1;
    const int across = border_part(x, frame->columns);
    const int down = border_part(y, frame->rows);
    struct cell cell = { .kind = CELL_ICON, .fallback = '+' };

    cell.ch = top && bottom ? one_row_looks[across] : looks[down][across];
    memset(cell.dots.rows, (left ? 0x10 : 0) | (right ? 0x01 : 0), CELL_HEIGHT);
    if (top)
        cell.dots.rows[0] = 0x1F;
    if (bottom)
        cell.dots.rows[CELL_HEIGHT - 1] = 0x1F;
    return cell;
}

void test_page_border(struct frame *frame)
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
void test_page_all_dots(struct frame *frame)
{
    struct cell block = { .kind = CELL_ICON, .ch = CHAR_BLOCK, .fallback = '#' };

    memset(block.dots.rows, 0x1F, CELL_HEIGHT);
    for (int y = 0; y < frame->rows; y++)
        for (int x = 0; x < frame->columns; x++)
            frame->cells[y][x] = block;
}

void test_page_backlight(struct frame *frame)
{
    print_centred(frame, (frame->rows - 1) / 2, "light on");
}

void test_page_rom(struct frame *frame)
{
    static const char sample[] = "< , , >";
    const int left = (frame->columns - (int)strlen(sample)) / 2;
    const int y = frame->rows / 2;

    if (y > 0)
        print_centred(frame, y - 1, "ROM?");
    print_centred(frame, y, sample);
    for (int i = 0; i < (int)ARRAY_SIZE(distinctive_codes) && left >= 0; i++)
        frame->cells[y][left + 1 + 2 * i] = cell_of_char(CHAR_RAW + distinctive_codes[i]);
}

struct frame test_page(const struct panel_settings *settings, test_page_painter *paint)
{
    struct frame frame;

    frame_init(&frame, settings->columns, settings->rows);
    paint(&frame);
    return frame;
}

int test_page_open_display(struct display *display)
{
    const uint64_t opened_ns = deadline_now_ns();

    if (display_open(display) < 0)
        return -1;

    const uint64_t wait_us = display_bus(display)->repaint_after_open_us;

    if (!wait_us)
        return 0;
    deadline_wait(opened_ns + wait_us * NS_PER_US);
    do {
        if (display_repair(display) < 0)
            return -1;
    } while (display_repairing(display));
    return 0;
}

void test_page_print(const struct display *display, FILE *out)
{
    struct glass glass;

    display_glass(display, &glass);
    for (int y = 0; y < glass.rows; y++) {
        fputs("    |", out);
        for (int x = 0; x < glass.columns; x++) {
            char bytes[UTF8_MAX_LENGTH];
            const size_t length = utf8_encode((int32_t)glass.cells[y][x].ch, bytes);

            fwrite(bytes, 1, length, out);
        }
        fputs("|\n", out);
    }
    fflush(out);
}

void test_page_print_roms(FILE *out)
{
    for (int i = 0; i < TEST_PAGE_ROMS; i++)
        fprintf(out, "    %d. %s  %s rom = %s\n", i + 1, roms[i].picture, roms[i].words,
                roms[i].name);
}
