/*
 * Which screen has the panel.
 *
 * All screens stand in one list, in order of creation, with a count for each class. The counts tell
 * at once whether the screen on show may stay, so the list is walked only for a change.
 *
 * A change waits until the clients that will hear of it have been quiet for a moment. A screen that
 * is still being built then never flashes up, and `listen` or `ignore` does not share a packet with
 * a reply, which several client libraries cannot take.
 */
#ifndef DAEMON_MODEL_ARBITER_H
#define DAEMON_MODEL_ARBITER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>

#include "daemon/model/priority.h"

struct client;
struct screen;

struct arbiter {
    struct model *model;
    TAILQ_HEAD(screen_list, screen) screens;
    size_t screen_count;
    size_t class_counts[PRIORITY_COUNT];

    struct screen *shown; /* NULL from its deletion until its successor is up */
    uint64_t shown_at_us;
    struct screen *heir;       /* comes next, if its class is the best */
    uint64_t waiting_since_us; /* for quiet; NEVER if no change is due */

    /* The screen that was deleted while on show, whose `ignore` is still owed. */
    struct client *departed_owner;
    char *departed_id;
};

void arbiter_init(struct arbiter *arbiter, struct model *model);

void arbiter_add(struct arbiter *arbiter, struct screen *screen);

/* Takes the id of a screen that is on show, and leaves NULL in its place. */
void arbiter_remove(struct arbiter *arbiter, struct screen *screen);

void arbiter_set_priority(struct arbiter *arbiter, struct screen *screen, enum priority priority);

/* The tick is about to become `tick_us`: sets the screens' clocks so that they keep their count. */
void arbiter_retime(struct arbiter *arbiter, uint64_t tick_us);

/* `client` is leaving: if it is owed an `ignore`, it gets that now. */
void arbiter_dismiss(struct arbiter *arbiter, const struct client *client);

/* Lets `screen` jump the queue of its class. */
void arbiter_prefer(struct arbiter *arbiter, struct screen *screen);

/* Moves on to the next or the previous screen of the best class. */
void arbiter_step(struct arbiter *arbiter, bool forward);

/*
 * Deletes a screen whose time is up and makes the change that is due, marking the new screen as
 * changed. Returns when it is next to be called if nothing else happens, or NEVER. There must be a
 * screen that is not hidden.
 */
uint64_t arbiter_update(struct arbiter *arbiter);

/* A change is due, and waits for quiet. */
bool arbiter_is_waiting(const struct arbiter *arbiter);

#endif
