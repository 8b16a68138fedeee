/*
 * The virtual bus: the pulse timing of GPIO and the parallel port, in virtual time, with an
 * emulator where the panel would be. It has E2, R/W and a backlight whatever the pin map says, is 8
 * bits wide if the map names d0, and is readable unless read_back is "no".
 *
 * These calls take a bus of this type, on the thread that uses it.
 */
#ifndef DRIVERS_BUS_VIRTUAL_H
#define DRIVERS_BUS_VIRTUAL_H

#include "drivers/bus/bus.h"
#include "drivers/emulator/emulator.h"

typedef void virtual_bus_observer(void *context, const struct emulator *emulator);

/* Borrowed until the bus is closed. Look at it, change it, or pass it to emulator_inject_fault().
 */
struct emulator *virtual_bus_emulator(struct bus *bus);

/* Has `observer` called after each instruction or data byte that is executed; NULL for none. */
void virtual_bus_observe(struct bus *bus, virtual_bus_observer *observer, void *context);

/* While unplugged, every operation fails. */
void virtual_bus_unplug(struct bus *bus, bool unplugged);

/* Ties the panel's R/W low, so that a read is a write of 0xFF. */
void virtual_bus_ground_rw(struct bus *bus);

#endif
