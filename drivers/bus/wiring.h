/* The boards and cables that have a name, and whether a pin map can work on its bus. */
#ifndef DRIVERS_BUS_WIRING_H
#define DRIVERS_BUS_WIRING_H

#include <stddef.h>

#include "drivers/bus/pins.h"

struct wiring {
    const char *name;
    const char *about; /* the boards that are wired so */
    enum bus_kind bus;
    enum expander_kind expander; /* I2C only */
    int address;                 /* I2C only: as the board is usually shipped */
    const char *pins;            /* for pin_map_parse() */
};

/* The named wirings in turn; NULL past the last. */
const struct wiring *wiring_at(size_t index);

/* In any letter case; NULL if the name is unknown. */
const struct wiring *wiring_find(const char *name);

/* What to assume when no wiring is given. The virtual bus gets the common backpack's. */
const struct wiring *wiring_default(enum bus_kind bus, enum expander_kind expander);

struct pin_map wiring_map(const struct wiring *wiring);

/*
 * -1 with `error` set if the map cannot work with this bus, expander, read_back and keypad. Any
 * map serves the virtual bus. Whether the panel's size needs e2 is not judged here.
 */
int wiring_check(const struct bus_settings *settings, struct driver_error *error);

#endif
