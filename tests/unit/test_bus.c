/* What every bus must do, on every named wiring and on some awkward ones. */
#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "tests/fake/fixture.h"
#include "tests/support/unit.h"

#define LOW_DATA " d0=2 d1=3 d2=4 d3=5"

static const struct hardware {
    enum board_bus bus;
    enum expander_kind expander;
    const char *pins;
} awkward[] = {
    { .bus = BOARD_I2C, EXPANDER_PCF8574, .pins = "rs=0 e2=1 e=2 backlight=3 d4=4 d5=5 d6=6 d7=7" },
    { .bus = BOARD_I2C,
      EXPANDER_MCP23017,
      .pins = "rs=0 rw=1 e=2 backlight=8 d4=4 d5=5 d6=6 d7=7" },
    { .bus = BOARD_I2C,
      EXPANDER_MCP23017,
      .pins = "rs=15 rw=1 e=0 e2=14 backlight=!13 d4=6 d5=7 d6=8 d7=9" LOW_DATA },
    { .bus = BOARD_PARPORT, .pins = "rs=6 e=8 e2=9 backlight=1 d4=2 d5=14 d6=16 d7=17" },
    { .bus = BOARD_PARPORT, .pins = "rs=16 rw=14 e=1 d4=2 d5=3 d6=4 d7=5" },
    { .bus = BOARD_PARPORT, .pins = "rs=!16 rw=!14 e=!1 d4=!2 d5=3 d6=!9 d7=5" },
    { .bus = BOARD_GPIO, .pins = "rs=!7 rw=!11 e=!8 d4=!25 d5=24 d6=23 d7=!18" },
    { .bus = BOARD_GPIO, .pins = "rs=7 rw=11 e=8 backlight=!17 d4=25 d5=24 d6=23 d7=53" },
    { .bus = BOARD_GPIO,
      .pins = "rs=!7 rw=11 e=!8 e2=22 backlight=17 d4=25 d5=24 d6=23 d7=18" LOW_DATA },
};

/* The awkward wirings, then the named ones, that this build can drive. No pins past the last. */
static struct hardware hardware_at(int index)
{
    for (size_t i = 0;; i++) {
        const struct wiring *named = wiring_at(i - ARRAY_SIZE(awkward));
        struct hardware hardware = i < ARRAY_SIZE(awkward) ? awkward[i] : (struct hardware){ 0 };

        if (named && !named->pins)
            continue;
        if (named)
            hardware = (struct hardware){ wiring_bus(named) == &bus_type_gpio      ? BOARD_GPIO
                                          : wiring_bus(named) == &bus_type_parport ? BOARD_PARPORT
                                                                                   : BOARD_I2C,
                                          named->expander, named->pins };
#ifndef HAVE_GPIOD
        if (hardware.bus == BOARD_GPIO)
            continue;
#endif
        if (index-- == 0)
            return hardware;
    }
}

static struct fixture fixture_of(int index)
{
    const struct hardware hardware = hardware_at(index);
    struct fixture f = fixture_new(hardware.bus, hardware.expander, hardware.pins);

    ck_assert_msg(!bus_check(&f.settings.bus, &f.error), "%s", f.error.text);
    return f;
}

/* So that a stray pulse on E, which is a whole write there, does nothing. */
static void rests_low_if_eight_bits_wide(const struct fixture *f)
{
    if (f->bus->eight_bit)
        ck_assert_uint_eq(f->board->emulator.signals & (SIGNALS_RS | SIGNALS_DATA), 0);
}

static void shows_text_from_a_cold_and_a_warm_start(struct fixture *f)
{
    fixture_fill(f);
    emulator_inject_fault(&f->board->emulator, FAULT_LOST_NIBBLE);
    fixture_fill(f);
    ck_assert_int_eq(fixture_print(f, 1, 0x40, "Second row"), 0);
    fixture_expect(f, 1, "Second row");
    rests_low_if_eight_bits_wide(f);
}

static int set_backlight(struct fixture *f, bool on, int color)
{
    const struct backlight_driver *driver = &f->bus->backlight;
    struct backlight_output output = { on, 100, color, 50 };

    return driver->set(driver->context, &output, driver->features);
}

static void switches_the_backlight_and_nothing_else(struct fixture *f)
{
    const struct emulator *emulator = &f->board->emulator;
    uint64_t writes = emulator->writes;
    bool wired = f->board->map.pins[SIGNAL_BACKLIGHT].wired;

    ck_assert(emulator_lit(emulator) == wired);
    ck_assert_int_eq(set_backlight(f, false, 0xFFFFFF), 0);
    ck_assert_uint_eq(emulator->signals & SIGNALS_BACKLIGHT, 0);
    ck_assert_uint_eq(emulator->writes, writes);
    ck_assert_int_eq(fixture_print(f, 1, 0, "dark"), 0);
    ck_assert(!emulator_lit(emulator));
    ck_assert_int_eq(set_backlight(f, true, 0xFFFFFF), 0);
    ck_assert_uint_eq(emulator->signals & SIGNALS_BACKLIGHT,
                      pin_map_wired(&f->board->map) & SIGNALS_BACKLIGHT);
}

static void reads_status_and_data(struct fixture *f)
{
    unsigned chip = f->board->map.pins[SIGNAL_E2].wired;
    const uint8_t *ddram = f->board->emulator.chips[chip].ddram;
    uint8_t bytes[45];

    f->settings.bus.read_back = READ_BACK_YES;
    fixture_fill(f);
    ck_assert(f->bus->readable);
    for (int proven = 0; proven < 2; proven++) {
        f->bus->reads_verified = proven;
        ck_assert_int_eq(fixture_print(f, (uint8_t)(1U << chip), 0x51, "abc"), 0);
        ck_assert_int_eq(f->bus->ops->read(f->bus, chip, BUS_INSTRUCTION, bytes, 1, 0), 0);
        ck_assert_uint_eq(bytes[0], 0x54);
        ck_assert_int_eq(fixture_print(f, (uint8_t)(1U << chip), 0, ""), 0);
        ck_assert_int_eq(f->bus->ops->read(f->bus, chip, BUS_DATA, bytes, 45, SHORT_US), 0);
        ck_assert_mem_eq(bytes, ddram, 40);
        ck_assert_mem_eq(bytes + 40, ddram + 0x40, 5);
        ck_assert_uint_eq(f->board->emulator.signals & (SIGNALS_RW | SIGNALS_ENABLE), 0);
        rests_low_if_eight_bits_wide(f);
    }
}

static void names_the_device_when_it_fails(struct fixture *f)
{
    f->knobs->error = EIO;
    ck_assert_int_eq(fixture_print(f, 1, 0, "lost"), -1);
    ck_assert_ptr_nonnull(strstr(f->bus->error.text, f->settings.bus.device));
    f->knobs->error = 0;
    f->knobs->open_error = EACCES;
    ck_assert_ptr_nonnull(strstr(fixture_refusal(f), "add the daemon's user to the group"));
    f->knobs->open_error = ENOENT;
    ck_assert_ptr_nonnull(strstr(fixture_refusal(f), "does not exist; "));
    f->knobs->open_error = 0;
    fixture_fill(f);
}

START_TEST(a_wiring_works)
{
    struct fixture f = fixture_of(_i);

    shows_text_from_a_cold_and_a_warm_start(&f);
    ck_assert(f.bus->readable ==
              (f.board->bus == BOARD_I2C && f.knobs->expander == EXPANDER_PCF8574 &&
               f.board->map.pins[SIGNAL_RW].wired));
    switches_the_backlight_and_nothing_else(&f);
    if (f.board->map.pins[SIGNAL_RW].wired)
        reads_status_and_data(&f);
    names_the_device_when_it_fails(&f);
    fixture_free(&f);
}
END_TEST

START_TEST(three_pins_give_the_nearest_of_seven_colours)
{
    static const int colors[][2] = { { 0xFF0000, 1 }, { 0x003000, 2 }, { 0x2020C0, 4 },
                                     { 0xFF8000, 3 }, { 0xFF4000, 1 }, { 0x909090, 7 } };
    struct fixture f = _i ? fixture_new(BOARD_I2C, EXPANDER_MCP23017, "piplate")
                          : fixture_new(BOARD_PARPORT, 0,
                                        "rs=6 e=8 d4=2 d5=3 d6=4 d7=5 "
                                        "backlight=1 backlight2=!14 backlight3=16");

    fixture_fill(&f);
    ck_assert_uint_eq(f.bus->backlight.features, BACKLIGHT_SWITCH | BACKLIGHT_COLOR);
    for (size_t i = 0; i < ARRAY_SIZE(colors); i++) {
        ck_assert_int_eq(set_backlight(&f, true, colors[i][0]), 0);
        ck_assert_int_eq(f.board->emulator.signals >> SIGNAL_BACKLIGHT, colors[i][1]);
    }
    fixture_free(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    int count = 0;

    while (hardware_at(count).pins)
        count++;
    tcase_add_loop_test(tests, a_wiring_works, 0, count);
    tcase_add_loop_test(tests, three_pins_give_the_nearest_of_seven_colours, 0, 2);
}
