/* The emulator against the datasheets, driven pin by pin with none of the drivers' code. */
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/pins.h"
#include "drivers/emulator/emulator.h"
#include "tests/support/unit.h"

enum { RS = SIGNALS_RS, RW = SIGNALS_RW, E = 1 << SIGNAL_E, E2 = 1 << SIGNAL_E2 };
enum { US = 1000, AT_LEISURE = 20000 * US };

struct host {
    struct emulator emulator;
    uint64_t now_ns;
    unsigned enable;
    bool narrow;
};

static struct host host_of(struct emulator_module module)
{
    struct host host = { .now_ns = AT_LEISURE, .enable = E };

    emulator_init(&host.emulator, &module, 0, 0);
    return host;
}

static void step(struct host *host, uint64_t after_ns, unsigned signals)
{
    host->now_ns += after_ns;
    emulator_drive(&host->emulator, signals, !(signals & RW), host->now_ns);
}

static uint8_t pulse(struct host *host, unsigned signals)
{
    step(host, US, signals);
    step(host, US, signals | host->enable);

    uint8_t sensed = emulator_sense(&host->emulator, host->now_ns + US);

    step(host, US, signals);
    return sensed;
}

static uint8_t access_at_once(struct host *host, unsigned signals)
{
    uint8_t high = pulse(host, signals);

    if (!host->narrow)
        return high;
    return (uint8_t)((high & 0xF0) | pulse(host, (signals & ~0xFFU) | (signals & 0x0F) << 4) >> 4);
}

static uint8_t access_byte(struct host *host, unsigned signals)
{
    host->now_ns += AT_LEISURE;
    return access_at_once(host, signals);
}

/* Words: an instruction in hexadecimal, or 'text, or =XX for a data byte. */
static void run(struct host *host, const char *script)
{
    for (; *script; script += strspn(script, " ")) {
        size_t length = strcspn(script, " ");

        for (size_t i = 1; *script == '\'' && i < length; i++)
            access_byte(host, RS | (uint8_t)script[i]);
        if (*script != '\'')
            access_byte(host, (unsigned)strtoul(script + (*script == '='), NULL, 16) |
                                  (*script == '=' ? RS : 0));
        script += length;
    }
}

/* Rows between bars, without trailing blanks; # for a row that is not driven. */
static void assert_picture(const struct host *host, const char *expected)
{
    const struct emulator *emulator = &host->emulator;
    char picture[200] = "";
    size_t length = 0;

    for (int row = 0; row < emulator->module.rows; row++) {
        for (int column = 0; column < emulator->module.columns; column++)
            picture[length++] = (char)emulator_cell(emulator, column, row).code;
        while (length > 0 && picture[length - 1] == ' ')
            length--;
        if (!emulator_cell(emulator, 0, row).driven)
            picture[length++] = '#';
        picture[length++] = '|';
    }
    picture[length - 1] = '\0';
    ck_assert_str_eq(picture, expected);
    ck_assert_uint_eq(emulator_violations(emulator), 0);
}

#define SIZE(x, y) .columns = (x), .rows = (y)

static const struct {
    struct emulator_module module;
    const char *script, *picture;
} scripts[] = {
    { { SIZE(16, 2) }, "'a", "#|#" },
    { { SIZE(16, 2) }, "0C 'a", "a|#" },
    { { SIZE(20, 4) }, "38 0C 'a C0 'b 94 'c D4 'd", "a|b|c|d" },
    { { SIZE(16, 4) }, "38 0C 90 'c D0 'd", "||c|d" },
    { { SIZE(8, 2) }, "38 0C A7 'xa E7 'xb", "b|a" },
    { { SIZE(8, 2) }, "38 0C 04 'ax C0 'bx 18 1C 1C", "xa|xb" },
    { { SIZE(16, 1) }, "38 0C 'a C0 'b", "a       b" },
    { { SIZE(16, 1), .linear = true }, "30 0C 88 'b CF 'xa", "a       b" },
    { { SIZE(8, 2) }, "38 0C 'abc C0 'def 18", "bc|ef" },
    { { SIZE(8, 2) }, "38 0C 'abc 1C 02 'x", "xbc|" },
    { { SIZE(8, 2) }, "38 0C 'abc 10 10 'x 14 'y", "axcy|" },
    { { SIZE(8, 2) }, "38 0C 87 07 'abc", "    abc|" },
    { { SIZE(8, 2) }, "38 0C 'abc 1C 04 40 01 'xy", "xy|" },
    { { SIZE(8, 2) }, "38 0C 'a 40 'b", "a|" },
    { { SIZE(8, 2) }, "38 0C 'a 08", "#|#" },
    { { .controller = CONTROLLER_KS0073, SIZE(20, 4) }, "38 0C A0 'b", "||#|#" },
    { { .controller = CONTROLLER_KS0073, SIZE(20, 4) },
      "3C 09 38 0C 93 '_b C0 'c E0 'd F3 '_a 93 =20 F3 =20",
      "a|b|c|d" },
    { { .controller = CONTROLLER_KS0073, SIZE(8, 2) }, "38 0C 3C 08 40 'x 38 80 'a", "a|" },
    { { .controller = CONTROLLER_WS0010, SIZE(8, 2) }, "38 0C 'a 13", "#|#" },
    { { .controller = CONTROLLER_WS0010, SIZE(8, 2) }, "38 0C 'a 1F", "#|#" },
    { { .controller = CONTROLLER_WS0010, SIZE(8, 2) }, "38 0C 'a 13 17 'b", "ab|" },
};

START_TEST(instructions_give_the_datasheets_picture)
{
    struct host host = host_of(scripts[_i].module);

    run(&host, scripts[_i].script);
    assert_picture(&host, scripts[_i].picture);
}
END_TEST

START_TEST(each_of_two_controllers_has_its_own_half)
{
    struct host host = host_of((struct emulator_module){ SIZE(40, 4) });

    host.enable = E | E2;
    run(&host, "38 0C 'a");
    host.enable = E2;
    run(&host, "C0 'b");
    assert_picture(&host, "a||a|b");
    ck_assert_uint_eq(host.emulator.writes, 5);
}
END_TEST

START_TEST(glyphs_and_the_cursor_show_in_both_fonts)
{
    struct host host = host_of((struct emulator_module){ SIZE(8, 1) });

    run(&host, "30 0F 7F =01 =E2 50 =03 5A =04 80 =00 =0A =03");
    ck_assert_uint_eq(host.emulator.chips[0].cgram[63], 0x01);
    ck_assert_uint_eq(emulator_cell(&host.emulator, 0, 0).dots[0], 0x02);
    ck_assert_uint_eq(emulator_cell(&host.emulator, 1, 0).dots[0], 0x03);
    ck_assert_int_eq(emulator_cell(&host.emulator, 1, 0).dot_rows, 8);
    ck_assert(!emulator_cell(&host.emulator, 2, 0).underline);
    ck_assert(emulator_cell(&host.emulator, 3, 0).underline);
    ck_assert(emulator_cell(&host.emulator, 3, 0).blinking);
    run(&host, "34");
    ck_assert_int_eq(emulator_cell(&host.emulator, 2, 0).dot_rows, 11);
    ck_assert_uint_eq(emulator_cell(&host.emulator, 2, 0).dots[0], 0x03);
    ck_assert_uint_eq(emulator_cell(&host.emulator, 2, 0).dots[10], 0x04);
}
END_TEST

START_TEST(reads_give_the_flag_the_counter_and_data)
{
    struct host host = host_of((struct emulator_module){ SIZE(8, 2), .oscillator_khz = 135 });

    run(&host, _i ? "20" : "30");
    host.narrow = _i;
    run(&host, _i ? "28 'abc 80 'x" : "38 'abc 80 'x");
    ck_assert_uint_eq(access_byte(&host, RS | RW), 'x'); /* stale: no address was set */
    run(&host, "81");
    ck_assert_uint_eq(access_byte(&host, RS | RW), 'b');
    ck_assert_uint_eq(access_byte(&host, RS | RW), 'c');

    uint64_t done_ns = host.now_ns + 2 * 43 * US;

    host.now_ns = done_ns - 8 * US;
    ck_assert_uint_eq(access_at_once(&host, RW), 0x82);
    host.now_ns = done_ns;
    ck_assert_uint_eq(access_at_once(&host, RW), 0x02);
    ck_assert_uint_eq(access_byte(&host, RW), 0x03);
    ck_assert_uint_eq(emulator_violations(&host.emulator), 0);
}
END_TEST

static const struct {
    enum controller_kind controller;
    const char *pulses;
} procedures[] = {
    { CONTROLLER_HD44780, "3F 3F 3F 2F" },
    { CONTROLLER_WS0010, "0F 0F 0F 0F 0F 2F" },
};

/* With each of the 16 nibbles pending, from 4 bits in step, and from 8 bits. */
START_TEST(the_datasheets_procedures_get_in_step_from_any_state)
{
    for (int state = 0; state < 18; state++) {
        struct host host =
            host_of((struct emulator_module){ procedures[_i].controller, SIZE(8, 2) });

        if (state < 17)
            run(&host, "20");
        if (state < 16)
            access_byte(&host, (unsigned)state << 4);
        run(&host, procedures[_i].pulses);
        host.narrow = true;
        run(&host, "28 01 06 0C 'in C0 'step");
        assert_picture(&host, "in|step");
    }
}
END_TEST

/* Each is a sound access but for one figure, and ends at the first step without a time. */
static const struct {
    enum emulator_violation violation;
    struct {
        uint64_t after_ns;
        unsigned signals;
    } steps[5];
} violations[] = {
    { VIOLATION_PULSE, { { US, E }, { 479, 0 } } },
    { VIOLATION_CYCLE, { { US, RW }, { US, RW | E }, { 600, RW }, { 599, RW | E } } },
    { VIOLATION_SETUP, { { US, RS }, { 59, RS | E } } },
    { VIOLATION_SETUP, { { US, E }, { US, E | 0x80 }, { 194, 0x80 } } },
    { VIOLATION_HOLD, { { US, E }, { US, E | RS } } },
    { VIOLATION_HOLD, { { US, E }, { US, 0x80 } } },
    { VIOLATION_HOLD, { { US, E }, { US, 0 }, { 19, RS } } },
    { VIOLATION_BUSY, { { US, E | 0x80 }, { US, 0x80 }, { 37 * US, E | 0x80 }, { US, 0x80 } } },
    { VIOLATION_BUSY, { { US, E | 1 }, { US, 1 }, { US, RS | RW }, { 1500 * US, RS | RW | E } } },
    { VIOLATION_CONTENTION, { { US, RW }, { US, RW | E | E2 } } },
    { VIOLATION_ADDRESS,
      { { US, E | 0xD0 }, { US, 0xD0 }, { US, RS }, { 50 * US, RS | E }, { US, RS } } },
};

START_TEST(each_violation_is_counted)
{
    struct host host = host_of((struct emulator_module){ SIZE(8, 2) });

    for (size_t i = 0; i < 5 && violations[_i].steps[i].after_ns; i++)
        step(&host, violations[_i].steps[i].after_ns, violations[_i].steps[i].signals);
    ck_assert_uint_eq(host.emulator.violations[violations[_i].violation], 1);
    ck_assert_uint_eq(emulator_violations(&host.emulator), 1);
}
END_TEST

START_TEST(haste_loses_writes_and_spoils_reads)
{
    struct host host = host_of((struct emulator_module){ SIZE(8, 2) });

    host.now_ns = 0;
    access_at_once(&host, 0x0C);
    ck_assert(!host.emulator.chips[0].display_on);
    step(&host, AT_LEISURE, RW);
    emulator_drive(&host.emulator, RW | E, true, host.now_ns + US);
    emulator_sense(&host.emulator, host.now_ns + US + 359);
    ck_assert_uint_eq(host.emulator.violations[VIOLATION_BUSY], 1);
    ck_assert_uint_eq(host.emulator.violations[VIOLATION_CONTENTION], 1);
    ck_assert_uint_eq(host.emulator.violations[VIOLATION_EARLY_READ], 1);
}
END_TEST

START_TEST(each_fault_shows_on_the_glass)
{
    struct host host = host_of((struct emulator_module){ SIZE(8, 2) });

    run(&host, "20");
    host.narrow = true;
    run(&host, "28 0C 'a =00");

    struct host sound = host;

    emulator_inject_fault(&host.emulator, (enum emulator_fault)_i);
    run(&host, "'b");
    run(&sound, "'b");

    bool differs = false;

    for (int cell = 0; cell < 6; cell++) {
        struct emulator_cell seen = emulator_cell(&host.emulator, cell % 3, cell / 3);
        struct emulator_cell right = emulator_cell(&sound.emulator, cell % 3, cell / 3);

        differs |= seen.driven != right.driven || seen.code != right.code ||
                   memcmp(seen.dots, right.dots, sizeof seen.dots) != 0;
    }
    ck_assert(differs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, instructions_give_the_datasheets_picture, 0, ARRAY_SIZE(scripts));
    tcase_add_test(tests, each_of_two_controllers_has_its_own_half);
    tcase_add_test(tests, glyphs_and_the_cursor_show_in_both_fonts);
    tcase_add_loop_test(tests, reads_give_the_flag_the_counter_and_data, 0, 2);
    tcase_add_loop_test(tests, the_datasheets_procedures_get_in_step_from_any_state, 0, 2);
    tcase_add_loop_test(tests, each_violation_is_counted, 0, ARRAY_SIZE(violations));
    tcase_add_test(tests, haste_loses_writes_and_spoils_reads);
    tcase_add_loop_test(tests, each_fault_shows_on_the_glass, 0, FAULT_KINDS);
}
