/* Helpers for libevent. */
#ifndef COMMON_EVENT_H
#define COMMON_EVENT_H

#include <event2/event.h>

/* As event_free(), but accepts NULL. */
static inline void event_free_if_set(struct event *event)
{
    if (event)
        event_free(event);
}

#endif
