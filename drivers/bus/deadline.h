/* Waiting for a moment on CLOCK_MONOTONIC, so that time spent on other work counts as waited. */
#ifndef DRIVERS_BUS_DEADLINE_H
#define DRIVERS_BUS_DEADLINE_H

#include <stdint.h>

#include "common/clock.h"

/* The buses' only clock, so that their tests can link in a virtual one. */
uint64_t deadline_now_ns(void);

/* Returns the time, which is at least `deadline_ns`. */
uint64_t deadline_wait(uint64_t deadline_ns);

#endif
