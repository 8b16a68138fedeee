/*
 * The built-in pictures, as cells ready for a frame: icons, bar tips and big digits. Where a plain
 * character will do, such as the block or an arrow, the cell is that character, so that a ROM which
 * has it spares a glyph slot.
 */
#ifndef DRIVERS_FONT_ARTWORK_H
#define DRIVERS_FONT_ARTWORK_H

#include <stdbool.h>

#include "drivers/frame.h"

struct icon {
    const char *name; /* as in the protocol */
    int width;        /* 1 or 2 */
    struct cell cells[2];
};

/* The icon of this name, in any letter case; NULL if there is none. */
const struct icon *artwork_icon(const char *name);

struct cell artwork_heartbeat(bool filled);

/* A bar's cell with 1 to 5 columns lit from the left, or 1 to 8 rows from the bottom. */
struct cell artwork_hbar(int columns);
struct cell artwork_vbar(int rows);

enum { BIG_COLON = 10, BIG_DIGIT_WIDTH = 3, BIG_COLON_WIDTH = 1 };

/* Cell (col0, row0) of the big digit 0-9 or BIG_COLON, drawn 2 or 4 cells in `height`. */
struct cell artwork_big_digit(int digit, int height, int col0, int row0);

#endif
