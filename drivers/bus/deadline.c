#include "drivers/bus/deadline.h"

#include <time.h>

/* A sleep overshoots by tens of microseconds and costs about as much, so short waits spin. */
enum { LONGEST_SPIN_NS = 100 * NS_PER_US };

uint64_t deadline_now_ns(void)
{
    return monotonic_ns();
}

uint64_t deadline_wait(uint64_t deadline_ns)
{
    uint64_t now_ns = deadline_now_ns();

    while (now_ns < deadline_ns) {
        if (deadline_ns - now_ns > LONGEST_SPIN_NS) {
            struct timespec until = timespec_of_ns(deadline_ns);

            clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
        }
        now_ns = deadline_now_ns();
    }
    return now_ns;
}
