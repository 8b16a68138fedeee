/* The protocol's three forms of number. A value too large for an int becomes the largest int. */
#ifndef PROTOCOL_NUMBER_H
#define PROTOCOL_NUMBER_H

#include <stdbool.h>

/* Decimal with an optional sign, read as far as it goes; 0 if there is no number. */
int number_parse_prefix(const char *text);

/* As number_parse_prefix(), but false unless `text` begins with a digit. */
bool number_parse_unsigned(const char *text, int *value);

/* The whole of `text` in C notation (10, -5, 0x1f, 017), or false. */
bool number_parse_c(const char *text, int *value);

#endif
