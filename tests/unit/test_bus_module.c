/* The whole driver on controllers with an I2C port of their own, and on their backlight chips. */
#include <string.h>

#include "common/color.h"
#include "common/macros.h"
#include "drivers/bus/deadline.h"
#include "tests/fake/fixture.h"
#include "tests/support/panels.h"
#include "tests/support/unit.h"

static struct fixture module(const char *name, int columns, int rows, int led_address)
{
    const struct wiring *wiring = wiring_find(name);
    struct fixture f = fixture_new(BOARD_I2C, 0, "");

    /* The slowest oscillators: an ST7032's 350 kHz is to its 380 as 249 is to 270. */
    f.board->emulator.module = (struct emulator_module){
        wiring->controller,
        columns,
        rows,
        .oscillator_khz = wiring->controller == CONTROLLER_ST7032 ? 249 : 190,
    };
    f.knobs->own_port = true;
    f.knobs->address = wiring->address;
    f.knobs->led_address = led_address;
    board_power_cycle(f.board);
    f.settings.bus.wiring = wiring;
    f.settings.bus.address = wiring->address;
    f.settings.controller = wiring->controller;
    f.settings.columns = columns;
    f.settings.rows = rows;
    f.settings.rom = wiring->controller == CONTROLLER_AIP31068 ? ROM_A00 : ROM_0D;
    f.settings.supply = SUPPLY_3V3;
    f.settings.contrast = 50;
    f.settings.repair_interval_s = 10;
    return f;
}

static void finish(struct fixture *f, struct display *display)
{
    display_free(display);
    ck_assert_int_eq(f->knobs->harmful, 0);
    fixture_free(f);
}

/* Row y is a run of letters from `first` + y, and ends in a backslash, which needs a glyph. */
static void draw_letters(const struct fixture *f, struct display *display, char first)
{
    struct frame frame = panels_frame(&f->settings, "");

    for (int y = 0; y < frame.rows; y++)
        for (int x = 0; x < frame.columns; x++)
            frame.cells[y][x] =
                cell_of_char((uint32_t)(x + 1 < frame.columns ? first + x + y : '\\'));
    ck_assert_int_eq(display_draw(display, &frame), 0);
}

static void expect_letters(const struct fixture *f, const struct display *display, char first)
{
    const int last = f->settings.columns - 1;
    struct glass glass;

    display_glass(display, &glass);
    for (int y = 0; y < f->settings.rows; y++) {
        const struct emulator_cell glyph = emulator_cell(&f->board->emulator, last, y);
        char text[FRAME_MAX_COLUMNS] = "";

        for (int x = 0; x < last; x++)
            text[x] = (char)(first + x + y);
        fixture_expect(f, y, text);
        ck_assert_uint_lt(glyph.code, 8); /* 8 to 15 may be ROM on these chips */
        ck_assert_mem_eq(glyph.dots, glass.cells[y][last].dots.rows, CELL_HEIGHT);
    }
}

static void repair_for_ten_seconds(struct display *display)
{
    for (uint64_t us = 0; (us += display_repair_period_us(display)) <= SECONDS(10);) {
        deadline_wait(deadline_now_ns() + display_repair_period_us(display) * NS_PER_US);
        do
            ck_assert_int_eq(display_repair(display), 0);
        while (display_repairing(display));
    }
}

static const struct {
    const char *name;
    int columns, rows;
} controllers[] = {
    { "aip31068", 16, 2 }, { "aip31068", 20, 4 }, { "st7032", 16, 2 },
    { "st7032", 8, 2 },    { "us2066", 16, 2 },   { "us2066", 20, 4 },
};

static const struct {
    uint32_t hz;
    bool hidden;
    int smbus_only, longest, clock_setting;
    enum usb_bridge bridge;
} adapters[] = {
    { .hz = 100000 },
    { .hz = 200000 },
    { .hz = 400000 },
    { .hz = 1000000 },
    { .hz = 400000, .hidden = true },
    { .hz = 100000, .smbus_only = 33 },
    { .hz = 100000, .smbus_only = 3 },
    { .hz = 100000, .smbus_only = 2 },
    { .hz = 100000, .longest = 11 },
    { .hz = 100000, .clock_setting = 100000, .bridge = BRIDGE_MCP2221 },
};

START_TEST(a_controller_starts_and_heals_on_every_adapter)
{
    for (size_t i = 0; i < ARRAY_SIZE(adapters); i++) {
        struct fixture f =
            module(controllers[_i].name, controllers[_i].columns, controllers[_i].rows, 0);

        board_set_clock(f.board, adapters[i].hz, !adapters[i].hidden);
        f.knobs->smbus_only = adapters[i].smbus_only;
        f.knobs->longest = adapters[i].longest;
        f.settings.bus.i2c_clock_hz = adapters[i].clock_setting;
        if (adapters[i].bridge)
            board_use_bridge(f.board, adapters[i].bridge);

        struct display *display = panels_open(&f.settings);
        const unsigned blankings = f.board->emulator.chips[0].blankings;

        ck_assert_uint_eq(blankings, f.settings.controller == CONTROLLER_US2066);
        draw_letters(&f, display, 'A');
        expect_letters(&f, display, 'A');
        repair_for_ten_seconds(display);
        ck_assert_uint_eq(f.board->emulator.chips[0].blankings, blankings);
        board_power_cycle(f.board);
        draw_letters(&f, display, 'a');
        /* Until the next round, addresses may fall outside a chip that is in one-line mode. */
        f.board->emulator.violations[VIOLATION_ADDRESS] = 0;
        repair_for_ten_seconds(display);
        expect_letters(&f, display, 'a');
        finish(&f, display);
    }
}
END_TEST

START_TEST(a_start_works_from_any_point_of_an_interrupted_one)
{
    struct fixture f = module(_i ? "us2066" : "st7032", 16, 2, 0);
    struct display *display = display_new(&f.settings);

    draw_letters(&f, display, 'A');
    for (int bytes = 2; bytes < 60; bytes++) {
        board_power_cycle(f.board);
        f.knobs->cut_after = bytes;
        ck_assert_int_eq(display_open(display), -1);
        ck_assert_int_eq(display_open(display), 0);
        expect_letters(&f, display, 'A');
        ck_assert_uint_eq(f.board->emulator.chips[0].contrast, _i ? 127 : 32);
        display_free(display);
        display = display_new(&f.settings);
        draw_letters(&f, display, 'A');
    }
    finish(&f, display);
}
END_TEST

START_TEST(an_unplugged_module_is_noticed_at_the_next_check)
{
    struct fixture f = module("grove", 16, 2, 0);
    struct display *display = panels_open(&f.settings);

    draw_letters(&f, display, 'A');
    board_unplug(f.board);
    ck_assert_int_eq(display_repair(display), -1);
    ck_assert_int_eq(display_open(display), -1);
    ck_assert_ptr_nonnull(strstr(display_error(display), "no answer at address 0x3e"));
    board_power_cycle(f.board);
    f.knobs->unplugged = false;
    ck_assert_int_eq(display_open(display), 0);
    expect_letters(&f, display, 'A');
    finish(&f, display);
}
END_TEST

START_TEST(a_full_frame_is_two_transfers)
{
    struct fixture f = module("aip31068", 16, 2, 0);
    struct display *display = panels_open(&f.settings);
    const struct frame frame = panels_frame(&f.settings, "abcdefghijklmnop\nabcdefghijklmnop");

    f.knobs->bus_ns = f.knobs->calls = 0;
    panels_draw(display, &frame);
    ck_assert_int_eq(f.knobs->calls, 2);
    ck_assert_int_eq(f.knobs->bus_ns, 2 * (11 + 9 * (3 + 16)) * 10000);
    finish(&f, display);
}
END_TEST

START_TEST(an_st7032_boosts_only_a_low_supply_and_takes_a_contrast)
{
    struct fixture f = module("st7032", 16, 2, 0);
    const struct emulator_chip *chip = &f.board->emulator.chips[0];

    f.knobs->five_volts = _i;
    f.settings.supply = _i ? SUPPLY_5V : SUPPLY_3V3;

    struct display *display = panels_open(&f.settings);
    struct frame frame = panels_frame(&f.settings, "");

    ck_assert(chip->booster == !_i);
    frame.contrast = 100;
    panels_draw(display, &frame);
    ck_assert_uint_eq(chip->contrast, 63);
    draw_letters(&f, display, 'A');
    expect_letters(&f, display, 'A');
    ck_assert_uint_eq(chip->contrast, 32);
    finish(&f, display);
}
END_TEST

START_TEST(an_oled_dims_by_its_contrast_and_goes_dark_by_switching_off)
{
    struct fixture f = module("us2066", 20, 4, 0);
    const struct emulator_chip *chip = &f.board->emulator.chips[0];
    struct display *display = panels_open(&f.settings);
    struct frame frame = panels_frame(&f.settings, "kept");

    ck_assert_uint_eq(chip->rom, 0x08);
    /* At the lowest levels the parameter reads as Clear or Home, which must mislead no one. */
    for (frame.backlight.level = 100; frame.backlight.level > 0; frame.backlight.level--) {
        panels_draw(display, &frame);
        ck_assert_int_eq(chip->contrast, frame.backlight.level / 2 * 255 / 100);
        fixture_expect(&f, 0, "kept ");
    }
    panels_draw(display, &frame);
    repair_for_ten_seconds(display);
    ck_assert(!chip->display_on);
    finish(&f, display);
}
END_TEST

START_TEST(an_oled_gets_its_segment_order_and_its_rom_from_a_warm_start)
{
    static const char *const names[] = { "us2066", "nhd-0216aw", "nhd-0216mw" };
    struct fixture f = module(names[_i], 16, 2, 0);
    struct emulator_chip *chip = &f.board->emulator.chips[0];

    chip->display_on = true;
    chip->segment_pins = 0xFF;

    struct display *display = panels_open(&f.settings);

    ck_assert_uint_eq(chip->rom, 0x08);
    ck_assert_uint_eq(chip->segment_pins, _i ? 0x00 : 0x10);
    draw_letters(&f, display, 'A');
    repair_for_ten_seconds(display);
    expect_letters(&f, display, 'A');
    finish(&f, display);
}
END_TEST

START_TEST(only_the_glyph_slots_that_exist_are_used)
{
    struct fixture f = module("st7032", 16, 2, 0);
    unsigned used = 0;

    f.settings.absent_slots = _i ? 8 : 2;

    struct display *display = panels_open(&f.settings);
    const struct frame frame = panels_frame(&f.settings, "ąćęłńśźżčšé");

    panels_draw(display, &frame);
    for (int x = 0; x < 10; x++) {
        const struct emulator_cell cell = emulator_cell(&f.board->emulator, x, 0);

        used |= cell.custom ? 1U << cell.code : 0;
    }
    ck_assert_uint_eq(used, _i ? 0 : 0x3F);
    ck_assert_uint_eq(emulator_cell(&f.board->emulator, 10, 0).code, 0x82); /* é is in ROM 0D */
    finish(&f, display);
}
END_TEST

static const struct {
    const char *name;
    int led_address;
    int white, red_at_40; /* the light that results; one colour counts as blue */
} boards[] = {
    { "grove-rgb", 0x62, 0xFFFFFF, 0x660000 },
    { "grove-rgb-v5", 0x30, 0xFFFFFF, 0x660000 },
    { "waveshare", 0x6B, 0x0000FF, 0x000066 },
    { "waveshare-rgb", 0x60, 0xFFFFFF, 0x660000 },
    { "dfrobot", 0x60, 0x0000FF, 0x000066 },
    { "dfrobot-rgb", 0x60, 0xFFFFFF, 0x660000 },
    { "dfrobot-rgb-v1.1", 0x6B, 0xFFFFFF, 0x660000 },
    { "dfrobot-rgb-v2", 0x2D, 0xFFFFFF, 0x660000 },
};

START_TEST(a_board_lights_dims_colours_and_heals)
{
    struct fixture f = module(boards[_i].name, 16, 2, boards[_i].led_address);

    f.knobs->smbus_only = _i % 2 ? 2 : 0;

    struct display *display = panels_open(&f.settings);
    struct frame frame = panels_frame(&f.settings, "");

    ck_assert_int_eq(f.knobs->led_light, boards[_i].white);
    if (boards[_i].led_address == 0x6B) /* the current that the board's maker sets */
        ck_assert_uint_eq(f.board->module.led_registers[0x03],
                          boards[_i].white == COLOR_WHITE ? 0x04 : 0x00);
    frame.backlight = (struct backlight){ true, 40, 0xFF0000 };
    panels_draw(display, &frame);
    ck_assert_int_eq(f.knobs->led_light, boards[_i].red_at_40);
    board_power_cycle(f.board);
    repair_for_ten_seconds(display);
    ck_assert_int_eq(f.knobs->led_light, boards[_i].red_at_40);
    frame.backlight.on = false;
    panels_draw(display, &frame);
    ck_assert_int_eq(f.knobs->led_light, 0);

    f.knobs->led_address = 0;
    frame.backlight.on = true;
    panels_draw(display, &frame);
    ck_assert_ptr_nonnull(strstr(display_backlight_error(display), "no answer from the backlight"));
    f.knobs->led_address = boards[_i].led_address;
    board_power_cycle(f.board);
    repair_for_ten_seconds(display);
    ck_assert_int_eq(f.knobs->led_light, boards[_i].red_at_40);
    ck_assert_str_eq(display_backlight_error(display), "");
    finish(&f, display);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_controller_starts_and_heals_on_every_adapter, 0,
                        ARRAY_SIZE(controllers));
    tcase_add_loop_test(tests, a_start_works_from_any_point_of_an_interrupted_one, 0, 2);
    tcase_add_test(tests, an_unplugged_module_is_noticed_at_the_next_check);
    tcase_add_test(tests, a_full_frame_is_two_transfers);
    tcase_add_loop_test(tests, an_st7032_boosts_only_a_low_supply_and_takes_a_contrast, 0, 2);
    tcase_add_test(tests, an_oled_dims_by_its_contrast_and_goes_dark_by_switching_off);
    tcase_add_loop_test(tests, an_oled_gets_its_segment_order_and_its_rom_from_a_warm_start, 0, 3);
    tcase_add_loop_test(tests, only_the_glyph_slots_that_exist_are_used, 0, 2);
    tcase_add_loop_test(tests, a_board_lights_dims_colours_and_heals, 0, ARRAY_SIZE(boards));
}
