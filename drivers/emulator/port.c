#include "drivers/emulator/port.h"

/* The panel pulls up its data, RS and R/W; an R/W without a pin is tied low. */
unsigned port_signals(const struct port *port, const struct pin_map *map)
{
    unsigned signals = 0;

    for (unsigned signal = 0; signal < SIGNAL_COUNT; signal++) {
        const struct pin *pin = &map->pins[signal];
        uint64_t bit = port_bit(pin);
        bool active = signal <= (pin->wired ? SIGNAL_RW : SIGNAL_RS);

        if (port->driven & bit)
            active = !(port->levels & bit) == pin->active_low;
        else if (port->pulled_up & bit)
            active = !pin->active_low;
        signals |= (unsigned)active << signal;
    }
    return signals;
}

uint64_t port_sense(const struct port *port, const struct pin_map *map, unsigned data)
{
    uint64_t floating = port->pulled_up;

    for (unsigned signal = SIGNAL_D0; signal <= SIGNAL_D7; signal++) {
        const struct pin *pin = &map->pins[signal];
        bool high = (data >> signal & 1) != pin->active_low;

        floating = high ? floating | port_bit(pin) : floating & ~port_bit(pin);
    }
    return (port->levels & port->driven) | (floating & ~port->driven);
}
