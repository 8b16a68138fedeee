/*
 * A way to reach the controller's pins. The layer above knows instructions and how long they take;
 * a bus knows wires, and the cheapest way to let that time pass on them. One thread uses a bus.
 */
#ifndef DRIVERS_BUS_BUS_H
#define DRIVERS_BUS_BUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/error.h"
#include "drivers/settings.h"

enum bus_register { BUS_INSTRUCTION, BUS_DATA };

struct bus_write {
    uint8_t value;
    uint8_t chips; /* bit 0: the controller on E; bit 1: the one on E2 */
    enum bus_register reg;
    /*
     * A single E pulse even on a 4-bit bus, which sends the high nibble of `value`. Such writes set
     * the bus width, so the busy flag means nothing around them.
     */
    bool one_pulse;
    uint32_t settle_us; /* how long the controller may be busy afterwards */
};

/* What writing costs, in nanoseconds of bus time. */
struct bus_costs {
    uint32_t byte_ns;     /* one instruction or data byte, its settling included */
    uint32_t switch_ns;   /* extra when RS changes */
    uint32_t transfer_ns; /* once for each call of write() */
};

struct bus_counters {
    uint64_t calls;  /* system calls */
    uint64_t bus_ns; /* time on the wire; simulated on the virtual bus */
};

/*
 * Keys held, as scan_keys() reports them. Bits 0-4 are the direct keys 1-5 (on the Pi plate:
 * Select, Up, Down, Left, Right); bit 5y + x - 1 is input x (1-5) of matrix row y (1-11).
 */
enum { BUS_KEY_INPUTS = 5, BUS_KEY_ROWS = 11, BUS_KEYS = BUS_KEY_INPUTS * (1 + BUS_KEY_ROWS) };

enum { BUS_POWER_UP_US = 40000 };

struct bus;

/* Each returns 0, or -1 with bus->error set; what then reached the panel is unknown. */
struct bus_ops {
    /*
     * In as few transfers as can be. The last write's settling is owed by the next call. A run of
     * one_pulse writes also sets up an expander anew, in case it lost power with the controller.
     */
    int (*write)(struct bus *bus, const struct bus_write *writes, size_t count);
    /* `count` bytes in a row from one controller (0 or 1). Only if bus->readable. */
    int (*read)(struct bus *bus, unsigned chip, enum bus_register reg, uint8_t *bytes, size_t count,
                uint32_t settle_us);
    /* One read that the panel does not notice: 1 if the expander has lost power. NULL if none. */
    int (*check)(struct bus *bus);
    int (*set_backlight)(struct bus *bus, bool lit);   /* does nothing if none is wired */
    int (*scan_keys)(struct bus *bus, uint64_t *held); /* NULL if there is no keypad */
    void (*close)(struct bus *bus);
};

struct bus {
    const struct bus_ops *ops;
    bool eight_bit;
    bool readable; /* R/W is mapped and may be raised; whether it is really wired is for proving */
    bool proven;   /* set from above once it has: only then is the busy flag polled */
    struct bus_costs costs;
    struct bus_counters counters;
    struct driver_error error;
};

/*
 * Opens the device, sets up an expander, and leaves E low and the backlight `lit`; the first write
 * then waits out the controller's power-up. `settle_us` is an ordinary write's, for the costs. Call
 * it from the thread that will use the bus. NULL with `error` set on failure.
 */
struct bus *bus_open(const struct panel_settings *settings, uint32_t settle_us, bool lit,
                     struct driver_error *error);

/* Accepts NULL. The panel keeps its picture. */
void bus_close(struct bus *bus);

#endif
