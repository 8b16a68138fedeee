/*
 * The arbiter chooses the screen that is shown.
 *
 * It keeps all screens in one list, in order of creation, with a count for each priority class. The
 * counts tell whether the shown screen may stay, so the list is walked only for a switch.
 * Screens of the classes info and foreground rotate, and so do permanent notes. Any other screen
 * stays, but for notes of its class: they displace it for their turn, and then it comes back.
 *
 * A switch waits until the two clients concerned have sent nothing for a moment. A screen that is
 * still being built is then never shown, and `listen` or `ignore` does not share a packet with a
 * reply, which several client libraries cannot parse.
 */
#ifndef DAEMON_MODEL_ARBITER_H
#define DAEMON_MODEL_ARBITER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>

#include "daemon/model/screen.h"

struct arbiter {
    struct model *model;
    TAILQ_HEAD(screen_list, screen) screens;
    size_t screen_count;
    size_t class_counts[PRIORITY_COUNT];

    struct screen *shown; /* NULL from its deletion until the switch to the next */
    uint64_t shown_at_us;
    uint64_t turn_began_at_us;  /* earlier than shown_at_us after a handover */
    struct screen *replacement; /* continues that turn if it is shown next; or NULL */
    struct screen *next;        /* comes next, if its class is the best */
    struct screen *displaced;   /* by the notes now being shown; or NULL */
    uint64_t waiting_since_us;  /* for quiet clients; NEVER if no switch is pending */

    /* A screen that was deleted while shown, and whose `ignore` has not been sent yet. */
    struct client *removed_owner;
    char *removed_id;
};

void arbiter_init(struct arbiter *arbiter, struct model *model);

/* As screen_new(), and the screen competes for the panel from now on. */
struct screen *arbiter_add_screen(struct client *owner, const char *id);

/* Withdraws the screen and frees it. */
void arbiter_delete_screen(struct screen *screen);

/*
 * `replacement` takes the place of `old` in the rotation, unless it is on the panel itself. If
 * `old` is shown, `replacement` follows it and gets only the rest of its turn, so that a screen
 * that is replaced again and again cannot keep the panel. The caller then deletes `old`.
 */
void arbiter_hand_over(struct screen *old, struct screen *replacement);

void arbiter_set_priority(struct arbiter *arbiter, struct screen *screen, enum priority priority);

/* The tick is about to become `tick_us`: rescales the screens' clocks to keep their tick counts. */
void arbiter_change_tick(struct arbiter *arbiter, uint64_t tick_us);

/* `client` is leaving: if its screen has the panel, it is sent `ignore` now. */
void arbiter_send_final_ignore(struct arbiter *arbiter, const struct client *client);

/* The highest class that has a screen. */
enum priority arbiter_best_class(const struct arbiter *arbiter);

/* Makes `screen` the next one shown, if its class is the best. */
void arbiter_set_next(struct arbiter *arbiter, struct screen *screen);

/* Moves on to the next or the previous screen of the best class. */
void arbiter_step(struct arbiter *arbiter, bool forward);

/*
 * Deletes a screen whose time is up and makes the switch that is due, marking the new screen as
 * changed. Returns when it is next to be called if nothing else happens, or NEVER. There must be a
 * screen that is not hidden.
 */
uint64_t arbiter_update(struct arbiter *arbiter);

/* A switch is due, and waits for the clients to be quiet. */
bool arbiter_is_waiting(const struct arbiter *arbiter);

#endif
