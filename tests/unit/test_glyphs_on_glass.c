/*
 * Random text and artwork go through the decoder and the display onto the emulator, whose glass is
 * judged after every instruction and at the end of every frame.
 */
#include <string.h>

#include "common/macros.h"
#include "daemon/text/decoder.h"
#include "drivers/bus/virtual.h"
#include "drivers/font/artwork.h"
#include "drivers/font/charmap.h"
#include "drivers/hd44780/display.h"
#include "tests/support/unit.h"

enum { ROM_COUNT = ROM_KS0073 + 1, SLOTS = 8, FRAMES = 200 };

static const struct {
    int columns, rows, controllers;
} sizes[] = { { 20, 4, 1 }, { 16, 2, 1 }, { 40, 4, 2 } };

static const char *const words[] = {
    "plain",    "   ",        "21°C",    "Björk", "gęślą",  "jaźń", "cafe\u0301",
    "caf\xE9",  "Привет",     "ЖЯБДю",   "ψυχή",  "ガラス", "“a”…", "{\\~|}",
    "\xFF\xFF", "\x01\x07\t", "漢🦊", "€½♪",   "Việt",   "▂▄▆",
};

static const char *const icon_names[] = { "HEART_FILLED", "CHECKBOX_ON", "ARROW_UP", "NEXT",
                                          "STOP" };

/* What one position shows: a ROM code, or the dots of a slot. */
struct look {
    int code; /* or IN_SLOT */
    struct bitmap dots;
};

enum { IN_SLOT = -1 };

struct trial {
    enum rom_kind rom;
    uint64_t seed;
    int number; /* of the frame */
    struct decoder *decoder;
    struct frame old, new;
    struct look before[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS];
    unsigned observed;
};

static int roll(struct trial *trial, int bound)
{
    return (int)dice_roll(&trial->seed, (uint32_t)bound);
}

static void place(struct frame *frame, int col, int row, struct cell cell)
{
    if (col < frame->columns && row < frame->rows)
        frame->cells[row][col] = cell;
}

static void add_word(struct trial *trial, int col, int row)
{
    const char *word = words[roll(trial, ARRAY_SIZE(words))];
    uint32_t chars[16];
    int count = (int)decoder_run(trial->decoder, word, strlen(word), chars, ARRAY_SIZE(chars));

    for (int i = 0; i < count; i++)
        place(&trial->new, col + i, row, cell_of_char(chars[i]));
}

static void add_icon(struct trial *trial, int col, int row)
{
    const struct icon *icon = artwork_icon(icon_names[roll(trial, ARRAY_SIZE(icon_names))]);

    for (int i = 0; i < icon->width; i++)
        place(&trial->new, col + i, row, icon->cells[i]);
}

static void add_bars(struct trial *trial, int col, int row)
{
    place(&trial->new, col % 3, row, artwork_hbar(1 + roll(trial, CELL_WIDTH)));
    place(&trial->new, col % 3 + 3, row, artwork_vbar(1 + roll(trial, CELL_HEIGHT)));
}

static void add_digit(struct trial *trial, int col, int row)
{
    int digit = roll(trial, 10);

    for (row = 0; row < trial->new.rows; row++)
        for (int i = 0; i < BIG_DIGIT_WIDTH; i++)
            place(&trial->new, col + i, row, artwork_big_digit(digit, trial->new.rows, i, row));
}

static void scroll_row(struct trial *trial, int col, int row)
{
    struct cell *cells = trial->new.cells[row];

    memmove(cells, cells + 1, (size_t)col * sizeof *cells);
}

/* Mostly small changes, which reuse slots; now and then a fresh start, which frees them all. */
static void change_frame(struct trial *trial)
{
    static void (*const changes[])(struct trial *, int, int) = {
        add_word, add_word, add_word, add_icon, add_bars, add_bars, add_digit, scroll_row,
    };
    struct frame *frame = &trial->new;

    trial->old = *frame;
    if (roll(trial, 5) == 0)
        frame_init(frame, frame->columns, frame->rows);
    for (int left = 1 + roll(trial, 3); left > 0; left--) {
        int col = roll(trial, frame->columns);
        int row = roll(trial, frame->rows);

        changes[roll(trial, ARRAY_SIZE(changes))](trial, col, row);
    }
    if (roll(trial, 2))
        place(frame, frame->columns - 1, 0, artwork_heartbeat(roll(trial, 2)));
}

static struct look look_at(const struct emulator *emulator, int col, int row)
{
    struct emulator_cell cell = emulator_cell(emulator, col, row);
    struct look look = { .code = cell.custom ? IN_SLOT : cell.code };

    if (cell.custom)
        memcpy(look.dots.rows, cell.dots, CELL_HEIGHT);
    return look;
}

static bool same_look(struct look a, struct look b)
{
    return a.code == b.code && memcmp(&a.dots, &b.dots, sizeof a.dots) == 0;
}

static struct look best_look(enum rom_kind rom, struct cell cell)
{
    if (cell.kind != CELL_CHAR)
        return (struct look){ IN_SLOT, cell.dots };

    struct rendition rendition = charmap_render(rom, cell.ch);

    return (struct look){ rendition.loss ? IN_SLOT : rendition.code, rendition.dots };
}

static struct cell in_capitals(struct cell cell)
{
    return cell.kind == CELL_CHAR && charmap_script(cell.ch)
               ? cell_of_char(charmap_capital(cell.ch))
               : cell;
}

/* A bitmap's fallback may itself be drawn in a slot, as the block is on A02. */
static bool shows_as_written(enum rom_kind rom, struct look look, struct cell cell)
{
    uint32_t plain = cell.kind == CELL_CHAR ? cell.ch : cell.fallback;

    return same_look(look, best_look(rom, cell)) ||
           same_look(look, best_look(rom, cell_of_char(plain))) ||
           look.code == charmap_render(rom, plain).code;
}

static bool shows(enum rom_kind rom, struct look look, struct cell cell)
{
    return shows_as_written(rom, look, cell) || shows_as_written(rom, look, in_capitals(cell));
}

/* A bar's tip or the heartbeat may be redrawn in its slot, a row at a time. */
static bool is_growing(struct look look, struct look before, struct cell cell)
{
    if (cell.kind != CELL_BAR_TIP && cell.kind != CELL_HEARTBEAT)
        return false;
    for (int y = 0; y < CELL_HEIGHT; y++)
        if (look.dots.rows[y] != before.dots.rows[y] && look.dots.rows[y] != cell.dots.rows[y])
            return false;
    return look.code == IN_SLOT && before.code == IN_SLOT;
}

static void check_in_passing(void *context, const struct emulator *emulator)
{
    struct trial *trial = context;

    trial->observed++;
    for (int row = 0; row < trial->new.rows; row++) {
        for (int col = 0; col < trial->new.columns; col++) {
            struct look look = look_at(emulator, col, row);
            struct look before = trial->before[row][col];
            struct cell old = trial->old.cells[row][col];
            struct cell new = trial->new.cells[row][col];

            if (!same_look(look, before) && look.code != ' ' && !shows(trial->rom, look, new) &&
                !shows(trial->rom, look, old) &&
                !(old.kind == new.kind &&is_growing(look, before, new)))
                ck_abort_msg("frame %d: (%d,%d) shows neither U+%04X nor U+%04X in passing",
                             trial->number, col, row, old.ch, new.ch);
        }
    }
}

/* One controller's rows: each cell is right, and none does without a slot while one is free. */
static void check_at_rest(struct trial *trial, const struct emulator *emulator, int top, int rows)
{
    unsigned slots_used = 0;
    bool degraded = false;

    for (int row = top; row < top + rows; row++) {
        for (int col = 0; col < trial->new.columns; col++) {
            struct look look = look_at(emulator, col, row);
            struct cell cell = trial->new.cells[row][col];

            if (!shows(trial->rom, look, cell))
                ck_abort_msg("frame %d: (%d,%d) does not show U+%04X", trial->number, col, row,
                             cell.ch);
            if (look.code == IN_SLOT)
                slots_used |= 1U << (emulator_cell(emulator, col, row).code % SLOTS);
            degraded |= !same_look(look, best_look(trial->rom, cell)) &&
                        !same_look(look, best_look(trial->rom, in_capitals(cell)));
            trial->before[row][col] = look;
        }
    }
    if (degraded && slots_used != (1U << SLOTS) - 1)
        ck_abort_msg("frame %d has a fallback, with slots %02X in use", trial->number, slots_used);
}

START_TEST(no_cell_ever_shows_a_wrong_glyph)
{
    int size = _i / ROM_COUNT;
    struct panel_settings settings = { .bus.type = &bus_type_virtual,
                                       .brightness = 100,
                                       .color = 0xFFFFFF,
                                       .columns = sizes[size].columns,
                                       .rows = sizes[size].rows,
                                       .rom = (enum rom_kind)(_i % ROM_COUNT),
                                       .delay_multiplier = 1 };
    struct trial trial = { .rom = settings.rom,
                           .seed = (uint64_t)_i + 1,
                           .decoder = decoder_new("auto") };
    struct display *display = display_new(&settings);
    int rows_each = settings.rows / sizes[size].controllers;

    ck_assert_int_eq(display_open(display), 0);

    const struct emulator *emulator = virtual_bus_emulator(display_bus(display));

    frame_init(&trial.new, settings.columns, settings.rows);
    virtual_bus_observe(display_bus(display), check_in_passing, &trial);
    for (; trial.number < FRAMES; trial.number++) {
        change_frame(&trial);
        ck_assert_int_eq(display_draw(display, &trial.new), 0);
        for (int top = 0; top < settings.rows; top += rows_each)
            check_at_rest(&trial, emulator, top, rows_each);
    }
    ck_assert_uint_gt(trial.observed, FRAMES);
    ck_assert_uint_eq(emulator_violations(emulator), 0);
    display_free(display);
    decoder_free(trial.decoder);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_cell_ever_shows_a_wrong_glyph, 0, ROM_COUNT * ARRAY_SIZE(sizes));
}
