#include <string.h>

#include "common/macros.h"
#include "drivers/font/artwork.h"
#include "drivers/font/charmap.h"
#include "tests/support/unit.h"

/* Each icon of the protocol, and its text on a ROM that has none of the pictures. */
static const char *const icons[][2] = {
    { "BLOCK_FILLED", "#" },
    { "HEART_OPEN", "-" },
    { "HEART_FILLED", "#" },
    { "ARROW_UP", "^" },
    { "ARROW_DOWN", "v" },
    { "ARROW_LEFT", "<" },
    { "ARROW_RIGHT", ">" },
    { "CHECKBOX_OFF", "N" },
    { "CHECKBOX_ON", "Y" },
    { "CHECKBOX_GRAY", "o" },
    { "SELECTOR_AT_LEFT", ">" },
    { "SELECTOR_AT_RIGHT", "<" },
    { "ELLIPSIS", "_" },
    { "STOP", "[]" },
    { "PAUSE", "||" },
    { "PLAY", "> " },
    { "PLAYR", "< " },
    { "FF", ">>" },
    { "FR", "<<" },
    { "NEXT", ">|" },
    { "PREV", "|<" },
    { "rec", "()" },
};

static char plain_text(struct cell cell)
{
    uint32_t ch = cell.kind == CELL_CHAR ? cell.ch : cell.fallback;
    uint8_t code = charmap_render(ROM_A00, ch).code;

    /* A00 has the block and two arrows; the KS0073 has not. */
    return (char)(code < '~' ? code : charmap_render(ROM_KS0073, ch).code);
}

START_TEST(icons_fall_back_to_their_text)
{
    const struct icon *icon = artwork_icon(icons[_i][0]);
    char text[3] = "";

    ck_assert_ptr_nonnull(icon);
    for (int col = 0; col < icon->width; col++)
        text[col] = plain_text(icon->cells[col]);
    ck_assert_str_eq(text, icons[_i][1]);
}
END_TEST

START_TEST(media_icons_are_text_even_with_slots_to_spare)
{
    const struct icon *icon = artwork_icon("PAUSE");

    for (int col = 0; col < icon->width; col++)
        ck_assert(icon->cells[col].kind == CELL_CHAR && icon->cells[col].ch == '|');
    ck_assert_uint_eq(artwork_icon("ELLIPSIS")->cells[0].ch, '_');
}
END_TEST

START_TEST(unknown_icons_are_not_found)
{
    ck_assert_ptr_null(artwork_icon("PLA"));
    ck_assert_ptr_null(artwork_icon(""));
}
END_TEST

START_TEST(hbar_tips_light_their_columns_and_round_to_the_nearest_cell)
{
    struct cell tip = artwork_hbar(_i);

    for (int row = 0; row < CELL_HEIGHT; row++)
        ck_assert_uint_eq(tip.dots.rows[row], 0x1F & ~(0x1F >> _i));
    ck_assert_uint_eq(tip.fallback, 2 * _i < CELL_WIDTH ? ' ' : CHAR_BLOCK);
}
END_TEST

START_TEST(vbar_tips_light_their_rows_and_round_to_the_nearest_cell)
{
    struct cell tip = artwork_vbar(_i);

    for (int row = 0; row < CELL_HEIGHT; row++)
        ck_assert_uint_eq(tip.dots.rows[row], row < CELL_HEIGHT - _i ? 0 : 0x1F);
    ck_assert_uint_eq(tip.fallback, 2 * _i < CELL_HEIGHT ? ' ' : CHAR_BLOCK);
}
END_TEST

START_TEST(full_bar_cells_are_the_block)
{
    ck_assert_uint_eq(artwork_hbar(CELL_WIDTH).ch, CHAR_BLOCK);
    ck_assert_int_eq(artwork_hbar(CELL_WIDTH).kind, CELL_CHAR);
    ck_assert_uint_eq(artwork_vbar(CELL_HEIGHT).ch, CHAR_BLOCK);
    ck_assert_int_eq(artwork_vbar(CELL_HEIGHT).kind, CELL_CHAR);
}
END_TEST

static bool is_in_every_rom(uint32_t ch)
{
    for (enum rom_kind rom = ROM_A00; rom <= ROM_0T; rom++)
        if (charmap_render(rom, ch).loss != LOSS_NONE)
            return false;
    return ch >= ' ';
}

START_TEST(big_digits_leave_slots_for_others)
{
    int height = _i ? 4 : 2;
    struct bitmap seen[16];
    size_t slots = 0;

    for (int digit = 0; digit <= BIG_COLON; digit++) {
        int width = digit == BIG_COLON ? BIG_COLON_WIDTH : BIG_DIGIT_WIDTH;

        for (int at = 0; at < width * height; at++) {
            struct cell cell = artwork_big_digit(digit, height, at % width, at / width);
            size_t slot = 0;

            if (cell.kind == CELL_CHAR) {
                ck_assert(is_in_every_rom(cell.ch));
                continue;
            }
            seen[slots] = cell.dots;
            while (memcmp(&seen[slot], &cell.dots, sizeof cell.dots) != 0)
                slot++;
            slots += slot == slots;
        }
    }
    ck_assert_uint_eq(slots, height == 2 ? 5 : 7);
}
END_TEST

START_TEST(big_digits_keep_their_distance)
{
    int height = _i ? 4 : 2;

    for (int pair = 0; pair < 100; pair++) {
        for (int row = 0; row < height; row++) {
            struct cell left = artwork_big_digit(pair / 10, height, BIG_DIGIT_WIDTH - 1, row);
            struct cell right = artwork_big_digit(pair % 10, height, 0, row);

            for (int y = 0; y < CELL_HEIGHT; y++)
                if ((left.dots.rows[y] & 0x03) && (right.dots.rows[y] & 0x18))
                    ck_abort_msg("the digits of %02d touch in row %d", pair, row);
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, icons_fall_back_to_their_text, 0, ARRAY_SIZE(icons));
    tcase_add_test(tests, media_icons_are_text_even_with_slots_to_spare);
    tcase_add_test(tests, unknown_icons_are_not_found);
    tcase_add_loop_test(tests, hbar_tips_light_their_columns_and_round_to_the_nearest_cell, 1,
                        CELL_WIDTH);
    tcase_add_loop_test(tests, vbar_tips_light_their_rows_and_round_to_the_nearest_cell, 1,
                        CELL_HEIGHT);
    tcase_add_test(tests, full_bar_cells_are_the_block);
    tcase_add_loop_test(tests, big_digits_leave_slots_for_others, 0, 2);
    tcase_add_loop_test(tests, big_digits_keep_their_distance, 0, 2);
}
