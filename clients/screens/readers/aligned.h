/*
 * Finding the columns of a table that is laid out with blanks. A name or a cell may itself hold a
 * blank, and a cell may be empty, so words cannot just be counted: `docker ps` has all three.
 */
#ifndef CLIENTS_SCREENS_READERS_ALIGNED_H
#define CLIENTS_SCREENS_READERS_ALIGNED_H

#include <stdbool.h>
#include <stddef.h>

enum { COLUMNS_MAX = 256 };

struct heading {
    struct column {
        const char *name; /* in the text; it has no NUL at its end */
        size_t length;
        int start; /* in characters from the start of a line */
    } columns[COLUMNS_MAX];
    int count;
};

/*
 * Reads the first line of `text` as the names of the columns. Returns whether the other lines are
 * aligned with it; if not, the starts mean nothing, and each word of a line is a cell.
 */
bool aligned_read_heading(const char *text, struct heading *heading);

/*
 * BusyBox's df ends the line after a first cell that reaches the second column, and goes on below.
 * Returns that next line if `line` is such a cell, or else NULL.
 */
const char *aligned_find_continuation(const char *line, int second_start);

/* Passes `count` characters, but not the end of the line. */
const char *aligned_skip(const char *at, int count);

#endif
