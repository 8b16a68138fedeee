/*
 * How text divides into the panel's cells. The daemon and its clients share this, so that they
 * count alike:
 *
 * - A grapheme fills one cell, so an accent joins its letter and an emoji sequence stays together.
 * - Zero-width characters fill none.
 * - A ligature or the like that the font does not draw is spelt out: ﬁ as fi, Ⅶ as VII.
 * - The voicing mark of a kana has a cell of its own, because the ROM has no voiced kana.
 */
#ifndef COMMON_CELLS_H
#define COMMON_CELLS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SEGMENTS_MAX = 6 };

/* Starts as { 0 }, and is set to that again wherever the next character must not join the last. */
struct segmenter {
    int32_t previous, break_state;
    bool in_cell; /* the current grapheme has begun a cell */
};

struct segment {
    int32_t ch;
    bool starts_cell; /* else it belongs to the cell before */
};

/* Takes the text's next code point, and returns how many segments it gives; maybe none. */
int segmenter_add(struct segmenter *segmenter, int32_t ch, struct segment segments[SEGMENTS_MAX]);

/* These two read `text` as lenient.h says. */
int cells_count(const char *text);

/* The length in bytes of as much of `text` as fits in `room` cells. */
size_t cells_fit(const char *text, int room);

#endif
