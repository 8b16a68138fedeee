/*
 * Decoded text, one character for each cell. It takes a byte a character while all of them fit in
 * one, so that a client's memory limit is about as much text as it sent. All zeroes is empty text.
 */
#ifndef DAEMON_MODEL_TEXT_H
#define DAEMON_MODEL_TEXT_H

#include <stdbool.h>
#include <stdint.h>

#include "daemon/model/budget.h"
#include "protocol/token.h"

/* Room for the characters of anything that fits on a command line. */
enum { TEXT_MAX_LENGTH = PROTOCOL_LINE_MAX };

struct text {
    void *chars;
    int length;
    bool wide;
};

static inline uint32_t text_at(const struct text *text, int index)
{
    return text->wide ? ((const uint32_t *)text->chars)[index]
                      : ((const uint8_t *)text->chars)[index];
}

/* -1 with errno as from budget_resize(), and the old text kept. */
int text_set(struct text *text, struct budget *budget, const uint32_t *chars, size_t length);

/* `copy` is empty. -1 with errno as from budget_resize(). */
int text_copy(struct text *copy, struct budget *budget, const struct text *original);

void text_clear(struct text *text, struct budget *budget);

struct text_row {
    int first, count;
    int next; /* where the following row begins */
};

/* The row that begins at character `first`, wrapped at a space. An LF ends a row too. */
struct text_row text_wrap_row(const struct text *text, int first, int columns);

/* How many pages of this size the wrapped text fills; at least 1. */
int text_page_count(const struct text *text, int columns, int rows);

#endif
