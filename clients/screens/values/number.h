/* Reading numbers, sizes and durations as programs and people write them. */
#ifndef CLIENTS_SCREENS_VALUES_NUMBER_H
#define CLIENTS_SCREENS_VALUES_NUMBER_H

#include <stdbool.h>

/* Up to here a double holds every whole number. */
#define NUMBER_EXACT_MAX 9e15

enum quantity { QUANTITY_OTHER, QUANTITY_SIZE, QUANTITY_DURATION };

struct unit {
    enum quantity quantity;
    double bytes, seconds; /* what one of it is where a size or a duration is needed; or NAN */
    const char *names;
};

extern const struct unit unit_none;    /* a plain number */
extern const struct unit unit_unknown; /* volts, degrees and all else */
extern const struct unit unit_bytes, unit_seconds;
extern const struct unit unit_clock; /* seconds that were written as 0:04:30 */

struct figure {
    double number;
    const struct unit *unit;
    const char *rest; /* what follows the number in the text */
};

/* The number that `text` begins with, and its unit. False rather than a guess, as for 1,234. */
bool number_read(const char *text, struct figure *figure);

/* -12, 21.5 or 1e3, and nothing else. */
bool number_read_plain(const char *text, double *number);

#endif
