/* What an emulated panel shows, in the terms in which it is sent to the daemon. A plain value. */
#ifndef CLIENTS_RUN_PICTURE_H
#define CLIENTS_RUN_PICTURE_H

#include "drivers/emulator/emulator.h"
#include "drivers/frame.h"

/*
 * The glyphs of both controllers have the codes from 1, since 0 would end a string. So the last
 * glyph of a 40x4 hides ROM code 16, which is blank on the common ROM.
 */
enum { PICTURE_FIRST_GLYPH = 1, PICTURE_GLYPHS = 16 };

struct picture {
    char rows[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS + 1]; /* ROM codes and glyphs */
    struct bitmap glyphs[PICTURE_GLYPHS];
    unsigned glyphs_used; /* a bit for each */
    const char *cursor;   /* as for screen_set */
    int cursor_x, cursor_y;
};

/* What a change takes away, in rising order. */
enum erasure { ERASES_NOTHING, ERASES_CELLS, ERASES_ROW };

/* As a module of this size would show the emulator's RAM. */
struct picture picture_of(const struct emulator *emulator, int columns, int rows);

bool picture_is_blank(const struct picture *picture);

/* Both must have one size. */
enum erasure picture_erasure(const struct picture *before, const struct picture *after);

#endif
