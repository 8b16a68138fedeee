/* Who gets the eight slots, and what a change of glyphs costs. */
#include "common/macros.h"
#include "drivers/font/artwork.h"
#include "tests/support/panels.h"
#include "tests/support/unit.h"

struct test_panel {
    struct panel_settings settings;
    struct display *display;
    struct frame frame;
    char text[GLASS_TEXT_SIZE];
};

static void set_up(struct test_panel *panel, enum rom_kind rom)
{
    panel->settings = panels_shape(0);
    panel->settings.rom = rom;
    panel->display = panels_open(&panel->settings);
    panel->frame = panels_frame(&panel->settings, "");
}

static unsigned draw(struct test_panel *panel)
{
    const unsigned writes = panels_draw(panel->display, &panel->frame);
    struct glass glass;

    display_glass(panel->display, &glass);
    panels_text(&glass, panel->text);
    return writes;
}

static unsigned draw_text(struct test_panel *panel, const char *text)
{
    panel->frame = panels_frame(&panel->settings, text);
    return draw(panel);
}

static uint8_t code_at(const struct test_panel *panel, int x, int y)
{
    return emulator_cell(panels_emulator(panel->display), x, y).code;
}

START_TEST(equal_bitmaps_share_a_slot)
{
    struct test_panel panel;

    set_up(&panel, ROM_A00);
    draw_text(&panel, "ąćęłńśźż\nżźśńłęćą");
    ck_assert_str_eq(panel.text, "ąćęłńśźż\nżźśńłęćą");
    ck_assert_uint_eq(code_at(&panel, 0, 0), code_at(&panel, 7, 1));
    display_free(panel.display);
}
END_TEST

START_TEST(glyphs_stay_loaded_and_the_longest_unseen_goes_first)
{
    struct test_panel panel;

    set_up(&panel, ROM_A00);
    draw_text(&panel, "ЖЯБД");
    draw_text(&panel, "ąćęł");
    ck_assert_uint_eq(draw_text(&panel, "ЖЯБД"), 5);
    draw_text(&panel, "ńśźż");
    ck_assert_uint_eq(draw_text(&panel, "ЖЯБД"), 5);
    ck_assert_uint_gt(draw_text(&panel, "ąćęł"), 5);
    display_free(panel.display);
}
END_TEST

static struct cell own_glyph(uint8_t top, uint8_t middle)
{
    return (struct cell){ CELL_ICON, '*', '*', { { top, 1, 2, middle, 4, 5, 6, 7 } } };
}

START_TEST(only_the_rows_that_differ_are_loaded)
{
    struct test_panel panel;

    set_up(&panel, ROM_A00);
    for (uint8_t x = 0; x < 8; x++)
        panel.frame.cells[0][x] = own_glyph(x, x);
    draw(&panel);
    draw_text(&panel, "");
    panel.frame.cells[1][0] = own_glyph(31, 31);
    ck_assert_uint_eq(draw(&panel), 3 * 2); /* two rows and a cell, each with its address */
    ck_assert(panels_is_showing(panel.display, &panel.frame));
    display_free(panel.display);
}
END_TEST

START_TEST(slots_go_to_what_would_lose_most)
{
    struct test_panel panel;

    set_up(&panel, ROM_A00);
    draw_text(&panel, "ąćęłńśźż");
    draw_text(&panel, "ąćęłńśźż ЖЯБДЮЩ");
    ck_assert_str_eq(panel.text, "ąćelnszz ЖЯБДЮЩ");

    panel.frame = panels_frame(&panel.settings, "ąćęłńśźż");
    panel.frame.cells[1][0] = artwork_hbar(1);
    panel.frame.cells[1][1] = artwork_heartbeat(true);
    draw(&panel);
    ck_assert_mem_eq(panel.text, "ąćęłńśźż", strlen("ąćęłńśźż"));
    ck_assert_uint_eq(code_at(&panel, 0, 1), ' ');
    display_free(panel.display);
}
END_TEST

START_TEST(a_glyph_on_the_glass_keeps_its_slot_against_its_equals)
{
    struct test_panel panel;

    set_up(&panel, ROM_A00);
    draw_text(&panel, "ąćęłńśźż");
    draw_text(&panel, "ééé ąćęłńśźż");
    ck_assert_str_eq(panel.text, "eee ąćęłńśźż");
    draw_text(&panel, "ééé ąćęłńśź");
    ck_assert_str_eq(panel.text, "ééé ąćęłńśź");
    display_free(panel.display);
}
END_TEST

START_TEST(a_tip_without_a_slot_borrows_the_blocks)
{
    struct test_panel panel;

    set_up(&panel, ROM_A02);
    panel.frame = panels_frame(&panel.settings, "ąćęłńśź\n█");
    panel.frame.cells[1][1] = artwork_hbar(4);
    draw(&panel);
    ck_assert_str_eq(panel.text, "ąćęłńśź\n██");
    display_free(panel.display);
}
END_TEST

START_TEST(tips_that_move_together_are_redefined_in_place)
{
    struct test_panel panel;

    set_up(&panel, ROM_A00);
    for (int step = 0; step < 6; step++) {
        for (int x = 0; x < 20; x++)
            panel.frame.cells[3][x] = artwork_vbar(3 + step % 2);

        const unsigned writes = draw(&panel);

        ck_assert(step == 0 || writes == 2);
        ck_assert(panels_is_showing(panel.display, &panel.frame));
    }
    display_free(panel.display);
}
END_TEST

START_TEST(the_heartbeat_ends_up_costing_one_cell)
{
    struct test_panel panel;
    uint8_t codes[6];
    unsigned writes = 0;

    set_up(&panel, ROM_A00);
    for (int beat = 0; beat < 6; beat++) {
        panel.frame.cells[0][19] = artwork_heartbeat(beat % 2);
        writes = draw(&panel);
        codes[beat] = code_at(&panel, 19, 0);
        ck_assert(panels_is_showing(panel.display, &panel.frame));
    }
    ck_assert_uint_eq(codes[1], codes[0]); /* in place at first, which is cheaper than a load */
    ck_assert_uint_eq(writes, 2);
    display_free(panel.display);
}
END_TEST

START_TEST(the_heartbeat_beats_in_a_single_slot_if_it_must)
{
    struct test_panel panel;

    set_up(&panel, ROM_A00);
    panel.frame = panels_frame(&panel.settings, "ąćęłńśź");
    for (int beat = 0; beat < 4; beat++) {
        panel.frame.cells[0][19] = artwork_heartbeat(beat % 2);

        const unsigned writes = draw(&panel);

        ck_assert(beat == 0 || writes <= 1 + CELL_HEIGHT);
        ck_assert(panels_is_showing(panel.display, &panel.frame));
    }
    display_free(panel.display);
}
END_TEST

static const struct {
    enum rom_kind rom;
    const char *sent, *shown;
} cases[] = {
    { ROM_A00, "Привет, мир", "Привет, мир" },
    { ROM_A00, "Звезда по имени\nСолнце, живой\nконцерт live",
      "ЗВЕЗДА ПО ИМЕНИ\nСОЛНЦЕ, ЖИВОЙ\nКОНЦЕРТ live" },
    { ROM_A02, "Съешь ещё этих\nмягких булок", "СЪЕШЬ ЕЩЁ ЭТИХ\nМЯГКИХ БУЛОК" },
    { ROM_0T, "Съешь ещё этих\nмягких булок", "Съешь ещё этих\nмягких булок" },
    { ROM_A00, "Ξεσκεπάζω την\nψυχοφθόρα βδελυγμία", "ΞΕΣΚΕΠΑΖΩ ΤΗΝ\nΨΥΧΟΦΘΟΡΑ ΒΔΕΛΥΓΜΙΑ" },
    { ROM_0T, "ąćęłńśźż 5 μs", "ąćęłńśźż 5 us" },
    { ROM_A00, "Звезда по имени\nСолнце, живой\nшторм", "ЗВЕЗДА ПО ИМЕНИ\nСОЛНЦЕ, ЖИВОI\nШТОРМ" },
    { ROM_A00, "🔥🎸🎧📻💡🎉 🦊", "🔥🎸🎧📻💡🎉 •" },
};

START_TEST(capitals_are_used_only_where_small_letters_do_not_fit)
{
    struct test_panel panel;

    set_up(&panel, cases[_i].rom);
    draw_text(&panel, cases[_i].sent);
    ck_assert_str_eq(panel.text, cases[_i].shown);
    draw_text(&panel, "Мир");
    ck_assert_str_eq(panel.text, "Мир");
    display_free(panel.display);
}
END_TEST

START_TEST(both_controllers_change_to_capitals_together)
{
    struct test_panel panel = { .settings = panels_shape(12) };

    panel.display = panels_open(&panel.settings);
    draw_text(&panel, "Звезда по имени Солнце, живой\n\nКино");
    ck_assert_str_eq(panel.text, "ЗВЕЗДА ПО ИМЕНИ СОЛНЦЕ, ЖИВОЙ\n\nКИНО");
    display_free(panel.display);
}
END_TEST

/* In the last two cases the client scrolls by itself, so the text may change case once. */
START_TEST(a_letter_keeps_its_form_while_it_scrolls)
{
    static const uint32_t *const texts[] = {
        U"Звезда по имени Солнце, живой концерт",
        U"Ξεσκεπάζω την ψυχοφθόρα βδελυγμία",
        U"Съешь же ещё этих мягких французских булок да выпей чаю",
    };
    const uint32_t *text = texts[_i % 3];
    const bool announced = _i < 3;
    struct test_panel panel;
    struct glass before;
    struct glass now;
    int length = 0;
    int changes = 0;

    set_up(&panel, ROM_A00);
    for (; text[length]; length++)
        letter_set_add(&panel.frame.upcoming, announced ? text[length] : 0);
    for (int step = 0; step < 2 * length; step++, before = now) {
        bool changed = false;

        for (int x = 0; x < 20; x++)
            panel.frame.cells[0][x] = cell_of_char(text[(step + x) % length]);
        draw(&panel);
        display_glass(panel.display, &now);
        for (int x = 0; x < 19 && step > 0; x++)
            changed |= now.cells[0][x].ch != before.cells[0][x + 1].ch;
        changes += changed;
    }
    ck_assert_int_le(changes, announced ? 0 : 1);
    display_free(panel.display);
}
END_TEST

START_TEST(each_controller_has_eight_of_its_own)
{
    const struct panel_settings settings = panels_shape(12);
    const struct frame frame = panels_frame(&settings, "ąćęłńśźż\n\nЖЯБДЮЩЦЧ");
    struct display *display = panels_open(&settings);

    panels_draw(display, &frame);
    ck_assert(panels_is_showing(display, &frame));
    display_free(display);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, equal_bitmaps_share_a_slot);
    tcase_add_test(tests, glyphs_stay_loaded_and_the_longest_unseen_goes_first);
    tcase_add_test(tests, only_the_rows_that_differ_are_loaded);
    tcase_add_test(tests, slots_go_to_what_would_lose_most);
    tcase_add_test(tests, a_glyph_on_the_glass_keeps_its_slot_against_its_equals);
    tcase_add_test(tests, a_tip_without_a_slot_borrows_the_blocks);
    tcase_add_test(tests, tips_that_move_together_are_redefined_in_place);
    tcase_add_test(tests, the_heartbeat_ends_up_costing_one_cell);
    tcase_add_test(tests, the_heartbeat_beats_in_a_single_slot_if_it_must);
    tcase_add_loop_test(tests, capitals_are_used_only_where_small_letters_do_not_fit, 0,
                        ARRAY_SIZE(cases));
    tcase_add_test(tests, both_controllers_change_to_capitals_together);
    tcase_add_loop_test(tests, a_letter_keeps_its_form_while_it_scrolls, 0, 5);
    tcase_add_test(tests, each_controller_has_eight_of_its_own);
}
