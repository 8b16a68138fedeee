/*
 * What the files of the serial bus share. serial.c has the table of adapters and their keys, and
 * drives those that pass HD44780 instructions on. matrix_orbital.c translates the instructions for
 * those with a command set of their own.
 */
#ifndef DRIVERS_BUS_SERIAL_H
#define DRIVERS_BUS_SERIAL_H

#include "drivers/bus/serial_port.h"
#include "drivers/instruction.h"

struct serial_bus;

struct serial_protocol {
    void (*start)(struct serial_bus *serial); /* sets the costs and the backlight driver */
    void (*put)(struct serial_bus *serial, const struct bus_write *write, int chip);
    void (*finish)(struct serial_bus *serial); /* after the last put() of an update; may be NULL */
    bool (*lost_power)(struct serial_bus *serial); /* may be NULL */
};

struct serial_command {
    uint8_t length, bytes[2];
};

/* The `details` of a serial wiring. */
struct serial_adapter {
    const struct serial_protocol *protocol;
    uint8_t prefix;        /* makes the next byte an instruction or a command */
    uint8_t unsendable[2]; /* data codes, or 0 */
    unsigned power_up_ms;  /* for which it ignores the host */
    void (*decode_key)(struct serial_bus *serial, uint8_t byte); /* NULL if it has no keys */

    /* For adapters that pass instructions on. */
    bool eight_bit;
    bool double_function_set;
    bool sets_up_panel; /* itself, and so is sent no Function Set */
    /*
     * Closing the port drops DTR, as under LCDd. An Arduino that stands in for this adapter then
     * restarts at the next opening, and misses the 8-bit Function Set that would upset its panel.
     */
    bool hang_up;
    uint8_t escape, first_escaped, last_escaped; /* `escape` goes before data in that range */
    unsigned pause_ms;                           /* before and after an instruction byte */
    uint8_t key_poll; /* the instruction that asks for the keys instead; 0 if they come unasked */
    struct serial_command light_on, light_off, goodbye;

    /* For Matrix Orbital's command set. */
    unsigned features; /* of enum backlight_feature */
    bool adafruit;
};

struct serial_bus {
    struct bus bus;
    struct serial_port port;
    const struct serial_adapter *adapter;
    int columns, rows, chips;

    bool keypad;
    uint8_t last_input; /* the byte before the one that is being decoded */
    unsigned input_count;
    uint64_t keys_held;
    uint64_t polled_ns; /* when the keys were last asked for; 0 before the first scan */

    /* For Matrix Orbital's command set, which takes glyphs only whole. */
    int addresses[MAX_CHIPS]; /* each address counter, as the instruction that would set it */
    int cursor;               /* the cell that the next character goes to, or -1 if unknown */
    unsigned changed_glyphs;
    uint8_t cgram[CGRAM_SIZE];
    bool scroll_is_off;
    bool model_query_due; /* set by each round of self-repair, while the module has not answered */
};

extern const struct serial_protocol matrix_orbital_protocol;

/* The detect() of the serial bus. */
void serial_detect(struct detection *detection);

#endif
