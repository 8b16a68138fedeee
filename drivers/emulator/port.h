/* The pins of an expander, a GPIO chip or a parallel port, with an emulated panel wired to them. */
#ifndef DRIVERS_EMULATOR_PORT_H
#define DRIVERS_EMULATOR_PORT_H

#include <stdint.h>

#include "drivers/settings.h"

/* A bit for each pin. */
struct port {
    uint64_t levels;
    uint64_t driven;    /* at `levels`; the others float */
    uint64_t pulled_up; /* high while they float */
};

/* The set of signals that the panel sees as active. */
unsigned port_signals(const struct port *port, const struct pin_map *map);

/* The levels of the pins while the panel puts `data`, from emulator_sense(), on D0 to D7. */
uint64_t port_sense(const struct port *port, const struct pin_map *map, unsigned data);

static inline uint64_t port_bit(const struct pin *pin)
{
    return pin->wired ? 1ULL << pin->number : 0;
}

#endif
