/* Finding how far a job has come in a line of its output, and how long the rest will take. */
#ifndef CLIENTS_CTL_PERCENT_H
#define CLIENTS_CTL_PERCENT_H

#include <stdbool.h>
#include <stdint.h>

/*
 * Reads "42", "42.5%" or "3/7" at the start of `line`, and points *note at the words after it; or
 * else the first "42%" anywhere, with an empty note. *share is clamped to 0..1. False if there is
 * none.
 */
bool percent_find(const char *line, double *share, const char **note);

/* The text of a line such as "# photos". NULL for any other, and for a bar drawn with #. */
const char *percent_find_note(const char *line);

/* For a job that took `taken_ms` from one share to the other. 0 if it cannot be estimated. */
uint64_t percent_seconds_left(double first_share, double share, uint64_t taken_ms);

#endif
