#include "tests/support/key_log.h"
#include "tests/support/unit.h"

enum {
    UP = 1 << 1,
    DOWN = 1 << 2,
    UNNAMED = 1 << 3,
    ENTER = 1 << 4,
    POWER = 1 << 5,
    LAST_BIT = BUS_KEYS - 1
};

static struct key_log keys;
static struct keypad *keypad;

static void start(int repeat_delay_ms)
{
    const struct keypad_settings settings = {
        .repeat_delay_ms = repeat_delay_ms,
        .repeat_interval_ms = 1,
        .long_presses = { 2, { { "Enter", "Escape" }, { "Power", "Off" } } },
        .long_press_ms = 1,
        .panel_keys = { 5,
                        { { 1, "Up" },
                          { 2, "Down" },
                          { 4, "Enter" },
                          { 5, "Power" },
                          { LAST_BIT, "Last" } } },
    };

    key_log_init(&keys);
    keypad = keypad_new(keys.base, &settings, &keys.callbacks);
    ck_assert_ptr_nonnull(keypad);
}

static void stop(void)
{
    keypad_free(keypad);
    key_log_expect_idle(&keys);
    key_log_release(&keys);
}

START_TEST(only_a_named_key_that_goes_down_is_a_press)
{
    start(0);
    keypad_set_held(keypad, UP);
    keypad_set_held(keypad, UP | DOWN | UNNAMED);
    keypad_set_held(keypad, DOWN);
    keypad_set_held(keypad, UINT64_C(1) << LAST_BIT);
    key_log_expect(&keys, "Up Down Last ");
    key_log_expect_idle(&keys);
}
END_TEST

START_TEST(the_newest_key_repeats_until_it_comes_up)
{
    start(1);
    keypad_set_held(keypad, UP);
    key_log_expect(&keys, "Up Up Up ");
    keypad_set_held(keypad, UP | DOWN);
    keypad_set_held(keypad, DOWN);
    key_log_expect(&keys, "Down Down Down ");
    keypad_set_held(keypad, 0);
    key_log_expect_idle(&keys);
}
END_TEST

START_TEST(a_held_key_ends_with_the_keypad)
{
    start(1);
    keypad_set_held(keypad, UP);
    key_log_expect(&keys, "Up Up ");
}
END_TEST

START_TEST(a_key_with_a_second_name_gives_one_of_the_two_once)
{
    start(1);
    keypad_set_held(keypad, ENTER);
    ck_assert_str_eq(keys.heard, "");
    keypad_set_held(keypad, 0);
    key_log_expect(&keys, "Enter ");
    key_log_expect_idle(&keys);

    keypad_set_held(keypad, ENTER);
    key_log_expect(&keys, "Escape ");
    key_log_expect_idle(&keys);
    keypad_set_held(keypad, 0);
    key_log_expect_idle(&keys);
}
END_TEST

START_TEST(other_keys_do_not_end_a_long_press)
{
    start(1);
    keypad_set_held(keypad, UP);
    keypad_set_held(keypad, UP | ENTER | POWER);
    keypad_set_held(keypad, UP | ENTER | DOWN);
    keypad_set_held(keypad, UP | ENTER);
    key_log_expect(&keys, "Up Down Power Escape ");
    key_log_expect_idle(&keys);
}
END_TEST

START_TEST(a_long_press_is_dropped_when_the_bus_fails)
{
    start(1);
    keypad_set_held(keypad, ENTER);
    keypad_forget_held(keypad);
    keypad_set_held(keypad, 0);
    key_log_expect_idle(&keys);
}
END_TEST

#ifndef HAVE_EVDEV
START_TEST(a_build_without_libevdev_says_so)
{
    const struct keypad_settings settings = { .inputs = { 1, { "pad" } } };

    key_log_init(&keys);
    keypad = keypad_new(keys.base, &settings, &keys.callbacks);
    key_log_expect(&keys,
                   "(this lcdmuxd was built without libevdev, so it cannot use input devices; "
                   "install libevdev-dev and build it again) ");
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, stop);
    tcase_add_test(tests, only_a_named_key_that_goes_down_is_a_press);
    tcase_add_test(tests, the_newest_key_repeats_until_it_comes_up);
    tcase_add_test(tests, a_held_key_ends_with_the_keypad);
    tcase_add_test(tests, a_key_with_a_second_name_gives_one_of_the_two_once);
    tcase_add_test(tests, other_keys_do_not_end_a_long_press);
    tcase_add_test(tests, a_long_press_is_dropped_when_the_bus_fails);
#ifndef HAVE_EVDEV
    tcase_add_test(tests, a_build_without_libevdev_says_so);
#endif
}
