/*
 * A character module at the level of its pins: up to two HD44780 controllers, or relatives, that
 * share all but E. It has no clock of its own; each change of the pins comes with its time. What
 * the datasheets forbid is counted, against the strictest figure among them.
 *
 * An emulator is a plain value without pointers: it can be copied, or put in shared memory.
 */
#ifndef DRIVERS_EMULATOR_EMULATOR_H
#define DRIVERS_EMULATOR_EMULATOR_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/emulator/chip.h"
#include "drivers/settings.h"

enum { EMULATOR_CHIPS = 2, EMULATOR_NOMINAL_KHZ = 270, EMULATOR_MAX_DOT_ROWS = 11 };

struct emulator_module {
    enum controller_kind controller;
    int columns, rows;
    bool two_chips; /* rows 1 and 2 on E, the others on E2; implied by more than 80 cells */
    bool linear;    /* a 16x1 that is not wired as two halves */
    unsigned oscillator_khz; /* 0: nominal */
};

enum emulator_violation {
    VIOLATION_BUSY,  /* an access before the last one was executed; a write is then lost */
    VIOLATION_PULSE, /* E high for less than 480 ns */
    VIOLATION_CYCLE, /* E rose twice within 1200 ns */
    VIOLATION_SETUP, /* RS or R/W 60 ns before E rises; data 195 ns before it falls */
    VIOLATION_HOLD,  /* RS or R/W moved while E was high; they or data within 20 ns of its fall */
    VIOLATION_EARLY_READ, /* data sampled within 360 ns of E rising */
    VIOLATION_CONTENTION, /* two sides drove the data lines */
    VIOLATION_ADDRESS,    /* data written or read where there is no DDRAM */
    VIOLATION_KINDS,
};

enum emulator_fault {
    FAULT_LOST_NIBBLE, /* a stray pulse on E: a 4-bit interface is out of step from now on */
    FAULT_RESET,       /* a brown-out: the controllers are as after power-up */
    FAULT_SHIFT,       /* the display shifts by one */
    FAULT_DDRAM,       /* every seventh byte is damaged */
    FAULT_CGRAM,       /* a row of every glyph is damaged */
    FAULT_ONE_LINE,    /* a garbled Function Set has selected the one-line mode */
    FAULT_KINDS,
};

/* One controller's E pin, and the access in progress on it. */
struct emulator_strobe {
    uint64_t rose_ns, fell_ns;
    bool second_nibble; /* the next pulse completes a byte */
    uint8_t byte;       /* the half-written or half-read one */
    unsigned zeros;     /* nibbles of 0 in a row, by which a WS0010 gets in step */
};

struct emulator {
    struct emulator_module module;
    struct emulator_chip chips[EMULATOR_CHIPS];
    struct emulator_strobe strobes[EMULATOR_CHIPS];
    unsigned signals; /* bit n is set while signal n is active */
    uint64_t control_moved_ns, data_moved_ns;
    uint64_t writes, reads; /* whole bytes; one pulse on both E and E2 counts once */
    uint64_t changed_ns;    /* when RAM last changed */
    unsigned violations[VIOLATION_KINDS];
};

/* What one position of the glass shows. */
struct emulator_cell {
    bool driven;    /* false if the display is off or the row is not scanned */
    uint8_t code;   /* a space if not driven */
    bool custom;    /* `dots` come from CGRAM; else the ROM has them */
    bool underline; /* the cursor is here */
    bool blinking;
    int dot_rows; /* 8, or 11 in the 5x10 font */
    uint8_t dots[EMULATOR_MAX_DOT_ROWS];
};

/* Applies power at `now_ns`, with the pins at `signals`. */
void emulator_init(struct emulator *emulator, const struct emulator_module *module,
                   unsigned signals, uint64_t now_ns);

/*
 * The pins change to `signals`, where bit n is `enum signal` n; an undriven data line is high.
 * `host_drives` tells whether the host would fight a controller for the data lines. True if that
 * executed an instruction or wrote a byte.
 */
bool emulator_drive(struct emulator *emulator, unsigned signals, bool host_drives, uint64_t now_ns);

/* A whole byte arrives through the first controller's own serial port. */
void emulator_write_byte(struct emulator *emulator, bool data, uint8_t byte, uint64_t now_ns);

/* What the controllers put on D0 to D7: 0xFF unless one is being read. */
uint8_t emulator_sense(struct emulator *emulator, uint64_t now_ns);

/* Affects both controllers. Takes no time and counts no violation. */
void emulator_inject_fault(struct emulator *emulator, enum emulator_fault fault);

struct emulator_cell emulator_cell(const struct emulator *emulator, int column0, int row0);

bool emulator_lit(const struct emulator *emulator);

/* Of all kinds together. */
unsigned emulator_violations(const struct emulator *emulator);

const char *emulator_violation_name(enum emulator_violation violation);

#endif
