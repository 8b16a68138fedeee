/*
 * Comparing values. Two are first brought to one scale: dates, times of day, bytes, seconds, or
 * else their figures as written. All arguments are results of value_scalar().
 */
#ifndef CLIENTS_SCREENS_VALUES_COMPARE_H
#define CLIENTS_SCREENS_VALUES_COMPARE_H

#include "clients/screens/values/value.h"

enum scale { SCALE_NONE, SCALE_DATES, SCALE_TIMES_OF_DAY, SCALE_NUMBERS };

struct pair {
    enum scale scale;
    double left, right;
    const struct unit *unit; /* of numbers */
};

/* `right` is the limit, where there is one. */
struct pair pair_of(const struct value *left, const struct value *right);

/* The same without dates and times of day. */
struct pair pair_of_numbers(const struct value *left, const struct value *right);

/* Whether both have a unit that we do not know, and not the same: "1.2 kW" and "300 W". */
bool units_differ(const struct value *left, const struct value *right);

/* By value if both are numbers, sizes, durations or times, and else as text in any letter case. */
bool values_equal(const struct value *left, const struct value *right);

/* For "is" and swaps: by value only if both are numbers and nothing more. */
bool value_is_word(const struct value *value, const struct value *word);

/* A range of times of day leaves out its end, and may cross midnight. */
bool value_is_in(const struct value *value, const struct value *low, const struct value *high);

#endif
