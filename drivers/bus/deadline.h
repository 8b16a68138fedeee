/* The buses' clock. Waits end at a deadline, so that time spent on other work counts towards them.
 */
#ifndef DRIVERS_BUS_DEADLINE_H
#define DRIVERS_BUS_DEADLINE_H

#include <stdint.h>

#include "common/clock.h"

/* CLOCK_MONOTONIC; a function of its own so that the buses' tests can link in a virtual clock. */
uint64_t deadline_now_ns(void);

/* Returns the time, which is at least `deadline_ns`. */
uint64_t deadline_wait(uint64_t deadline_ns);

#endif
