/* What an emulated panel shows, in the terms in which it is sent to the daemon. A plain value. */
#ifndef CLIENTS_RUN_SNAPSHOT_H
#define CLIENTS_RUN_SNAPSHOT_H

#include "drivers/emulator/emulator.h"
#include "drivers/frame.h"

/*
 * The glyphs of both controllers have the codes from 1, since 0 would end a string. So the last
 * glyph of a 40x4 hides ROM code 16, which is blank on the common ROM.
 */
enum { SNAPSHOT_FIRST_GLYPH = 1, SNAPSHOT_GLYPHS = 16 };

struct panel_snapshot {
    char rows[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS + 1]; /* ROM codes and glyphs */
    struct bitmap glyphs[SNAPSHOT_GLYPHS];
    unsigned glyphs_used; /* a bit for each */
    const char *cursor;   /* as for screen_set */
    int cursor_x, cursor_y;
};

/* What a change takes away, in rising order. */
enum erasure { ERASES_NOTHING, ERASES_CELLS, ERASES_ROW };

/* As a module of this size would show the emulator's RAM. */
struct panel_snapshot snapshot_of(const struct emulator *emulator, int columns, int rows);

bool snapshot_is_blank(const struct panel_snapshot *snapshot);

/* Both must have one size. */
enum erasure snapshot_erasure(const struct panel_snapshot *before,
                              const struct panel_snapshot *after);

#endif
