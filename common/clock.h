/*
 * Time on CLOCK_MONOTONIC, in 64 unsigned bits. The buses count nanoseconds, the daemon
 * microseconds and the clients milliseconds; a variable's name ends in its unit.
 */
#ifndef COMMON_CLOCK_H
#define COMMON_CLOCK_H

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdint.h>
#include <sys/time.h>
#include <time.h>

#include "common/macros.h"

/* Later than any moment, in any unit. */
#define NEVER UINT64_MAX

/* Durations in microseconds. */
#define MILLISECONDS(count) ((uint64_t)(count)*1000)
#define SECONDS(count) ((uint64_t)(count)*1000000)

enum { NS_PER_US = 1000, NS_PER_MS = 1000000, NS_PER_S = 1000000000 };

static inline uint64_t monotonic_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static inline uint64_t monotonic_us(void)
{
    return monotonic_ns() / NS_PER_US;
}

static inline uint64_t monotonic_ms(void)
{
    return monotonic_ns() / NS_PER_MS;
}

static inline struct timespec timespec_of_ns(uint64_t ns)
{
    return (struct timespec){ (time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S) };
}

static inline struct timeval timeval_of_us(uint64_t us)
{
    return (struct timeval){ (time_t)(us / SECONDS(1)), (suseconds_t)(us % SECONDS(1)) };
}

/* The monotonic_ms() at which a timeout that starts now ends; NEVER for a negative one. */
static inline uint64_t deadline_after_ms(int timeout_ms)
{
    return timeout_ms < 0 ? NEVER : monotonic_ms() + (uint64_t)timeout_ms;
}

/* The reverse, as poll() takes it: -1 for NEVER, and 0 once the deadline has passed. */
static inline int ms_until(uint64_t deadline_ms)
{
    uint64_t now_ms = monotonic_ms();

    if (deadline_ms == NEVER)
        return -1;
    if (deadline_ms <= now_ms)
        return 0;
    return (int)MIN(deadline_ms - now_ms, INT_MAX);
}

/* As poll(), but with a deadline, and not interrupted by signals. */
static inline int poll_until(struct pollfd *fds, nfds_t count, uint64_t deadline_ms)
{
    int ready;

    do
        ready = poll(fds, count, ms_until(deadline_ms));
    while (ready < 0 && errno == EINTR);
    return ready;
}

#endif
