/* Finding how far a job has come in a line of its output, and how long the rest will take. */
#ifndef CLIENTS_CTL_PERCENT_H
#define CLIENTS_CTL_PERCENT_H

#include <stdbool.h>
#include <stdint.h>

/*
 * Reads "42", "42.5%" or "3/7" at the start of `line`, and points *detail at the words after it; or
 * else the first "42%" anywhere, with no detail. *fraction is clamped to 0..1. False if there is
 * none.
 */
bool percent_find(const char *line, double *fraction, const char **detail);

/* The text of a line such as "# photos". NULL for any other, and for a bar drawn with #. */
const char *percent_find_detail(const char *line);

/* For a job that took `taken_ms` from one fraction to the other. 0 if it cannot be estimated. */
uint64_t percent_seconds_left(double first_fraction, double fraction, uint64_t taken_ms);

#endif
