/*
 * A very small terminal, which turns a program's output into rows for the panel.
 *
 * Escape sequences are dropped. A carriage return lets the next text replace the line, and a form
 * feed clears everything. The cursor moves to a new row only when there is something to put on it,
 * so that the last line of output is on the last row.
 */
#ifndef CLIENTS_CTL_TELETYPE_H
#define CLIENTS_CTL_TELETYPE_H

#include <stdbool.h>
#include <stddef.h>

#include "clients/common/canvas.h"

enum teletype_flags {
    TELETYPE_WRAP = 1,   /* else long lines are cut */
    TELETYPE_SCROLL = 2, /* else output past the last row is dropped */
};

struct teletype;

/* As large as the panel is, less a row for `title` unless that is NULL. The title is borrowed. */
struct teletype *teletype_new(int columns, int rows, const char *title, unsigned flags);

/* Accepts NULL. */
void teletype_free(struct teletype *tty);

/* The bytes may be cut anywhere, in a character or an escape sequence too. */
void teletype_write(struct teletype *tty, const char *bytes, size_t length);

/* Call it when the output ends. An incomplete last character is dropped, or shown as Latin-1. */
void teletype_end_text(struct teletype *tty);

/* Whether further output can change nothing. */
bool teletype_is_full(const struct teletype *tty);

/* The text of a row below the title; valid until the next call. */
const char *teletype_row(struct teletype *tty, int row0);

void teletype_draw(struct teletype *tty, struct canvas *canvas);

#endif
