/* Making any bytes safe to show on a panel or a terminal. */
#ifndef CLIENTS_SCREENS_VALUES_TEXT_H
#define CLIENTS_SCREENS_VALUES_TEXT_H

#include <stdbool.h>
#include <stdio.h>

#include "clients/screens/values/arena.h"

#define DIGITS "0123456789"

enum { TEXT_LENGTH_MAX = 1024 }; /* bytes; text_clean() cuts what is longer */

/* These change `text` in place and return it. */
char *text_lower(char *text);          /* ASCII only */
char *text_blank_controls(char *text); /* each control character of UTF-8 becomes a blank */

/* Any bytes as UTF-8 without escape sequences, controls or outer blanks. */
char *text_clean(struct arena *arena, const char *bytes, size_t length);

/* Prints a line, with no control character but its end, whatever the arguments hold. */
void text_print_line(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Passes `prefix` if the text at *cursor begins with it. */
bool text_accept(const char **cursor, const char *prefix);

/* Whether `words`, which has a blank between each two, holds this one in the same letter case. */
bool text_is_one_of(const char *word, size_t length, const char *words);

#endif
