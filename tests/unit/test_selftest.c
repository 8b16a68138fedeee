/* The self-test on the real buses, with the fake board miswired in every way that it should name.
 */
#include <stdlib.h>
#include <string.h>

#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "drivers/panel/selftest.h"
#include "tests/fake/fixture.h"
#include "tests/support/unit.h"

static struct fixture set_up(enum board_bus bus, const char *pins)
{
    struct fixture fixture = fixture_new(bus, EXPANDER_PCF8574, pins);

    fixture.settings.columns = fixture.board->emulator.module.columns;
    fixture.settings.rows = fixture.board->emulator.module.rows;
    fixture.settings.bus.read_back = bus == BOARD_I2C ? READ_BACK_AUTO : READ_BACK_YES;
    return fixture;
}

/* The report must hold `expected`, and exactly `faults` faults. Frees the fixture. */
static void expect(struct fixture *fixture, int faults, const char *expected)
{
    char *report = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&report, &size);
    const int status = selftest_run(&fixture->settings, out);
    int found = 0;

    fclose(out);
    for (const char *at = report; (at = strstr(at, "FAULT")); at++)
        found++;
    ck_assert_msg(strstr(report, expected) && found == faults, "no \"%s\" in: %s", expected,
                  report);
    ck_assert_int_eq(status, faults ? EXIT_FAILURE : EXIT_SUCCESS);
    if (faults || fixture->knobs->rw_grounded) /* trying other wirings sends the panel nonsense */
        memset(fixture->board->emulator.violations, 0, sizeof fixture->board->emulator.violations);
    if (!faults)
        fixture_expect(fixture, 1, fixture->settings.columns == 20 ? "        ROM?" : " ");
    free(report);
    fixture_free(fixture);
}

START_TEST(a_sound_panel_passes)
{
    static const struct {
        enum board_bus bus;
        const char *pins;
    } panels[] = {
        { BOARD_I2C, "common" },
        { BOARD_I2C, "mjkdz" },
        { BOARD_I2C, "rs=0 rw=1 e=2 e2=3 d4=4 d5=5 d6=6 d7=7" },
        { BOARD_PARPORT, "winamp" },
    };
    struct fixture fixture = set_up(panels[_i].bus, panels[_i].pins);

    expect(&fixture, 0, "the data lines, DDRAM and CGRAM are good");
}
END_TEST

START_TEST(a_panel_that_may_not_be_read_is_not)
{
    struct fixture fixture = set_up(BOARD_I2C, "common");

    fixture.settings.bus.read_back = READ_BACK_NO;
    expect(&fixture, 0, "only your eyes");
}
END_TEST

START_TEST(a_panel_that_does_not_answer_never_passes)
{
    struct fixture fixture = set_up(BOARD_I2C, "common");

    fixture.knobs->rw_grounded = true;
    fixture.settings.bus.read_back = _i ? READ_BACK_YES : READ_BACK_AUTO;
    expect(&fixture, 1, "If R/W is tied to ground, set read_back = no");
}
END_TEST

START_TEST(a_port_that_cannot_turn_is_named)
{
    struct fixture fixture = set_up(BOARD_PARPORT, "winamp");

    fixture.knobs->output_only = true;
    expect(&fixture, 0, "cannot switch its data pins to input");
}
END_TEST

START_TEST(a_broken_wire_to_the_second_controller_is_named)
{
    struct fixture fixture = set_up(BOARD_I2C, "rs=0 rw=1 e=2 e2=3 d4=4 d5=5 d6=6 d7=7");

    fixture.board->map.pins[SIGNAL_E2].wired = false;
    expect(&fixture, 1, "Check the wire to e2");
}
END_TEST

START_TEST(a_missing_device_is_named)
{
    struct fixture fixture = set_up(BOARD_I2C, "common");

    fixture.knobs->address = 0x3F;
    expect(&fixture, 1, "no answer at address 0x27");
}
END_TEST

START_TEST(another_backpack_is_recognised)
{
    static const struct {
        const char *real, *configured, *advice;
    } boards[] = {
        { "mjkdz", "common", "It answers with wiring = mjkdz" },
        { "lcdproc", "common", "It answers with wiring = lcdproc" },
        { "common", "lcdproc", "It answers with wiring = common" },
        { "common", "mjkdz", "the wrong way round, wiring = lcm1602" },
    };
    struct fixture fixture = set_up(BOARD_I2C, boards[_i].real);

    fixture.settings.bus.map = wiring_map(wiring_find(boards[_i].configured));
    expect(&fixture, 1, boards[_i].advice);
}
END_TEST

/* Cases 0 to 7 are the lines of an 8-bit cable, and 8 to 11 those of a backpack. */
static int line_of(int index)
{
    return index < 8 ? index : index - 4;
}

static struct fixture set_up_case(int index)
{
    return index < 8 ? set_up(BOARD_PARPORT, "winamp") : set_up(BOARD_I2C, "common");
}

START_TEST(a_stuck_line_is_named)
{
    const bool high = _i % 2;
    const int line = line_of(_i / 2);
    struct fixture fixture = set_up_case(_i / 2);
    char expected[80];

    *(high ? &fixture.knobs->stuck_high : &fixture.knobs->stuck_low) = 1 << line;
    snprintf(expected, sizeof expected, "D%d (pin %u here, pin %d of the panel) is stuck %s", line,
             fixture.settings.bus.map.pins[line].number, line + 7, high ? "high" : "low");
    expect(&fixture, 1, expected);
}
END_TEST

static void swap(struct fixture *fixture, int a, int b)
{
    fixture->board->map.pins[a] = fixture->settings.bus.map.pins[b];
    fixture->board->map.pins[b] = fixture->settings.bus.map.pins[a];
}

START_TEST(swapped_lines_are_named)
{
    const int line = line_of(_i);

    for (int other = line + 1; other <= SIGNAL_D7; other++) {
        struct fixture fixture = set_up_case(_i);
        char expected[80];

        swap(&fixture, line, other);
        snprintf(expected, sizeof expected, "data lines D%d and D%d are swapped", line, other);
        expect(&fixture, 1, expected);
    }
}
END_TEST

START_TEST(reversed_lines_get_the_map_that_fits)
{
    struct fixture fixture = set_up(BOARD_I2C, "common");

    swap(&fixture, SIGNAL_D4, SIGNAL_D7);
    swap(&fixture, SIGNAL_D5, SIGNAL_D6);
    expect(&fixture, 1,
           "reverse order.\n  Rewire them, or set pins = rs=0 rw=1 e=2 backlight=3 d4=7 d5=6 d6=5 "
           "d7=4");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_sound_panel_passes, 0, 4);
    tcase_add_test(tests, a_panel_that_may_not_be_read_is_not);
    tcase_add_loop_test(tests, a_panel_that_does_not_answer_never_passes, 0, 2);
    tcase_add_test(tests, a_port_that_cannot_turn_is_named);
    tcase_add_test(tests, a_broken_wire_to_the_second_controller_is_named);
    tcase_add_test(tests, a_missing_device_is_named);
    tcase_add_loop_test(tests, another_backpack_is_recognised, 0, 4);
    tcase_add_loop_test(tests, a_stuck_line_is_named, 0, 2 * 12);
    tcase_add_loop_test(tests, swapped_lines_are_named, 0, 11);
    tcase_add_test(tests, reversed_lines_get_the_map_that_fits);
}
