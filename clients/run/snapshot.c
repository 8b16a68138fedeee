#include "clients/run/snapshot.h"

#include "common/macros.h"

enum { GLYPHS_PER_CHIP = SNAPSHOT_GLYPHS / EMULATOR_CHIPS };

static void put_cell(struct panel_snapshot *snapshot, const struct emulator *emulator, int col0,
                     int row0)
{
    const struct emulator_cell cell = emulator_cell(emulator, col0, row0);

    snapshot->rows[row0][col0] = (char)cell.code;
    if (cell.custom) {
        const int chip = emulator->module.two_chips ? row0 / 2 : 0;
        const int glyph = chip * GLYPHS_PER_CHIP + cell.code % GLYPHS_PER_CHIP;

        memcpy(snapshot->glyphs[glyph].rows, cell.dots, CELL_HEIGHT);
        snapshot->glyphs_used |= 1U << glyph;
        snapshot->rows[row0][col0] = (char)(SNAPSHOT_FIRST_GLYPH + glyph);
    }
    if (cell.blinking || cell.underline) {
        snapshot->cursor = cell.blinking ? "block" : "under";
        snapshot->cursor_x = col0 + 1;
        snapshot->cursor_y = row0 + 1;
    }
}

struct panel_snapshot snapshot_of(const struct emulator *emulator, int columns, int rows)
{
    struct panel_snapshot snapshot = { .cursor = "off", .cursor_x = 1, .cursor_y = 1 };
    struct emulator sized = *emulator;

    sized.module.columns = columns;
    sized.module.rows = rows;
    /* A script shows by its choice of one line or two which kind of 16x1 it is written for. */
    sized.module.linear = !sized.chips[0].two_lines;
    for (int row0 = 0; row0 < rows; row0++)
        for (int col0 = 0; col0 < columns; col0++)
            put_cell(&snapshot, &sized, col0, row0);
    return snapshot;
}

static bool is_blank(const char *row)
{
    return !row[strspn(row, " ")];
}

bool snapshot_is_blank(const struct panel_snapshot *snapshot)
{
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++)
        if (!is_blank(snapshot->rows[row0]))
            return false;
    return strcmp(snapshot->cursor, "off") == 0;
}

enum erasure snapshot_erasure(const struct panel_snapshot *before,
                              const struct panel_snapshot *after)
{
    enum erasure erasure = ERASES_NOTHING;

    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
        const char *old = before->rows[row0];
        const char *new = after->rows[row0];

        if (is_blank(new) && !is_blank(old))
            return ERASES_ROW;
        for (int col0 = 0; old[col0]; col0++)
            if (new[col0] == ' ' && old[col0] != ' ')
                erasure = ERASES_CELLS;
    }
    return erasure;
}
