/*
 * Which pin carries which signal: as text ("rs=0 e=2 backlight=!7"), and as the translation
 * between a set of signals and the levels of a port.
 */
#ifndef DRIVERS_BUS_PINS_H
#define DRIVERS_BUS_PINS_H

#include <stdint.h>

#include "drivers/backlight.h"
#include "drivers/error.h"
#include "drivers/settings.h"

/* A set of signals has bit n for signal n, so its low byte is the data byte. */
enum {
    SIGNALS_LOW_DATA = 0x0F,
    SIGNALS_DATA = 0xFF,
    SIGNALS_RS = 1 << SIGNAL_RS,
    SIGNALS_RW = 1 << SIGNAL_RW,
    SIGNALS_ENABLE = 3 << SIGNAL_E,
    SIGNALS_BACKLIGHT = 7 << SIGNAL_BACKLIGHT,
    SIGNALS_ALL = (1 << SIGNAL_COUNT) - 1,
};

enum { PIN_MAP_TEXT_SIZE = 256 };

/*
 * The levels at which to leave RS and the data lines between writes. With eight lines, a stray
 * pulse on E is a whole write that no check would find; with all of them low, that write does
 * nothing.
 */
static inline unsigned signals_at_rest(bool eight_bit, unsigned last)
{
    return eight_bit ? 0 : last & (SIGNALS_RS | SIGNALS_DATA);
}

static inline unsigned signals_of_backlight(bool lit)
{
    return lit ? SIGNALS_BACKLIGHT : 0;
}

/* "d0" to "d7", "rs", "rw", "e", "e2", "backlight", "backlight2", "backlight3". */
const char *signal_name(enum signal signal);

/*
 * Reads SIGNAL=PIN pairs between blanks or commas, in any letter case; "!" before a pin marks it
 * active low. -1 with `error` set and `map` untouched on failure.
 */
int pin_map_parse(struct pin_map *map, const char *text, struct driver_error *error);

/* Text that pin_map_parse() reads back as `map`. */
void pin_map_format(const struct pin_map *map, char text[PIN_MAP_TEXT_SIZE]);

/* The set of signals that have a pin. */
unsigned pin_map_wired(const struct pin_map *map);

/* Checks that every needed signal has a pin of its own. -1 with `error` set if not. */
int pin_map_check(const struct bus_settings *settings, struct driver_error *error);

/* Checks that each of `signals` is on one of the pins `allowed`; `why` says which those are. */
int pin_map_check_within(const struct pin_map *map, unsigned signals, uint32_t allowed,
                         const char *why, struct driver_error *error);

/* The set of enum backlight_feature that the map's backlight pins give. */
unsigned pin_map_backlight_features(const struct pin_map *map);

/* The backlight signals for `output`, whose colour becomes the nearest that three pins can give. */
unsigned signals_of_output(struct backlight_output *output, unsigned features);

/* For the rest, a port has bit n for pin n, and every pin in the map is below 32. */

/* The pins that carry any of `signals`. */
uint32_t pin_map_mask(const struct pin_map *map, unsigned signals);

/* The levels at which just `signals` are active; pins outside the map are low. */
uint32_t pin_map_encode(const struct pin_map *map, unsigned signals);

/* The signals that are active at these levels. */
unsigned pin_map_decode(const struct pin_map *map, uint32_t port);

#endif
