/* Values are text. These functions make it safe to show, and read numbers and times from it. */
#ifndef CLIENTS_SCREENS_VALUE_H
#define CLIENTS_SCREENS_VALUE_H

#include <stdbool.h>
#include <stdio.h>
#include <time.h>

enum { VALUE_LENGTH_MAX = 1024 }; /* bytes; a longer value is cut */

/* These change `text` in place and return it. */
char *text_lower(char *text);          /* ASCII only */
char *text_blank_controls(char *text); /* each control character of UTF-8 becomes a blank */

/* Prints a line, with no control character but its end, whatever the arguments hold. */
void text_print_line(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Any bytes as a value: UTF-8 without escape sequences, controls or outer blanks. Free it. */
char *value_clean(const char *bytes, size_t length);

/* Each of these returns false if `value` is NULL or does not have the form. */

/* -12, 21.5 or 1e3, and nothing else. */
bool value_plain_number(const char *value, double *number);

/* Also with a decimal comma, or before a unit: "21,5", "48.3'C", "230 V". */
bool value_number(const char *value, double *number);

/* A number of bytes or seconds, unless it has a unit: "512 kB", "1.2G"; "45.0 Minutes", "2h". */
bool value_bytes(const char *value, double *bytes);
bool value_seconds(const char *value, double *seconds);

/* 6:30 or 06:30:15, as seconds since midnight. */
bool value_time_of_day(const char *value, double *seconds);

/* Seconds or milliseconds since 1970, but after 1973; or ISO 8601. As local time. */
bool value_date(const char *value, struct tm *local);

/* Whether it is one of Home Assistant's words for a sensor that has no value. */
bool value_means_none(const char *value);

/* As numbers if both are plain ones, and else as text in any letter case. */
bool value_equals(const char *value, const char *word);

#endif
