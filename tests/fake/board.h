/*
 * Fake devices: simulated hardware behind simulated Linux devices, so that our real buses, and
 * other programs, run unchanged against the emulator.
 *
 * A board lives in a folder. That holds its state, which every process maps, and a small tree of
 * dev/, sys/ and proc/ to which preload.c diverts the paths of all I2C, GPIO and parallel devices.
 * It always has /dev/i2c-1, /dev/gpiochip0 and /dev/parport0, and the panel is on one of them.
 */
#ifndef TESTS_FAKE_BOARD_H
#define TESTS_FAKE_BOARD_H

#include <limits.h>
#include <pthread.h>

#include "drivers/bus/pins.h"
#include "drivers/emulator/emulator.h"
#include "drivers/emulator/expander_chip.h"

/* For Python. All else is hidden from the program into which the library is preloaded. */
#define EXPORT __attribute__((visibility("default")))

enum board_bus { BOARD_I2C, BOARD_GPIO, BOARD_PARPORT, BOARD_LCD2USB };
enum usb_bridge { BRIDGE_NONE, BRIDGE_CP2112, BRIDGE_MCP2221 };
enum { BOARD_GPIO_LINES = 54 };

/* What a test may set or read at any time. All start at 0 unless noted. */
struct knobs {
    int64_t expander;      /* enum expander_kind; power-cycle after a change */
    int64_t address;       /* 0x27 */
    int64_t clock_hz;      /* 100000 */
    int64_t smbus_only;    /* no plain I2C, and at most this many bytes a call: 2, 3 or 33 */
    int64_t longest;       /* bytes in a message, if limited */
    int64_t combines;      /* messages in a call, if limited; a read must then be the last */
    int64_t bridge;        /* enum usb_bridge; see board_use_bridge() */
    int64_t no_quick;      /* the adapter cannot send an address alone */
    int64_t monitor;       /* one answers on the I2C bus, at 0x3a and 0x50 */
    int64_t posted_writes; /* GPIO writes with no read between them arrive 50 ns apart */
    int64_t own_port;      /* the controller answers at `address` itself, with no expander */
    int64_t five_volts;    /* is its supply */
    int64_t led_address;   /* selects its backlight chip; power-cycle after a change */
    int64_t driver_at;     /* an I2C address that a kernel driver holds */
    int64_t gpio_chip;     /* the number of the chip that has the lines */
    int64_t held_lines;    /* a bit for each line that SPI holds */
    int64_t no_irq_lines;  /* a bit for each line that has no interrupt, as on Allwinner chips */
    int64_t ignores_bias;  /* as Rockchip does; a floating line then reads low */
    int64_t lp;            /* the printer driver is registered with the parallel port */
    int64_t output_only;   /* the parallel port's data pins cannot be inputs */
    int64_t keys;          /* held on the Pi plate or the parallel port, as in bus.h */
    int64_t rw_grounded;   /* whatever the pin map says */
    int64_t stuck_low;     /* a bit for each of D0 to D7 that is shorted to ground */
    int64_t stuck_high;    /* or to the supply */
    int64_t call_ns;       /* what a GPIO or ppdev call takes at least */
    int64_t no_panel;      /* the LCD2USB has found no controller */
    int64_t usb_clone; /* it takes one byte of each request, and does not wait for the controller */
    int64_t usb_claimed; /* another program has claimed it */

    int64_t unplugged;
    int64_t stalled;    /* calls block until this is cleared */
    int64_t open_error; /* the errno of every open() */
    int64_t error;      /* the errno of every call on an open device */
    int64_t late_calls; /* so many I2C transfers return a millisecond after their end */
    int64_t cut_after;  /* bytes that the expander takes before it once fails to acknowledge */

    int64_t calls;                        /* on open devices */
    int64_t bus_ns;                       /* on the I2C wire */
    int64_t bytes_written;                /* to the expander */
    int64_t usb_writes;                   /* requests to the LCD2USB that have no reply */
    int64_t usb_contrast, usb_brightness; /* 0-255, as in its EEPROM */
    int64_t eeprom_writes;
    int64_t harmful;        /* requests that a real device would not know, or that could upset it */
    int64_t led_light;      /* from the backlight chip, as 0xRRGGBB */
    int64_t unusual_chains; /* of I2C messages, other than a write and a read; a Pi warns of some */
    int64_t refused_claims; /* of the parallel port; the kernel logs each */
};

struct module_state {
    uint8_t control;
    bool control_is_next;
    bool clear_due; /* a US2066's ROM has been selected */
    uint8_t led_registers[0x30], led_pointer;
    uint8_t led_applied[3]; /* an SN3193's outputs */
    uint64_t led_awake_ns;  /* when a PCA9633's oscillator is stable */
};

struct line_inputs {
    uint64_t forced, high;                /* by the test */
    uint64_t watched;                     /* for edges */
    uint8_t pipe_of[BOARD_GPIO_LINES];    /* a request's edges go through edges/FIRST-LINE */
    uint8_t event_size[BOARD_GPIO_LINES]; /* which tells the two kernel interfaces apart */
};

struct lcd2usb_state {
    uint64_t now_ns;   /* of the last edge on the panel's pins */
    uint64_t ready_ns; /* when the controllers will no longer be busy */
};

struct board {
    pthread_mutex_t lock;
    char folder[PATH_MAX / 2];
    struct knobs knobs;
    enum board_bus bus; /* where the panel is */
    struct pin_map map;
    struct emulator emulator;
    struct port ports[BOARD_LCD2USB + 1];
    struct expander_chip expander;
    struct module_state module;
    struct line_inputs inputs;
    uint64_t posted_ns; /* when the last GPIO write arrived; 0 once a read has followed it */
    struct lcd2usb_state lcd2usb;
};

/* Builds a board in an empty folder. Both abort on failure. */
EXPORT struct board *board_new(const char *folder, enum board_bus bus, const char *pins,
                               const struct emulator_module *module);
struct board *board_attach(const char *folder);

/* Creates a file of the board's tree, such as "/dev/i2c-2". A GPIO chip's holds its label. */
EXPORT void board_put_file(const struct board *board, const char *path, const void *bytes,
                           size_t count);

/* Sets the I2C clock, and says so in sysfs if `declared`. */
EXPORT void board_set_clock(struct board *board, uint32_t hz, bool declared);

/* Puts the I2C bus behind a USB bridge, of which sysfs tells no clock. */
EXPORT void board_use_bridge(struct board *board, enum usb_bridge bridge);

/* Panel and expander lose power and get it back. */
EXPORT void board_power_cycle(struct board *board);

/* Holds a GPIO line low (0) or high (1), or leaves it to its bias (-1); sends an edge if due. */
EXPORT void board_force_line(struct board *board, unsigned line, int level);

/* Also wakes whoever waits for edges, as a GPIO chip does when it goes. */
EXPORT void board_unplug(struct board *board);

/* Gives the LCD2USB a control request. Returns the length of its reply. */
int lcd2usb_request(struct board *board, const uint8_t setup[8], uint8_t reply[2]);

/* The rest is for the devices, which hold the lock. */

void board_lock(struct board *board);
void board_unlock(struct board *board);

/* To be called after each change of ports[bus]. */
void board_drive(struct board *board, enum board_bus bus, uint64_t now_ns);

/* The levels of a port's pins, with whatever the panel drives. */
uint64_t board_sense(struct board *board, enum board_bus bus, uint64_t now_ns);

#endif
