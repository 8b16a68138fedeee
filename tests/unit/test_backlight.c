/* The backlight's control, on drivers that only record what they are sent. */
#include "common/clock.h"
#include "common/color.h"
#include "common/macros.h"
#include "drivers/backlight.h"
#include "tests/support/unit.h"

enum { STORED = BACKLIGHT_DIM | BACKLIGHT_COLOR | BACKLIGHT_CONTRAST };
enum { HOUR_S = 3600, DAY_S = 24 * HOUR_S };

struct recorder {
    struct backlight_control control;
    struct backlight_driver driver;
    struct frame frame;
    struct backlight_output output;
    unsigned changed, calls, saves;
};

static int record(void *context, struct backlight_output *output, unsigned changed)
{
    struct recorder *recorder = context;

    recorder->output = *output;
    recorder->changed = changed;
    recorder->calls++;
    recorder->saves += (changed & recorder->driver.stored) != 0;
    return 0;
}

/* Requests the frame, and lets the time pass as the panel thread does. */
static void show_for(struct recorder *recorder, uint64_t us)
{
    struct backlight_control *control = &recorder->control;
    const uint64_t end_us = control->now_us + us;

    backlight_request(control, &recorder->frame);
    ck_assert_int_eq(backlight_update(control), 0);
    if (control->due_us <= end_us) {
        control->now_us = control->due_us;
        ck_assert_int_eq(backlight_update(control), 0);
        ck_assert(control->due_us == NEVER);
    }
    control->now_us = end_us;
}

static void set_up(struct recorder *recorder, unsigned features, unsigned stored, int off_level)
{
    const struct panel_settings settings = {
        .contrast = 40, .brightness = 80, .color = 0x00FF00, .off_brightness = off_level
    };

    *recorder = (struct recorder){ .driver = { features, stored, recorder, record } };
    frame_init(&recorder->frame, 1, 1);
    backlight_init(&recorder->control, &settings);
    backlight_attach(&recorder->control, BACKLIGHT_ON_BUS, recorder->driver);
    show_for(recorder, 0);
}

START_TEST(the_settings_are_sent_once_and_then_only_changes)
{
    struct recorder r;

    set_up(&r, BACKLIGHT_SWITCH | STORED, 0, 0);
    ck_assert_uint_eq(r.changed, BACKLIGHT_SET_UP | BACKLIGHT_SWITCH | STORED);
    ck_assert(r.output.on && r.output.level == 80 && r.output.contrast == 40);
    ck_assert_int_eq(r.output.color, 0x00FF00);
    show_for(&r, 0);
    ck_assert_uint_eq(r.calls, 1);
    r.frame.backlight.color = 0xFF0000;
    show_for(&r, 0);
    ck_assert_uint_eq(r.changed, BACKLIGHT_COLOR);
    r.frame.backlight.on = false;
    show_for(&r, 0);
    ck_assert_uint_eq(r.changed, BACKLIGHT_SWITCH);
}
END_TEST

static const struct {
    unsigned features;
    int off_level;
    struct backlight asked, shown;
} efforts[] = {
    { BACKLIGHT_SWITCH, 0, { true, 1, 0xFF0000 }, { true, 100, COLOR_WHITE } },
    { BACKLIGHT_SWITCH, 0, { true, 0, 0xFF0000 }, { false, 0, COLOR_WHITE } },
    { BACKLIGHT_DIM, 0, { false, 70, 0xFF0000 }, { false, 0, COLOR_WHITE } },
    { BACKLIGHT_DIM, 30, { false, 70, 0xFF0000 }, { true, 30, COLOR_WHITE } },
    { BACKLIGHT_DIM, 30, { false, 10, 0xFF0000 }, { true, 10, COLOR_WHITE } },
    { BACKLIGHT_DIM | BACKLIGHT_COLOR, 30, { true, 70, 0xFF0000 }, { true, 70, 0xFF0000 } },
};

START_TEST(hardware_comes_as_near_as_it_can)
{
    const struct backlight *expected = &efforts[_i].shown;
    struct recorder r;

    set_up(&r, efforts[_i].features, 0, efforts[_i].off_level);
    r.frame.backlight = efforts[_i].asked;
    show_for(&r, 0);

    const struct backlight shown = backlight_shown(&r.control);

    ck_assert(shown.on == expected->on && shown.color == expected->color);
    ck_assert_int_eq(shown.level, expected->level);
    if (efforts[_i].features & BACKLIGHT_DIM)
        ck_assert_int_eq(r.output.level, expected->level);
    else
        ck_assert(r.output.on == expected->on);
}
END_TEST

START_TEST(blinking_and_self_repair_store_nothing_where_there_is_a_switch)
{
    struct recorder r;

    set_up(&r, BACKLIGHT_SWITCH | STORED, STORED, 0);
    for (int i = 0; i < 100; i++) {
        r.frame.backlight.on = i % 2;
        backlight_refresh(&r.control);
        show_for(&r, SECONDS(1) / 4);
        ck_assert(r.output.on == r.frame.backlight.on);
    }
    ck_assert_uint_eq(r.saves, 1);
}
END_TEST

/* For a day, each half of a period changes everything, with or without a reconnection. */
START_TEST(no_rhythm_exceeds_the_bound_or_leaves_the_panel_dark)
{
    static const int halves_s[] = { 1, 4, 30, 600, 5000 };
    const int half_s = halves_s[_i / 2];
    struct recorder r;

    set_up(&r, STORED, STORED, 0);
    for (int i = 0; i < DAY_S / half_s; i++) {
        r.frame.backlight = (struct backlight){ i % 2, 50 + i % 50, 1 + i };
        r.frame.contrast = i % 100;
        if (_i % 2)
            backlight_attach(&r.control, BACKLIGHT_ON_BUS, r.driver);
        show_for(&r, SECONDS(half_s));
        if (r.saves > BACKLIGHT_WEAR_BURST + r.control.now_us / SECONDS(HOUR_S))
            ck_abort_msg("%u changes were stored in %d s", r.saves, (i + 1) * half_s);
        if (r.frame.backlight.on && r.output.level == 0)
            ck_abort_msg("dark after %d s", (i + 1) * half_s);
    }
    ck_assert_uint_gt(r.saves, 8);
}
END_TEST

START_TEST(a_change_that_lasts_is_sent_after_hours_of_rotating_colours)
{
    struct recorder r;

    set_up(&r, BACKLIGHT_SWITCH | STORED, STORED, 0);
    for (int i = 0; i < HOUR_S; i++) {
        r.frame.backlight.color = i % 2 ? 0xFF0000 : 0x0000FF;
        show_for(&r, SECONDS(4));
    }
    r.frame.backlight.color = 0x123456;
    show_for(&r, SECONDS(1));
    ck_assert_int_eq(backlight_shown(&r.control).color, r.output.color);
    ck_assert_int_ne(r.output.color, 0x123456);
    show_for(&r, SECONDS(19));
    ck_assert_int_eq(r.output.color, 0x123456);
}
END_TEST

START_TEST(colours_are_read_and_written)
{
    static const char *const texts[][2] = {
        { "RED", "red" }, { "#00ff00", "green" }, { "12aB34", "12ab34" }, { "", NULL },
        { "fff", NULL },  { "1234567", NULL },    { "0x1234", NULL },     { "#red", NULL },
    };
    char text[COLOR_TEXT_SIZE];

    for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
        int color;

        ck_assert_pstr_eq(color_parse(texts[i][0], &color) ? color_format(color, text) : NULL,
                          texts[i][1]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_settings_are_sent_once_and_then_only_changes);
    tcase_add_loop_test(tests, hardware_comes_as_near_as_it_can, 0, ARRAY_SIZE(efforts));
    tcase_add_test(tests, blinking_and_self_repair_store_nothing_where_there_is_a_switch);
    tcase_add_loop_test(tests, no_rhythm_exceeds_the_bound_or_leaves_the_panel_dark, 0, 10);
    tcase_add_test(tests, a_change_that_lasts_is_sent_after_hours_of_rotating_colours);
    tcase_add_test(tests, colours_are_read_and_written);
}
