/*
 * How much room text takes on the panel: a cell for each grapheme, or each byte that is not UTF-8.
 * The voicing mark of a kana has a cell of its own, as in the ROM.
 */
#ifndef COMMON_CELLS_H
#define COMMON_CELLS_H

#include <stddef.h>

int cells_count(const char *text);

/* The length in bytes of as much of `text` as fits in `room` cells. */
size_t cells_fit(const char *text, int room);

#endif
