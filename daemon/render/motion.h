/* How scrollers, titles, frames and pages move: a position as a function of the tick. */
#ifndef DAEMON_RENDER_MOTION_H
#define DAEMON_RENDER_MOTION_H

#include <stdint.h>

struct motion {
    int positions; /* below 2, it stands still */
    /*
     * 0 to jump back to the start after the last position. Otherwise it bounces, and this is the
     * number of steps in one direction: at least `positions`, and the rest are spent waiting at the
     * end.
     */
    int sweep_steps;
    int speed; /* ticks per step; if negative, steps per tick; 0 stands still */
};

int motion_at(struct motion motion, uint64_t tick);

/* The next tick at which the position may change, or NEVER. */
uint64_t motion_next(struct motion motion, uint64_t tick);

/* A number of ticks after which it is back at its start. */
uint64_t motion_period(struct motion motion);

#endif
