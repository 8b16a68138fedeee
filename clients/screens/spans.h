/*
 * A row becomes spans, one for each piece, and the spans are fitted to the width. Spare room goes
 * to bars and graphs, or else to gaps. A row that is too long gives way in this order:
 *
 *  1. runs of blanks shrink, the widest first;
 *  2. its longest text field scrolls;
 *  3. all from its first text field to its last scrolls;
 *  4. its longest literal scrolls;
 *  5. the whole row scrolls.
 */
#ifndef CLIENTS_SCREENS_SPANS_H
#define CLIENTS_SCREENS_SPANS_H

#include "clients/common/strf.h"
#include "clients/screens/definitions.h"

enum span_type { LITERAL, BLANKS, GAP, TEXT, NUMBER, BAR, GRAPH, BIG };

struct span {
    enum span_type type;
    const struct piece *piece;
    const struct operand *operand; /* the alternative that is shown */
    const char *text;
    struct strf buffer;
    int cells;
};

struct line {
    struct span spans[PIECES_MAX];
    int count;
    int scroll_first, scroll_last; /* the spans that scroll together; -1 if none does */
    int scroll_cells;              /* the width in which they scroll */
};

/* Fills `line` with the row's present values. Big digits that do not fit become plain text. */
void line_fit(struct line *line, const struct row *row, int panel_rows, int width);

/* The columns of the character `at`, in the text of a span of big digits. */
int big_width(const char *text, const char *at);

/* In bytes. Never 0, even for a character that takes two cells. */
size_t first_cell_length(const char *text);

#endif
