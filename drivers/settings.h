/*
 * What the drivers are told about the hardware. These are plain values that point only to constant
 * tables, so they can be copied between threads. The configuration fills them in and checks them.
 */
#ifndef DRIVERS_SETTINGS_H
#define DRIVERS_SETTINGS_H

#include <stdbool.h>

enum expander_kind { EXPANDER_PCF8574, EXPANDER_PCA9554, EXPANDER_MCP23008, EXPANDER_MCP23017 };
enum rom_kind { ROM_A00, ROM_A02, ROM_0B, ROM_0T, ROM_0D, ROM_KS0073 };
enum controller_kind {
    CONTROLLER_HD44780,
    CONTROLLER_KS0073,
    CONTROLLER_WS0010,
    CONTROLLER_AIP31068,
    CONTROLLER_ST7032,
    CONTROLLER_US2066,
};
enum supply { SUPPLY_UNKNOWN, SUPPLY_3V3, SUPPLY_5V };
enum read_back { READ_BACK_AUTO, READ_BACK_YES, READ_BACK_NO };

enum signal {
    SIGNAL_D0,
    SIGNAL_D1,
    SIGNAL_D2,
    SIGNAL_D3,
    SIGNAL_D4,
    SIGNAL_D5,
    SIGNAL_D6,
    SIGNAL_D7,
    SIGNAL_RS,
    SIGNAL_RW,
    SIGNAL_E,
    SIGNAL_E2,
    SIGNAL_BACKLIGHT,
    SIGNAL_BACKLIGHT2, /* with all three wired, they are red, green and blue */
    SIGNAL_BACKLIGHT3,
    SIGNAL_COUNT,
};

struct pin {
    bool wired;
    bool active_low;
    unsigned number; /* expander bit, GPIO line offset or DB25 pin */
};

struct pin_map {
    struct pin pins[SIGNAL_COUNT];
};

enum { DEVICE_NAME_SIZE = 256 };

/* The kinds of device that the drivers open. Each has a rule in daemon/system/grants.c. */
enum device_class {
    DEVICE_CLASS_NONE,
    DEVICE_CLASS_I2C,
    DEVICE_CLASS_GPIO,
    DEVICE_CLASS_PARPORT,
    DEVICE_CLASS_SERIAL,
    DEVICE_CLASS_LCD2USB,
    DEVICE_CLASS_DIMMER,
    DEVICE_CLASS_INPUT,
    DEVICE_CLASS_COUNT,
};

/* The way to the device broker, for drivers/device.h. All zero while there is none. */
struct device_broker {
    bool running;
    int socket; /* borrowed */
};

struct bus_settings {
    const struct bus_type *type;
    char device[DEVICE_NAME_SIZE]; /* a path; for GPIO also a number, a label, or empty */
    const struct wiring *wiring;   /* a named board that has no pin map; else NULL */
    struct pin_map map;
    enum read_back read_back;
    enum expander_kind expander;
    int address;        /* I2C, 7 bits; 0: 0x27 or else 0x3f */
    int i2c_clock_hz;   /* 0: ask the kernel */
    int i2c_max_length; /* most port writes per transfer; 0: automatic */
    int usb_max_length; /* data bytes in a request to an LCD2USB, 1 to 4 */
    int baud;
    bool backlight_commands; /* a serial adapter may be sent them */
    bool keypad;             /* scan the keys on the bus */
};

struct panel_settings {
    struct bus_settings bus;
    int columns, rows;
    bool linear; /* a one-row panel that is not wired as two halves */
    enum rom_kind rom;
    enum controller_kind controller;
    enum supply supply;
    int absent_slots;      /* of the eight glyph slots */
    int font_bank;         /* WS0010: which of its four fonts */
    int delay_multiplier;  /* at least 1 */
    int repair_interval_s; /* any damage is gone within this time; 0: no self-repair */

    /* For frames that do not say otherwise. The colour is 0xRRGGBB, the others are 0-100. */
    int contrast, brightness, color;
    int off_brightness;            /* the level of a backlight that is switched off */
    char dimmer[DEVICE_NAME_SIZE]; /* for dimmer_init(); may be empty */

    struct device_broker broker; /* set by the daemon, not by the configuration */
};

/* How many controllers the panel has: 1 or 2. */
int panel_settings_chips(const struct panel_settings *settings);

bool panel_settings_equal(const struct panel_settings *a, const struct panel_settings *b);

#endif
