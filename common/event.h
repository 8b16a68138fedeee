/* Helpers for libevent. */
#ifndef COMMON_EVENT_H
#define COMMON_EVENT_H

#include <event2/event.h>

#include "common/clock.h"

/* As event_free(), but accepts NULL. */
static inline void event_free_if_set(struct event *event)
{
    if (event)
        event_free(event);
}

/* Has the timer end after this time, whether or not it was running. */
static inline void timer_set_ms(struct event *timer, uint64_t delay_ms)
{
    struct timeval delay = timeval_of_us(MILLISECONDS(delay_ms));

    evtimer_add(timer, &delay);
}

#endif
