/* What the web view and the terminal view have in common. */
#ifndef DAEMON_VIEW_VIEW_H
#define DAEMON_VIEW_VIEW_H

#include <stdbool.h>

#include "drivers/frame.h"

struct evbuffer;
struct event_base;
struct menu_config;
struct coalescing_timer;

/* What a view asks of the daemon. Every call is made from the event loop. */
struct view_callbacks {
    void *context;

    void (*get_glass)(void *context, struct glass *glass);

    /* Appends the status as one line of JSON, without a line end. */
    void (*add_status)(void *context, struct evbuffer *json);

    void (*press_key)(void *context, const char *name);

    /*
     * Somebody has begun to look at this view, or the last one has left. Each view calls it with
     * true and false in turn, and needs to hear of changes only in between.
     */
    void (*watch)(void *context, bool watched);
};

/*
 * The name of the key that one of a view's six buttons presses. Escape, Enter, Up, Down, Left and
 * Right stand for the configured menu keys, or for themselves where there is none. NULL for others.
 */
const char *view_button_key(const struct menu_config *menu, const char *button);

/* Runs `job` when asked, but at most once in `interval_ms`. NULL if out of memory. */
struct coalescing_timer *coalescing_timer_new(struct event_base *base, int interval_ms,
                                              void (*job)(void *context), void *context);

/* Accepts NULL. */
void coalescing_timer_free(struct coalescing_timer *timer);

/* The job will run from the loop: at once, or when the interval since its last run is over. */
void coalescing_timer_request(struct coalescing_timer *timer);

#endif
