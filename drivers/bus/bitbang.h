/*
 * The buses on which the host moves the panel's pins itself: GPIO, the parallel port and the
 * virtual bus. This is their common part, which times the pulses and polls the busy flag; each adds
 * only a way to set and read levels.
 */
#ifndef DRIVERS_BUS_BITBANG_H
#define DRIVERS_BUS_BITBANG_H

#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"

struct bitbang_bus;

/* Those that return int give 0, or -1 with the bus's error set. */
struct bitbang_ops {
    /*
     * Makes just `signals` active. The data lines are inputs while R/W is: they are released before
     * it rises and driven only after it has fallen.
     */
    int (*set_pins)(struct bitbang_bus *bitbang, unsigned signals);
    int (*read_data)(struct bitbang_bus *bitbang, uint8_t *data);
    /* As deadline_wait(), which serves if this is NULL. */
    uint64_t (*wait)(struct bitbang_bus *bitbang, uint64_t deadline_ns);
};

/* A controller's last access, which it may still be executing. */
struct bitbang_access {
    uint64_t earliest_ns, latest_ns; /* the access ended between these */
    uint64_t settle_ns;
    bool pollable;
    bool is_data; /* data takes the longest of the short accesses */
};

/* What the busy flag has shown of a controller's speed, for a short access. */
struct bitbang_speed {
    uint64_t first_poll_ns;  /* about when the flag falls */
    uint64_t safe_wait_ns;   /* a wait that needs no poll */
    uint64_t valid_until_ns; /* when safe_wait_ns must be measured again */
};

struct bitbang_bus {
    struct bus bus;
    const struct bitbang_ops *pin_ops;
    unsigned signals;          /* as last driven */
    unsigned backlight_pins;   /* what they can do, as enum backlight_feature */
    unsigned delay_multiplier; /* applies to the pulse times too */
    bool polls;                /* once reads are proven */
    uint64_t next_rise_ns;     /* E stays low until then */
    uint64_t last_fall_ns;     /* just before E last fell */
    uint64_t short_settle_ns;  /* the settling time of most accesses */
    struct bitbang_access last_access[2];
    struct bitbang_speed speeds[2];
};

/* For a bus type's open(), once it has set `readable` and the pins are at `signals`. */
void bitbang_init(struct bitbang_bus *bitbang, const struct bitbang_ops *pin_ops,
                  const struct panel_settings *settings, uint32_t settle_us, unsigned signals);

/* For its bus_ops. Between these calls, E and R/W are low. */
int bitbang_write(struct bus *bus, const struct bus_write *writes, size_t count);
int bitbang_read(struct bus *bus, unsigned chip, enum bus_register reg, uint8_t *bytes,
                 size_t count, uint32_t settle_us);

#endif
