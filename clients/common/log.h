/*
 * The log of a client that runs as a service: lines on standard error, after the program's name.
 * It never waits, so a line is dropped if the reader has stalled. Text from anywhere can be passed
 * as it is, since a control character becomes a blank.
 */
#ifndef CLIENTS_COMMON_LOG_H
#define CLIENTS_COMMON_LOG_H

#include <stdint.h>

/* One for each thing that can flood the log, so that the others are still logged. Starts as 0. */
struct log_limit {
    uint64_t refilled_ms; /* when a whole burst is allowed again */
    unsigned long left_out;
};

/* `format` has no line end. A very long message is cut. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

/*
 * The same for whatever data from outside can cause. As in the daemon, after a burst of 20 one
 * message in 10 s gets through, with a count of those that did not.
 */
void log_line_limited(struct log_limit *limit, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Lines that are fit to print already, each with its line end. They get no name before them. */
void log_verbatim(const char *lines);

#endif
