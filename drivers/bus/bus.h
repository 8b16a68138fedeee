/*
 * A bus carries instructions and data to the controller. The layer above knows the instructions and
 * how long they take; a bus knows its wires, and the cheapest way to let that time pass on them.
 *
 * `struct bus_type` describes a kind of bus, for the configuration, --detect and the self-test.
 * `struct bus` is an open one, which only one thread may use.
 */
#ifndef DRIVERS_BUS_BUS_H
#define DRIVERS_BUS_BUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/backlight.h"
#include "drivers/error.h"
#include "drivers/frame.h"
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
    bool extended;     /* it is of another instruction table, so its value says nothing about RAM */
    bool read_follows; /* the next call is read(), so this may wait and share its transfer */
};

/* What writing costs, in nanoseconds of bus time. */
struct bus_costs {
    uint32_t byte_ns;      /* one instruction or data byte, its settling included */
    uint32_t rs_change_ns; /* extra when RS changes */
    uint32_t transfer_ns;  /* once for each call of write() */
    uint32_t address_ns;   /* extra for an instruction that sets an address */
    uint32_t clear_ns;     /* extra for Clear, not counting its execution time */
    bool whole_glyphs;     /* changing any row of a glyph costs all eight */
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

/* Matrix Orbital's keys are letters, which stand for the matrix keys in that order. */
#define BUS_KEY_OF_LETTER(letter) (BUS_KEY_INPUTS + (letter) - 'A')
enum { BUS_LAST_KEY_LETTER = 'Y' };

/* For a bus that learns of keys between scans, or in the middle of a long write. */
struct key_callback {
    void (*changed)(void *context, uint64_t held); /* may be NULL */
    void *context;
};

enum { BUS_POWER_UP_US = 40000 };

struct bus;
struct detection;

/* Each returns 0, or -1 with bus->error set; what then reached the panel is unknown. */
struct bus_ops {
    /*
     * Uses as few transfers as it can. The next call waits for the last write to settle. A run of
     * one_pulse writes also sets up an expander again, in case it lost power with the controller.
     */
    int (*write)(struct bus *bus, const struct bus_write *writes, size_t count);
    /* `count` bytes in a row from one controller (0 or 1). Only if bus->readable. */
    int (*read)(struct bus *bus, unsigned chip, enum bus_register reg, uint8_t *bytes, size_t count,
                uint32_t settle_us);
    /* One read that the panel does not notice: 1 if the expander has lost power. NULL if none. */
    int (*lost_power)(struct bus *bus);
    int (*scan_keys)(struct bus *bus, uint64_t *held); /* NULL if there is no keypad */
    /* Changes `glass`, which holds what was sent, to what the panel shows. NULL unless emulated. */
    void (*read_glass)(struct bus *bus, struct glass *glass);
    void (*close)(struct bus *bus);
};

/* The type's open() fills this in, since width and costs depend on the wiring and the device. */
struct bus {
    const struct bus_ops *ops;
    struct device_broker broker; /* set before open() is called */
    bool eight_bit;              /* the interface width that Function Set must select */
    bool whole_bytes;            /* the far end pulses E itself, so it takes no one_pulse writes */
    bool one_function_set; /* the far end keeps the set-up, and a later Function Set can upset it */
    bool readable;         /* reads may be tried; whether R/W is really wired is not yet known */
    bool reads_verified;   /* set by the caller once reads have worked; allows busy-flag polling */
    const char *why_unreadable;       /* the remedy if read_back = yes cannot be met; else NULL */
    uint32_t key_period_us;           /* between calls of scan_keys(); 0 for the default */
    struct key_callback key_callback; /* set by the caller */
    unsigned repair_percent; /* the most of its time that self-repair may take; 0 for no limit */
    uint32_t repaint_after_open_us; /* for a far end that may restart when it is opened; else 0 */
    struct backlight_driver backlight;
    struct bus_costs costs;
    struct bus_counters counters;
    struct driver_error error;
    struct driver_error backlight_error; /* of a chip of its own, which fails no call; else empty */
};

/* A board or cable that `wiring = NAME` selects. */
struct wiring {
    const char *name;
    const char *about;               /* the products that are wired this way */
    const char *pins;                /* for pin_map_parse(); NULL if the board has no pin map */
    enum expander_kind expander;     /* if the bus takes that key */
    int address;                     /* likewise; its default address, or 0 to search */
    bool safe_to_guess;              /* trying it on another board that fits can do no harm */
    enum controller_kind controller; /* if it has no pins */
    int columns, rows;               /* its usual size, or 0 */
    int contrast;                    /* a level at which it is legible, if that is not 50 */
    int baud;                        /* its usual rate, if the bus takes that key */
    const char *keys;                /* the default of panel_keys; NULL to keep the general one */
    bool reading_order;              /* its cells are addressed row after row, and not as DDRAM */
    bool sequential_segments; /* its US2066 drives the columns in order, not odd and even apart */
    const char *size_advice;  /* a sentence for a user who sees a wrong size; may be NULL */
    const void *details;      /* whatever else its bus type needs to know */
};

/*
 * Checks settings. Returns NULL if they are fine, else the key at fault, as "panel.pins", with
 * the cause and remedy in `error`.
 */
typedef const char *bus_settings_check(const struct bus_settings *settings,
                                       struct driver_error *error);

struct bus_type {
    const char *name;             /* the value of `bus` in [panel] */
    const char *keys;             /* the bus-specific [panel] keys that it uses, between blanks */
    bus_settings_check *check;    /* finds settings that cannot work; may be NULL */
    bus_settings_check *warn;     /* finds settings that are probably mistakes; may be NULL */
    const struct wiring *wirings; /* ended by one without a name; may be NULL */

    enum device_class device_class;
    const char *device_noun;    /* "an I2C adapter" */
    const char *device_prefix;  /* how the paths of such devices begin */
    const char *default_device; /* NULL if open() finds one */
    bool numbered_devices;      /* `device = N` stands for the prefix followed by N */

    bool simulated;         /* there is no hardware behind it, so any wiring will do */
    bool reaches_two_chips; /* without an e2 in a pin map */
    int default_contrast;   /* a level at which its panels are legible, if that is not 50 */
    /* Whether a data byte can reach the controller. NULL if all can. */
    bool (*can_send)(const struct bus_settings *settings, uint8_t code);

    const char *detect_heading;
    void (*detect)(struct detection *detection); /* see detect.h; may be NULL */

    size_t size; /* of its state, which begins with `struct bus` and is allocated zeroed */
    /* As bus_open(), but returns -1 with bus->error set and nothing left to close. */
    int (*open)(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                bool lit);
};

extern const struct bus_type bus_type_virtual, bus_type_i2c, bus_type_gpio, bus_type_parport,
    bus_type_serial, bus_type_lcd2usb;

/* The path of a parallel port; `device` is that path, or an I/O address. -1 with `error` set. */
int parport_find(char path[DEVICE_NAME_SIZE], const char *device, struct driver_error *error);

/* The types in turn; NULL past the last. */
const struct bus_type *bus_type_at(size_t index);

/* Whether `key`, such as "address", is among the type's keys. */
bool bus_type_takes(const struct bus_type *type, const char *key);

/* The type's own check, and that it has a keypad if one is asked for. */
bus_settings_check bus_check;

/* Sets `error` to the advice for a keypad that the wiring does not have, and returns its key. */
const char *bus_refuse_keypad(struct driver_error *error);

/* The named wirings of all buses in turn; NULL past the last. */
const struct wiring *wiring_at(size_t index);

/* In any letter case; NULL if the name is unknown. */
const struct wiring *wiring_find(const char *name);

const struct bus_type *wiring_bus(const struct wiring *wiring);

/* Whether the wiring is for the bus and expander of these settings. */
bool wiring_fits(const struct wiring *wiring, const struct bus_settings *settings);

/* The bus's own next wiring that fits, after `last` or from the start for NULL; or NULL. */
const struct wiring *wiring_next(const struct bus_settings *settings, const struct wiring *last);

/* The first that fits, which is the likeliest; NULL if none does. */
const struct wiring *wiring_default(const struct bus_settings *settings);

/* The wiring of a controller that is itself the far end of this bus; else NULL. */
const struct wiring *wiring_of_controller(const struct bus_type *type, enum controller_kind kind);

struct pin_map wiring_map(const struct wiring *wiring);

/*
 * Opens the device, sets up an expander, and leaves E low and the backlight `lit`; the first write
 * then waits out the controller's power-up. `settle_us` is an ordinary write's execution time, from
 * which bus->costs is computed. Call it from the thread that will use the bus. NULL with `error`
 * set on failure.
 */
struct bus *bus_open(const struct panel_settings *settings, uint32_t settle_us, bool lit,
                     struct driver_error *error);

/* Accepts NULL. The panel keeps its picture. */
void bus_close(struct bus *bus);

#endif
