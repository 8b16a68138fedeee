/* Reading dates and times of day. A date is seconds since 1970; one without a zone is local. */
#ifndef CLIENTS_SCREENS_VALUES_DATE_H
#define CLIENTS_SCREENS_VALUES_DATE_H

#include <stdbool.h>
#include <time.h>

enum { MINUTE_S = 60, HOUR_S = 60 * MINUTE_S, DAY_S = 24 * HOUR_S };

enum date_result {
    DATE_NONE,
    DATE_FOUND,
    DATE_NEVER, /* in the year 0 or 1, which programs write for "never" */
};

/* ISO 8601 with or without its punctuation, or RFC 822. */
enum date_result date_read(const char *text, double *date);

/* 6:30, 06:30:15 or 24:00 as seconds since midnight; or -1. */
int date_read_time_of_day(const char *text);

/* Seconds or milliseconds since 1970, but after 1973. */
bool date_of_number(double number, double *date);

/* False if the date is out of this machine's range. */
bool date_to_local(double date, struct tm *local);

/* The seconds since midnight that a local clock shows then; or -1. */
int date_time_of_day(double date);

#endif
