/* Frames on the emulated glass, at the level of the pins. */
#include "common/macros.h"
#include "drivers/hd44780/geometry.h"
#include "tests/support/panels.h"
#include "tests/support/unit.h"

START_TEST(every_shape_shows_its_frames_within_the_timing)
{
    const struct panel_settings settings = panels_shape(_i);
    struct display *display = panels_open(&settings);
    uint64_t seed = (uint64_t)_i;

    for (int round = 0; round < 20; round++) {
        const struct frame frame =
            round % 5 == 4 ? panels_frame(&settings, "") : panels_random_frame(&settings, &seed);

        panels_draw(display, &frame);
        ck_assert(panels_is_showing(display, &frame));
        ck_assert_uint_eq(panels_draw(display, &frame), 0);
    }
    ck_assert_uint_eq(emulator_violations(panels_emulator(display)), 0);
    display_free(display);
}
END_TEST

START_TEST(a_start_works_from_any_state_of_the_interface)
{
    struct panel_settings settings = panels_shape(_i);
    uint64_t seed = 1;

    settings.bus.read_back = READ_BACK_NO;

    const struct frame frame = panels_random_frame(&settings, &seed);
    struct display *display = panels_open(&settings);
    struct emulator *emulator = panels_emulator(display);

    panels_draw(display, &frame);
    /* 8 bits wide; 4 bits and in step; and 4 bits with each high nibble pending. */
    for (int state = -2; state < 16; state++) {
        emulator_inject_fault(emulator, FAULT_DDRAM);
        emulator_inject_fault(emulator, FAULT_CGRAM);
        for (int chip = 0; chip < EMULATOR_CHIPS; chip++) {
            emulator->chips[chip].eight_bit = state == -2;
            emulator->chips[chip].increment = false;
            emulator->chips[chip].shift_on_write = true;
            emulator->chips[chip].shift = 7;
            emulator->strobes[chip].second_nibble = state >= 0;
            emulator->strobes[chip].byte = (uint8_t)(state * 16);
        }
        ck_assert_int_eq(display_open(display), 0);
        ck_assert_msg(panels_is_showing(display, &frame), "from state %d", state);
    }
    ck_assert_uint_eq(emulator_violations(emulator), 0);
    display_free(display);
}
END_TEST

START_TEST(a_slow_controller_is_served_by_the_multiplier)
{
    struct panel_settings settings = panels_shape(0);
    uint64_t seed = 1;

    settings.delay_multiplier = _i;

    const struct frame frame = panels_random_frame(&settings, &seed);
    struct display *display = panels_open(&settings);

    panels_emulator(display)->module.oscillator_khz = 122;
    panels_draw(display, &frame);
    ck_assert(panels_is_showing(display, &frame) == (_i == 2));
    display_free(display);
}
END_TEST

static const struct {
    const char *before, *after;
    unsigned writes, blankings;
} updates[] = {
    { "12:34:15", "12:34:16", 2, 0 },
    { "1.1", "2.2", 4, 0 },    /* the gap is written over */
    { "1..1", "2..2", 4, 0 },  /* or jumped */
    { "..1.", "..1.2", 1, 0 }, /* the counter is in place */
    { "...................1\n\n1", "...................2\n\n2", 3, 0 }, /* row 1 runs on into 3 */
    { "twenty cells to wipe\nand then some", "", 1, 1 },
    { "twenty cells to wipe\nand then some", "new", 4, 1 },
    { "twenty cells to wipe", "t", 20, 0 }, /* the t stays, so Clear would flicker */
    { "few", "", 4, 0 },
};

START_TEST(updates_take_the_writes_they_must)
{
    const struct panel_settings settings = panels_shape(0);
    const struct frame before = panels_frame(&settings, updates[_i].before);
    const struct frame after = panels_frame(&settings, updates[_i].after);
    struct display *display = panels_open(&settings);

    panels_simulate_i2c(display);
    panels_draw(display, &before);
    ck_assert_uint_eq(panels_draw(display, &after), updates[_i].writes);
    ck_assert_uint_eq(panels_emulator(display)->chips[0].blankings, updates[_i].blankings);
    ck_assert(panels_is_showing(display, &after));
    display_free(display);
}
END_TEST

START_TEST(a_whole_new_page_needs_no_address)
{
    const struct panel_settings settings = panels_shape(0);
    struct display *display = panels_open(&settings);
    struct frame frame = panels_frame(&settings, "\n     somewhere");

    panels_draw(display, &frame);
    for (int i = 0; i < 80; i++)
        frame.cells[i / 20][i % 20] = cell_of_char('#');
    ck_assert_uint_eq(panels_draw(display, &frame), 80);
    display_free(display);
}
END_TEST

START_TEST(an_oled_goes_dark_by_switching_off)
{
    struct panel_settings settings = panels_shape(0);

    settings.controller = _i ? CONTROLLER_WS0010 : CONTROLLER_HD44780;
    settings.font_bank = 2;

    struct display *display = panels_open(&settings);
    const struct emulator *emulator = panels_emulator(display);
    struct frame frame = panels_frame(&settings, "night");

    frame.backlight.on = false;
    panels_draw(display, &frame);
    for (int step = 0; step < 20; step++)
        display_repair(display);
    ck_assert(!emulator_lit(emulator));
    ck_assert(emulator->chips[0].display_on == !_i);
    ck_assert_int_eq(emulator->chips[0].font_bank, _i ? 2 : 0);
    frame.backlight.on = true;
    panels_draw(display, &frame);
    ck_assert(emulator_lit(emulator) && panels_is_showing(display, &frame));
    display_free(display);
}
END_TEST

START_TEST(a_failed_display_keeps_the_newest_frame_for_its_return)
{
    const struct panel_settings settings = panels_shape(0);
    const struct frame first = panels_frame(&settings, "first");
    const struct frame second = panels_frame(&settings, "déjà vu");
    struct display *display = panels_open(&settings);
    struct display_status status;

    virtual_bus_unplug(display_bus(display), true);
    ck_assert_int_eq(display_draw(display, &first), -1);
    ck_assert_ptr_null(display_bus(display));
    ck_assert_str_eq(display_error(display), "the virtual panel is unplugged");
    ck_assert_int_eq(display_draw(display, &second), 0);
    ck_assert_int_eq(display_repair(display), 0);
    ck_assert(panels_is_showing(display, &second));

    ck_assert_int_eq(display_open(display), 0);
    ck_assert(panels_is_showing(display, &second));
    display_status(display, &status);
    ck_assert_uint_eq(status.errors, 1);
    display_free(display);
}
END_TEST

START_TEST(a_frame_of_another_size_is_cut_or_padded)
{
    const struct panel_settings large = panels_shape(0);
    const struct panel_settings small = panels_shape(4);
    const struct frame frames[] = {
        panels_frame(&large, "0123456789\nabcdefghij\nlost"),
        panels_frame(&(struct panel_settings){ .columns = 2, .rows = 1 }, "hi")
    };
    struct display *display = panels_open(&small);
    char text[GLASS_TEXT_SIZE];
    struct glass glass;

    for (int i = 0; i < 2; i++) {
        panels_draw(display, &frames[i]);
        display_glass(display, &glass);
        ck_assert_str_eq(panels_text(&glass, text), i ? "hi" : "01234567\nabcdefgh");
    }
    display_free(display);
}
END_TEST

static const struct {
    enum rom_kind rom;
    const char *asked, *read;
} readings[] = {
    { ROM_A00, "Grüße β µμ", "Grüße β µμ" }, { ROM_0T, "Привет, Ёжик: APT", "Привет, Ёжик: APT" },
    { ROM_A02, "ØФΦ ΓГ", "ØФΦ ΓГ" },         { ROM_A00, "カかｶ Ａ", "ｶｶｶ A" },
    { ROM_A00, "Қ’ệ😀漢", "K'ê☺?" },          { ROM_A00, "àéîõúçšžłЁ", "àéîõúçšžlE" },
};

START_TEST(the_glass_names_a_letter_as_asked_only_if_it_has_its_shape)
{
    struct panel_settings settings = panels_shape(0);
    const struct frame frame = panels_frame(&settings, readings[_i].asked);
    char text[GLASS_TEXT_SIZE];
    struct glass glass;

    settings.rom = readings[_i].rom;

    struct display *display = panels_open(&settings);

    panels_draw(display, &frame);
    display_glass(display, &glass);
    ck_assert_str_eq(panels_text(&glass, text), readings[_i].read);
    display_free(display);
}
END_TEST

static const struct {
    struct panel_settings settings;
    const char *why;
} refusals[] = {
    { { .bus.type = &bus_type_virtual, .columns = 41, .rows = 2 },
      "a 41x2 panel is beyond an HD44780, which drives 1 to 40 columns and 1 to 4 rows" },
    { { .bus.type = &bus_type_virtual, .columns = 20, .rows = 0 },
      "a 20x0 panel is beyond an HD44780, which drives 1 to 40 columns and 1 to 4 rows" },
    { { .bus.type = &bus_type_gpio, .columns = 40, .rows = 4 },
      "a 40x4 panel has two controllers; name the second one's enable line as e2 in pins" },
    { { .bus.type = &bus_type_virtual, .columns = 16, .rows = 2, .linear = true },
      "a 16x2 panel cannot be linear; that setting is for panels of one row" },
};

START_TEST(a_panel_that_cannot_work_is_refused)
{
    char why[200];

    ck_assert(!panel_settings_check(&refusals[_i].settings, why, sizeof why));
    ck_assert_str_eq(why, refusals[_i].why);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_shape_shows_its_frames_within_the_timing, 0, PANEL_SHAPES);
    tcase_add_loop_test(tests, a_start_works_from_any_state_of_the_interface, 0, PANEL_SHAPES);
    tcase_add_loop_test(tests, a_slow_controller_is_served_by_the_multiplier, 1, 3);
    tcase_add_loop_test(tests, updates_take_the_writes_they_must, 0, ARRAY_SIZE(updates));
    tcase_add_test(tests, a_whole_new_page_needs_no_address);
    tcase_add_loop_test(tests, an_oled_goes_dark_by_switching_off, 0, 2);
    tcase_add_test(tests, a_failed_display_keeps_the_newest_frame_for_its_return);
    tcase_add_test(tests, a_frame_of_another_size_is_cut_or_padded);
    tcase_add_loop_test(tests, the_glass_names_a_letter_as_asked_only_if_it_has_its_shape, 0,
                        ARRAY_SIZE(readings));
    tcase_add_loop_test(tests, a_panel_that_cannot_work_is_refused, 0, ARRAY_SIZE(refusals));
}
