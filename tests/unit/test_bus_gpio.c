#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/gpio_buttons.h"
#include "tests/fake/fixture.h"
#include "tests/support/unit.h"

static struct fixture header(void)
{
    return fixture_new(BOARD_GPIO, 0, "rs=7 rw=11 e=8 d4=25 d5=24 d6=23 d7=18");
}

#ifdef HAVE_GPIOD

static void add_chip(const struct fixture *f, unsigned number, const char *label)
{
    char path[64];

    snprintf(path, sizeof path, "/dev/gpiochip%u", number);
    board_put_file(f->board, path, label, strlen(label));
    snprintf(path, sizeof path, "/sys/bus/gpio/devices/gpiochip%u/dev", number);
    board_put_file(f->board, path, "1:3\n", 4);
}

static const char *const names[] = { "", "pinctrl-rp1", "4", "gpiochip4", "/dev/gpiochip4" };

START_TEST(the_chip_of_an_early_pi_5_is_found_by_any_name)
{
    struct fixture f = header();

    add_chip(&f, 0, "gpio-brcmstb@107d508500");
    add_chip(&f, 4, "pinctrl-rp1");
    f.knobs->gpio_chip = 4;
    f.knobs->posted_writes = true; /* E must stay long enough all the same */
    snprintf(f.settings.bus.device, DEVICE_NAME_SIZE, "%s", names[_i]);
    fixture_fill(&f);
    fixture_free(&f);
}
END_TEST

START_TEST(a_nibble_takes_two_calls_and_rw_stays_low)
{
    struct fixture f = header();

    fixture_fill(&f);
    f.bus->reads_verified = true;
    f.knobs->calls = 0;
    ck_assert_int_eq(fixture_print(&f, 1, 0, "ten cells."), 0);
    ck_assert_int_eq(f.knobs->calls, 11 * 4 + 2);
    ck_assert_uint_eq(f.board->emulator.reads, 0);
    fixture_free(&f);
}
END_TEST

START_TEST(errors_name_cause_and_remedy)
{
    struct fixture f = header();

    f.settings.bus.read_back = READ_BACK_YES;
    f.knobs->held_lines = 1 << 24;
    ck_assert_str_eq(
        fixture_refusal(&f),
        "line 24 of /dev/gpiochip0 is held by \"spi0 CS0\"; switch SPI off, or use another line");
    f.knobs->held_lines = 0;
    fixture_fill(&f);
    f.settings.bus.map.pins[SIGNAL_E].number = 520;
    ck_assert_str_eq(fixture_refusal(&f),
                     "/dev/gpiochip0 has no line 520; pins are offsets on the chip, from 0 to 53");
    strcpy(f.settings.bus.device, "pinctrl-rp1");
    ck_assert_ptr_nonnull(
        strstr(fixture_refusal(&f), "no GPIO chip has the label \"pinctrl-rp1\""));
    add_chip(&f, 0, "INT34BB:00");
    strcpy(f.settings.bus.device, "");
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "no Raspberry Pi header was found"));
    f.knobs->open_error = EACCES;
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "no permission to open /dev/gpiochip0"));
    fixture_free(&f);
}
END_TEST

/* As an event loop does. */
static int wait_and_read(struct gpio_buttons *buttons, uint32_t *levels, struct driver_error *error)
{
    struct pollfd ready = { .fd = gpio_buttons_fd(buttons), .events = POLLIN };

    ck_assert_int_eq(poll(&ready, 1, -1), 1);
    return gpio_buttons_read(buttons, levels, error);
}

START_TEST(buttons_report_only_steady_levels)
{
    static const unsigned lines[] = { 5, 26, 6 };
    struct fixture f = header();
    struct gpio_buttons *buttons = gpio_buttons_open(
        f.settings.broker, "", lines, 3, _i ? GPIO_BIAS_PULL_DOWN : GPIO_BIAS_PULL_UP, 1, &f.error);
    uint32_t at_rest = _i ? 0 : 7;
    uint32_t levels;

    ck_assert_msg(buttons, "%s", f.error.text);
    ck_assert_int_eq(gpio_buttons_read(buttons, &levels, &f.error), 0);
    ck_assert_uint_eq(levels, at_rest);
    for (int bounce = 0; bounce < 3; bounce++) {
        board_force_line(f.board, 26, bounce % 2 ? -1 : _i);
        ck_assert_int_eq(wait_and_read(buttons, &levels, &f.error), 0);
        ck_assert_uint_eq(levels, at_rest);
    }
    ck_assert_int_eq(wait_and_read(buttons, &levels, &f.error), 0);
    ck_assert_uint_eq(levels, at_rest ^ 2);
    ck_assert_int_eq(poll(&(struct pollfd){ gpio_buttons_fd(buttons), POLLIN, 0 }, 1, 0), 0);

    ck_assert_ptr_null(
        gpio_buttons_open(f.settings.broker, "", lines, 1, GPIO_BIAS_AS_IS, 1, &f.error));
    ck_assert_ptr_nonnull(strstr(f.error.text, "line 5 of /dev/gpiochip0 is held by \"lcdmux\""));
    board_unplug(f.board);
    ck_assert_int_eq(wait_and_read(buttons, &levels, &f.error), -1);
    ck_assert_ptr_nonnull(strstr(f.error.text, "/dev/gpiochip0 does not exist"));
    gpio_buttons_close(buttons);
    fixture_free(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_chip_of_an_early_pi_5_is_found_by_any_name, 0,
                        ARRAY_SIZE(names));
    tcase_add_test(tests, a_nibble_takes_two_calls_and_rw_stays_low);
    tcase_add_test(tests, errors_name_cause_and_remedy);
    tcase_add_loop_test(tests, buttons_report_only_steady_levels, 0, 2);
}

#else

START_TEST(a_build_without_libgpiod_says_so)
{
    struct fixture f = header();

    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "built without libgpiod"));
    fixture_free(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_build_without_libgpiod_says_so);
}

#endif
