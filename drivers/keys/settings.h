/* Where key presses come from and what the keys are called. Plain values with no pointers. */
#ifndef DRIVERS_KEYS_SETTINGS_H
#define DRIVERS_KEYS_SETTINGS_H

#include <stddef.h>

#include "drivers/bus/bus.h"
#include "drivers/settings.h"

enum { KEYPAD_NAME_SIZE = 41, KEYPAD_MAX_BINDINGS = 128 };
enum { KEYPAD_MAX_BUTTONS = 32, KEYPAD_MAX_INPUTS = 4, KEYPAD_MAX_LONG_PRESSES = 16 };

/* The names of one source's keys. No code occurs twice. */
struct keymap {
    size_t count;
    struct key_binding {
        unsigned code;
        char name[KEYPAD_NAME_SIZE];
    } bindings[KEYPAD_MAX_BINDINGS];
};

enum button_wiring {
    BUTTONS_PULL_UP,     /* a button leads to ground; the chip holds its line high */
    BUTTONS_PULL_DOWN,   /* a button leads to the supply; the chip holds its line low */
    BUTTONS_ACTIVE_LOW,  /* to ground, and the board has its own resistors */
    BUTTONS_ACTIVE_HIGH, /* to the supply, likewise */
};

struct input_devices {
    size_t count;
    char names[KEYPAD_MAX_INPUTS][DEVICE_NAME_SIZE]; /* a path, or the name that a device gives */
};

/* The keys that have a second name while held. No key occurs twice. */
struct long_presses {
    size_t count;
    struct long_press {
        char key[KEYPAD_NAME_SIZE], second_name[KEYPAD_NAME_SIZE];
    } items[KEYPAD_MAX_LONG_PRESSES];
};

struct keypad_settings {
    int repeat_delay_ms; /* 0: held keys do not repeat */
    int repeat_interval_ms;
    struct long_presses long_presses;
    int long_press_ms;

    char gpio_device[DEVICE_NAME_SIZE]; /* named as a GPIO panel's is */
    struct keymap buttons;              /* by line offset */
    enum button_wiring button_wiring;
    int debounce_ms;

    struct input_devices inputs;
    struct keymap input_keys; /* by input code; if empty, the default keys apply */

    struct keymap panel_keys; /* by their bit in drivers/bus/bus.h */

    struct device_broker broker; /* set by the daemon, not by the configuration */
};

#endif
