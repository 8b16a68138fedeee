#include "drivers/bus/wiring.h"

#include <strings.h>

#include "common/macros.h"
#include "drivers/bus/expander.h"
#include "drivers/bus/parport.h"

#define PARPORT_BYTE "d0=2 d1=3 d2=4 d3=5 d4=6 d5=7 d6=8 d7=9"

/* The first row for a bus and expander is their default. */
static const struct wiring wirings[] = {
    { "common", "YwRobot, DFRobot, SainSmart, Funduino and most unmarked backpacks", BUS_I2C,
      EXPANDER_PCF8574, 0x27, "rs=0 rw=1 e=2 backlight=3 d4=4 d5=5 d6=6 d7=7" },
    { "lcm1602", "Robot Arduino LCM1602", BUS_I2C, EXPANDER_PCF8574, 0x27,
      "rs=0 rw=1 e=2 backlight=!3 d4=4 d5=5 d6=6 d7=7" },
    { "mjkdz", "mjkdz, GY-I2CLCD", BUS_I2C, EXPANDER_PCF8574, 0x20,
      "rs=6 rw=5 e=4 backlight=!7 d4=0 d5=1 d6=2 d7=3" },
    { "lcdproc", "LCDd's default, ElectroFun LCDXIO", BUS_I2C, EXPANDER_PCF8574, 0x20,
      "rs=4 rw=5 e=6 backlight=!7 d4=0 d5=1 d6=2 d7=3" },
    { "lcdproc-pca9554", "LCDd's default on a PCA9554", BUS_I2C, EXPANDER_PCA9554, 0x20,
      "rs=4 rw=5 e=6 backlight=!7 d4=0 d5=1 d6=2 d7=3" },
    { "adafruit", "Adafruit 292 I2C/SPI backpack", BUS_I2C, EXPANDER_MCP23008, 0x20,
      "rs=1 e=2 backlight=7 d4=3 d5=4 d6=5 d7=6" },
    { "widehk", "WIDE.HK", BUS_I2C, EXPANDER_MCP23008, 0x20,
      "rs=4 rw=5 e=7 backlight=6 d4=0 d5=1 d6=2 d7=3" },
    { "jeelabs", "JeeLabs LCD Plug", BUS_I2C, EXPANDER_MCP23008, 0x20,
      "rs=4 e=6 backlight=7 d4=0 d5=1 d6=2 d7=3" },
    { "elecfreaks", "Elecfreaks", BUS_I2C, EXPANDER_MCP23008, 0x20,
      "rs=7 e=6 backlight=1 d4=5 d5=4 d6=3 d7=2" },
    { "piplate", "Adafruit RGB Pi plate", BUS_I2C, EXPANDER_MCP23017, 0x20,
      "rs=15 rw=14 e=13 backlight=!6 backlight2=!7 backlight3=!8 d4=12 d5=11 d6=10 d7=9" },
    { "raspberrypi", "the Raspberry Pi's header, as LCDd wires it", BUS_GPIO,
      .pins = "rs=7 e=8 d4=25 d5=24 d6=23 d7=18" },
    { "4bit", "the 4-bit parallel cable", BUS_PARPORT,
      .pins = "rs=6 e=8 backlight=!7 d4=2 d5=3 d6=4 d7=5" },
    { "lcdtime", "the 8-bit parallel cable that LCDd calls 8bit", BUS_PARPORT,
      .pins = "rs=1 rw=14 e=16 backlight=!17 " PARPORT_BYTE },
    { "winamp", "the Winamp parallel cable", BUS_PARPORT,
      .pins = "rs=16 rw=14 e=1 backlight=!17 " PARPORT_BYTE },
};

const struct wiring *wiring_at(size_t index)
{
    return index < ARRAY_SIZE(wirings) ? &wirings[index] : NULL;
}

const struct wiring *wiring_find(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(wirings); i++)
        if (strcasecmp(wirings[i].name, name) == 0)
            return &wirings[i];
    return NULL;
}

const struct wiring *wiring_default(enum bus_kind bus, enum expander_kind expander)
{
    for (size_t i = 0; i < ARRAY_SIZE(wirings); i++)
        if (wirings[i].bus == bus && (bus != BUS_I2C || wirings[i].expander == expander))
            return &wirings[i];
    return &wirings[0];
}

struct pin_map wiring_map(const struct wiring *wiring)
{
    struct pin_map map = { 0 };
    struct driver_error never;

    pin_map_parse(&map, wiring->pins, &never);
    return map;
}

static int check_complete(const struct pin_map *map, struct driver_error *error)
{
    unsigned wired = pin_map_wired(map);
    bool eight_bit = wired & SIGNALS_LOW_DATA;
    unsigned data = eight_bit ? SIGNALS_DATA : SIGNALS_DATA & ~SIGNALS_LOW_DATA;
    unsigned missing = (data | SIGNALS_RS | 1U << SIGNAL_E) & ~wired;

    if (!missing)
        return 0;
    error_set(error, "no pin is given for");
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        if (missing >> signal & 1)
            error_append(error, " %s", signal_name(signal));
    return error_append(error, "; %s",
                        missing & SIGNALS_LOW_DATA
                            ? "name all of d0 to d3 for 8 bits, or none for 4"
                            : "a panel needs rs, e and d4 to d7");
}

static int check_distinct(const struct pin_map *map, struct driver_error *error)
{
    for (enum signal a = 0; a < SIGNAL_COUNT; a++)
        for (enum signal b = a + 1; b < SIGNAL_COUNT; b++)
            if (map->pins[a].wired && map->pins[b].wired &&
                map->pins[a].number == map->pins[b].number)
                return error_set(error, "%s and %s are both on pin %u; each needs its own",
                                 signal_name(a), signal_name(b), map->pins[a].number);
    return 0;
}

/* Each of `signals` must be on one of the pins `allowed`; `why` says which those are. */
static int check_within(const struct pin_map *map, unsigned signals, uint32_t allowed,
                        const char *why, struct driver_error *error)
{
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        const struct pin *pin = &map->pins[signal];

        if (pin->wired && signals >> signal & 1 &&
            (pin->number >= 32 || !(allowed >> pin->number & 1)))
            return error_set(error, "%s cannot be on pin %u: %s", signal_name(signal), pin->number,
                             why);
    }
    return 0;
}

static int check_expander(const struct bus_settings *settings, struct driver_error *error)
{
    const struct pin_map *map = &settings->map;

    if (settings->expander != EXPANDER_MCP23017)
        return check_within(map, SIGNALS_ALL, 0xFF, "this expander has bits 0 to 7", error);
    if (check_within(map, SIGNALS_ALL, 0xFFFF, "an MCP23017 has bits 0 to 7 (A) and 8 to 15 (B)",
                     error) < 0)
        return -1;
    if (!settings->keypad)
        return 0;
    return check_within(map, SIGNALS_ALL, ~(uint32_t)PLATE_BUTTON_PINS,
                        "the keypad has bits 0 to 4", error);
}

static int check_parport(const struct bus_settings *settings, struct driver_error *error)
{
    static const char turning[] = "to read back, pins 2 to 9 must carry data lines and no others";
    const struct pin_map *map = &settings->map;

    if (check_within(map, SIGNALS_ALL, PARPORT_DATA_PINS | PARPORT_CONTROL_PINS,
                     "a parallel port's outputs are DB25 pins 1 to 9, 14, 16 and 17", error) < 0)
        return -1;
    if (settings->read_back != READ_BACK_YES)
        return 0;
    if (check_within(map, SIGNALS_DATA, PARPORT_DATA_PINS, turning, error) < 0)
        return -1;
    return check_within(map, SIGNALS_ALL & ~SIGNALS_DATA, ~(uint32_t)PARPORT_DATA_PINS, turning,
                        error);
}

int wiring_check(const struct bus_settings *settings, struct driver_error *error)
{
    if (settings->kind == BUS_VIRTUAL)
        return 0;
    if (check_complete(&settings->map, error) < 0 || check_distinct(&settings->map, error) < 0)
        return -1;
    if (settings->read_back == READ_BACK_YES && !settings->map.pins[SIGNAL_RW].wired)
        return error_set(error, "read_back = yes needs a pin for rw");
    if (settings->kind == BUS_I2C)
        return check_expander(settings, error);
    if (settings->kind == BUS_PARPORT)
        return check_parport(settings, error);
    return 0;
}
