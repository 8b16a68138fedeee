/* The parallel port, and through it the polling that it shares with GPIO. */
#include <string.h>

#include "drivers/bus/deadline.h"
#include "tests/fake/fixture.h"
#include "tests/support/unit.h"

#define FORTY "forty characters, written one at a time."

static struct fixture polled(unsigned oscillator_khz)
{
    struct fixture f = fixture_new(BOARD_PARPORT, 0, "winamp");

    f.board->emulator.module.oscillator_khz = oscillator_khz;
    f.settings.bus.read_back = READ_BACK_YES;
    fixture_fill(&f);
    f.bus->reads_verified = true;
    return f;
}

START_TEST(a_few_polls_set_the_pace_by_the_oscillator)
{
    static const unsigned speeds_khz[] = { 122, 270, 350 };
    struct fixture f = polled(speeds_khz[_i]);
    uint64_t least_ns = 410ULL * 43000 * EMULATOR_NOMINAL_KHZ / speeds_khz[_i];

    for (int round = 0; round < 20; round++)
        ck_assert_int_eq(fixture_print(&f, 1, 0x40, FORTY), 0);

    uint64_t start_ns = deadline_now_ns();

    f.board->emulator.reads = 0;
    for (int round = 0; round < 10; round++)
        ck_assert_int_eq(fixture_print(&f, 1, 0, FORTY), 0);
    fixture_expect(&f, 2, &FORTY[20]);
    ck_assert_uint_lt(deadline_now_ns() - start_ns, least_ns * 120 / 100);
    ck_assert_uint_ge(f.board->emulator.reads, 5);
    ck_assert_uint_lt(f.board->emulator.reads, 50);
    fixture_free(&f);
}
END_TEST

START_TEST(the_pace_follows_an_oscillator_that_drifts)
{
    struct fixture f = polled(350);

    f.knobs->call_ns = _i ? 5000 : 25;
    for (unsigned khz = 350; khz >= 60; khz -= khz / 60) {
        f.board->emulator.module.oscillator_khz = khz;
        ck_assert_int_eq(fixture_print(&f, 1, 0, FORTY), 0);
    }
    fixture_free(&f);
}
END_TEST

START_TEST(a_busy_flag_that_never_falls_is_not_waited_for)
{
    struct fixture f = polled(270);
    uint64_t start_ns = deadline_now_ns();

    f.knobs->rw_grounded = true;
    ck_assert_int_eq(fixture_print(&f, 1, 0, FORTY), 0);
    ck_assert_uint_lt(deadline_now_ns() - start_ns, 41 * 11 * SHORT_US * NS_PER_US);
    memset(f.board->emulator.violations, 0, sizeof f.board->emulator.violations);
    fixture_free(&f);
}
END_TEST

START_TEST(a_port_that_cannot_turn_is_not_read)
{
    struct fixture f = fixture_new(BOARD_PARPORT, 0, "lcdtime");

    f.knobs->output_only = true;
    f.settings.bus.read_back = READ_BACK_YES;
    fixture_fill(&f);
    ck_assert(!f.bus->readable);
    fixture_free(&f);
}
END_TEST

START_TEST(a_port_is_found_by_its_io_address)
{
    static const char first[] = "/proc/sys/dev/parport/parport0/base-addr";
    struct fixture f = fixture_new(BOARD_PARPORT, 0, "4bit");

    strcpy(f.settings.bus.device, "0x378");
    fixture_fill(&f);
    board_put_file(f.board, first, "", 0);
    fixture_fill(&f);
    board_put_file(f.board, first, "956\t0\n", 6);
    ck_assert_ptr_nonnull(
        strstr(fixture_refusal(&f), "no parallel port has the I/O address 0x378"));
    board_put_file(f.board, "/proc/sys/dev/parport/parport2/base-addr", "888\t0\n", 6);
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "/dev/parport2 does not exist; 'modprobe"));
    fixture_free(&f);
}
END_TEST

START_TEST(a_port_held_by_lp_gives_a_message)
{
    struct fixture f = fixture_new(BOARD_PARPORT, 0, "4bit");

    f.knobs->lp = true;
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "held by the printer driver"));
    /* Where /sys shows the holder, no claim is tried, so the kernel has nothing to log. */
    f.knobs->refused_claims = 0;
    board_put_file(f.board, "/sys/bus/parport/devices/parport0/lp.0/uevent", "", 0);
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "held by the printer driver"));
    ck_assert_int_eq(f.knobs->refused_claims, 0);
    strcpy(f.settings.bus.device, "/dev/null");
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "/dev/null is not a parallel port"));
    fixture_free(&f);
}
END_TEST

static const struct {
    const char *name;
    int rows; /* on the data register */
} cables[] = { { "4bit", 5 }, { "lcdtime", 8 }, { "winamp", 8 } };

START_TEST(each_key_is_found_without_disturbing_the_panel)
{
    struct fixture f = fixture_new(BOARD_PARPORT, 0, cables[_i].name);
    uint64_t held;

    f.settings.bus.keypad = true;
    fixture_fill(&f);

    struct emulator before = f.board->emulator;

    for (int key = 0; key < BUS_KEY_INPUTS * (1 + cables[_i].rows); key++) {
        f.knobs->keys = INT64_C(1) << key | INT64_C(1) << (key + 1) % BUS_KEY_INPUTS;
        ck_assert_int_eq(f.bus->ops->scan_keys(f.bus, &held), 0);
        ck_assert_uint_eq(held, (uint64_t)f.knobs->keys);
    }
    ck_assert_uint_eq(f.board->emulator.signals, before.signals);
    ck_assert_uint_eq(f.board->emulator.writes, before.writes);
    fixture_free(&f);
}
END_TEST

START_TEST(an_input_that_is_low_from_the_start_is_no_key)
{
    struct fixture f = fixture_new(BOARD_PARPORT, 0, "winamp");
    uint64_t held;

    f.settings.bus.keypad = true;
    f.knobs->keys = 0x04;
    fixture_open(&f);
    f.knobs->keys = 0x05;
    ck_assert_int_eq(f.bus->ops->scan_keys(f.bus, &held), 0);
    ck_assert_uint_eq(held, 0x01);
    fixture_free(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_few_polls_set_the_pace_by_the_oscillator, 0, 3);
    tcase_add_loop_test(tests, the_pace_follows_an_oscillator_that_drifts, 0, 2);
    tcase_add_test(tests, a_busy_flag_that_never_falls_is_not_waited_for);
    tcase_add_test(tests, a_port_that_cannot_turn_is_not_read);
    tcase_add_test(tests, a_port_is_found_by_its_io_address);
    tcase_add_test(tests, a_port_held_by_lp_gives_a_message);
    tcase_add_loop_test(tests, each_key_is_found_without_disturbing_the_panel, 0, 3);
    tcase_add_test(tests, an_input_that_is_low_from_the_start_is_no_key);
}
