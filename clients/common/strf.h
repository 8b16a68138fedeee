/* printf() into a small string that is returned by value, so that calls can be nested. */
#ifndef CLIENTS_COMMON_STRF_H
#define CLIENTS_COMMON_STRF_H

#include <stdint.h>

/* `strf(...).text` lasts to the end of the full expression that it is in. */
struct strf {
    char text[80];
};

struct strf strf(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A fraction from 0 to 1 in four cells: "  7%", "100%". */
struct strf strf_percent(double fraction);

/* In at most four cells, by powers of 1024: "0B", "999B", "1.0K", "34M". */
struct strf strf_bytes(uint64_t bytes);

/* The largest `parts` units that apply: "42s", "5m 3s", "3d 4h 12m". */
struct strf strf_duration(uint64_t seconds, int parts);

#endif
