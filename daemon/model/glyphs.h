/*
 * A client's own glyphs. Each is an icon by its name, in any letter case; one whose name is a
 * single character also replaces exactly that character in the client's text. A glyph can be
 * redefined but not deleted, so widgets may point to it for as long as the client lives.
 */
#ifndef DAEMON_MODEL_GLYPHS_H
#define DAEMON_MODEL_GLYPHS_H

#include <stdint.h>

#include "daemon/model/budget.h"
#include "drivers/font/artwork.h"

enum { GLYPHS_MAX = 256 };

struct glyph_name {
    const char *text;
    uint32_t ch; /* if `text` is one character; else 0 */
};

/* All zeroes is an empty set. */
struct glyph_table {
    void *tree;
    struct glyph *newest; /* begins a list of all */
    int count;
};

/* NULL if there is none of that name. */
const struct icon *glyphs_find(const struct glyph_table *glyphs, struct glyph_name name);

/* The cell that shows `ch` in this client's text. */
struct cell glyphs_cell(const struct glyph_table *glyphs, uint32_t ch);

/* Defines or redefines a glyph. -1 with errno as from budget_resize(). */
int glyphs_set(struct glyph_table *glyphs, struct budget *budget, struct glyph_name name,
               const struct bitmap *dots);

/* Defines all of `originals` in `copies`. -1 with errno as from budget_resize(). */
int glyphs_copy(struct glyph_table *copies, struct budget *budget,
                const struct glyph_table *originals);

/* After glyphs_copy(): the copy of `icon` if that is one of `originals`, else `icon` itself. */
const struct icon *glyphs_copied_icon(const struct glyph_table *copies,
                                      const struct glyph_table *originals, const struct icon *icon);

void glyphs_clear(struct glyph_table *glyphs, struct budget *budget);

#endif
