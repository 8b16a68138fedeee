/*
 * A row becomes spans, one for each piece, and the spans are fitted to the width. Spare room goes
 * to bars and graphs, or else to gaps. A row that is too long gives way in this order:
 *
 *  1. runs of blanks shrink, the widest first, until each gap between two things has a blank too;
 *  2. its longest text field scrolls;
 *  3. all from its first text field to its last scrolls;
 *  4. its longest literal scrolls;
 *  5. the whole row scrolls.
 */
#ifndef CLIENTS_SCREENS_LAYOUT_SPANS_H
#define CLIENTS_SCREENS_LAYOUT_SPANS_H

#include "clients/screens/evaluation/scope.h"

struct panel_shape {
    int columns, rows;
    bool has_blocks; /* it can be sent ▂ and ▃, which make the big minus and point */
};

enum span_type {
    SPAN_LITERAL,
    SPAN_BLANKS,
    SPAN_GAP,
    SPAN_TEXT,  /* may scroll */
    SPAN_FIXED, /* a number, or text with a width */
    SPAN_BAR,   /* or a graph */
    SPAN_FIXED_BAR,
    SPAN_BIG,
};

struct span {
    enum span_type type;
    const struct piece *piece;
    struct value value;
    const char *text;
    int cells;
};

/* What one row of the panel shows. */
struct row_part {
    const struct row *row;
    const struct value *item; /* of the screen's list, or NULL */
    int wrapped0;             /* which line of its wrapped text */
};

/* What rows are laid out with. Their texts lie in the arena. */
struct layout {
    const struct scope *scope;
    const struct panel_shape *panel;
    struct arena arena;
};

struct line {
    const struct row *row;
    struct span spans[PIECES_MAX];
    int count;
    int scroll_first, scroll_last; /* the spans that scroll together; -1 if none does */
    int scroll_cells;              /* the width in which they scroll */
};

/* Fills `line` with the row's present values. Big digits that do not fit become plain text. */
void line_fit(struct line *line, struct layout *layout, struct row_part part, int width);

/* How many rows of the panel it takes: 1 unless it wraps. */
int row_height(struct layout *layout, const struct row *row, const struct value *item);

/* The columns of the character `at`, in the text of a span of big digits. */
int big_width(const char *text, const char *at);

/* In bytes. Never 0, even for a character that takes two cells. */
size_t first_cell_length(const char *text);

#endif
