/*
 * Which byte of which controller's RAM a cell of the panel shows.
 *
 * The address counter runs through the 80 bytes of DDRAM in one ring, skipping the addresses that
 * do not exist, and through the 64 of CGRAM in another. A RAM index numbers the bytes of both in
 * that order, so that no other file needs to know about lines and their interleaving.
 */
#ifndef DRIVERS_HD44780_GEOMETRY_H
#define DRIVERS_HD44780_GEOMETRY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/instruction.h"
#include "drivers/settings.h"

enum { CGRAM_START = DDRAM_SIZE, RAM_SIZE = DDRAM_SIZE + CGRAM_SIZE };

/* The value of a RAM index or a byte that is not known. */
enum { UNKNOWN = -1 };

struct geometry {
    int columns, rows;
    int chips;          /* controllers */
    int lines;          /* that each one divides its DDRAM into: 1, 2 or 4 */
    int ddram_size;     /* less than DDRAM_SIZE only if the bus reaches no more than the cells */
    bool wraps;         /* the address counter runs on from the end of a line to the next */
    bool shares_glyphs; /* two controllers have one set of glyphs, and each may use half */
};

struct ram_location {
    int chip, index;
};

/*
 * Whether a panel of this size can be driven by this controller on these pins. If not, `why` gets
 * the cause and what would be valid, as one line.
 */
bool panel_settings_check(const struct panel_settings *settings, char *why, size_t size);

struct geometry geometry_of(const struct panel_settings *settings);

struct ram_location geometry_locate(const struct geometry *geometry, int col0, int row0);

/* The address counter after an access to `index`. Either may be UNKNOWN. */
int geometry_next(const struct geometry *geometry, int index);

/* The instruction that sets the address counter to `index`, and its inverse. */
uint8_t geometry_set_address(const struct geometry *geometry, int index);
int geometry_addressed_index(const struct geometry *geometry, uint8_t instruction);

#endif
