#include <string.h>

#include "common/macros.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "tests/support/unit.h"

/* Text, and how it is written back or the start of why it is refused. */
static const char *const texts[][2] = {
    { "", "" },
    { " D4=4,RS = 0\te2=010 ,backlight=!7 e=65535", "rs=0 e=65535 e2=10 backlight=!7 d4=4" },
    { "en=2", "\"en\" is not a signal; expected rs, rw, e, e2" },
    { "=2", "\"\" is not a signal" },
    { "rs=0 RS=1", "rs is given twice" },
    { "rs 0", "rs has no pin; expected rs=NUMBER" },
    { "rs=", "\"\" is not a pin for rs" },
    { "rs= e=2", "\"e=2\" is not a pin for rs" },
    { "rs=0x10", "\"0x10\" is not a pin for rs; expected a decimal number" },
    { "rs=-1", "\"-1\" is not a pin" },
    { "rs=! 1", "\"!\" is not a pin" },
    { "rs=65536", "\"65536\" is not a pin" },
    { "rs=99999999999999999999", "\"99999999999999999999\" is not a pin" },
};

static void assert_begins(const char *text, const char *start)
{
    ck_assert_msg(strncmp(text, start, strlen(start)) == 0, "\"%s\" is not \"%s...\"", text, start);
}

START_TEST(pin_maps_are_read_and_written)
{
    struct pin_map map = { .pins[SIGNAL_D7].wired = true };
    struct driver_error error;
    char text[PIN_MAP_TEXT_SIZE];
    int result = pin_map_parse(&map, texts[_i][0], &error);

    pin_map_format(&map, text);
    ck_assert_str_eq(text, result < 0 ? "d7=0" : texts[_i][1]);
    if (result < 0)
        assert_begins(error.text, texts[_i][1]);
}
END_TEST

START_TEST(every_named_wiring_is_sound)
{
    const struct wiring *wiring;

    for (size_t i = 0; (wiring = wiring_at(i)); i++) {
        struct bus_settings settings = { .type = wiring_bus(wiring),
                                         .wiring = wiring->pins ? NULL : wiring,
                                         .device = "/dev/x",
                                         .baud = wiring->baud,
                                         .expander = wiring->expander,
                                         .map = wiring_map(wiring),
                                         .keypad = wiring->expander == EXPANDER_MCP23017 };
        struct driver_error error;
        char text[PIN_MAP_TEXT_SIZE];

        pin_map_format(&settings.map, text);
        ck_assert_str_eq(text, wiring->pins ? wiring->pins : "");
        ck_assert_msg(!bus_check(&settings, &error), "%s", error.text);
        ck_assert_ptr_eq(wiring_find(wiring->name), wiring);
    }
    ck_assert_ptr_null(wiring_find("usual"));

    struct bus_settings mcp23008 = { &bus_type_virtual, .expander = EXPANDER_MCP23008 };

    ck_assert_ptr_eq(wiring_default(&mcp23008), wiring_find("Common"));
    mcp23008.type = &bus_type_i2c;
    ck_assert_ptr_eq(wiring_default(&mcp23008), wiring_find("adafruit"));
}
END_TEST

#define NIBBLE " d4=4 d5=5 d6=6 d7=7"

static const struct {
    struct bus_settings settings;
    const char *pins, *refusal;
} unworkable[] = {
    { { .type = &bus_type_gpio },
      "e=1 d4=4 d5=5 d6=6",
      "no pin is given for d7 rs; a panel needs" },
    { { .type = &bus_type_gpio },
      "rs=0 e=1 d0=8 d1=9" NIBBLE,
      "no pin is given for d2 d3; name all" },
    { { .type = &bus_type_i2c },
      "rs=0 e=1 backlight=!7" NIBBLE,
      "d7 and backlight are both on pin 7" },
    { { .type = &bus_type_i2c },
      "rs=8 e=1" NIBBLE,
      "rs cannot be on pin 8: this expander has bits 0" },
    { { .type = &bus_type_i2c, .expander = EXPANDER_MCP23017 },
      "rs=15 e=48" NIBBLE,
      "e cannot be on pin 48: an MCP23017" },
    { { .type = &bus_type_i2c, .expander = EXPANDER_MCP23017, .keypad = true },
      "rs=15 e=8" NIBBLE,
      "d4 cannot be on pin 4: the keypad" },
    { { .type = &bus_type_parport },
      "rs=1 e=10" NIBBLE,
      "e cannot be on pin 10: a parallel port's outputs" },
    { { .type = &bus_type_gpio, .read_back = READ_BACK_YES },
      "rs=0 e=1" NIBBLE,
      "read_back = yes needs a pin for rw" },
    { { .type = &bus_type_parport, .read_back = READ_BACK_YES },
      "rs=1 rw=14 e=8" NIBBLE,
      "e cannot be on pin 8: to read back" },
};

START_TEST(maps_that_cannot_work_are_refused)
{
    struct bus_settings settings = unworkable[_i].settings;
    struct driver_error error;

    ck_assert_int_eq(pin_map_parse(&settings.map, unworkable[_i].pins, &error), 0);
    ck_assert_str_eq(bus_check(&settings, &error), "panel.pins");
    assert_begins(error.text, unworkable[_i].refusal);
    settings.type = &bus_type_virtual;
    ck_assert_ptr_null(bus_check(&settings, &error));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, pin_maps_are_read_and_written, 0, ARRAY_SIZE(texts));
    tcase_add_test(tests, every_named_wiring_is_sound);
    tcase_add_loop_test(tests, maps_that_cannot_work_are_refused, 0, ARRAY_SIZE(unworkable));
}
