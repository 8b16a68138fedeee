/*
 * Running the files' actions. A line goes to sh as it was written; values reach it only in the
 * environment. One line never runs twice at once, and different lines do not wait for each other.
 * When one ends, the polled sources are read again. A failure is logged, and shown as a note.
 */
#ifndef CLIENTS_SCREENS_OUTPUT_ACTIONS_H
#define CLIENTS_SCREENS_OUTPUT_ACTIONS_H

#include "clients/common/session.h"
#include "clients/screens/sources/source.h"

/* So many starts of a line wait while it runs; more are dropped. lcdmux-screens(5) states it. */
enum { ACTIONS_WAITING_MAX = 8 };

struct actions;

/* Borrows both. */
struct actions *actions_new(struct sources *sources, const struct session *session);

/* Kills what still runs. */
void actions_free(struct actions *actions);

/* What goes with one start of an action. Each member may be 0. */
struct action_details {
    const char *value; /* for $VALUE */
    int index;         /* for $INDEX */
    bool *has_failed;  /* is set if it fails, so it must last as long as the event loop runs */
};

/* `details` may be NULL. The action and the value are copied. */
void actions_start(struct actions *actions, const struct action *action,
                   const struct action_details *details);

/* Whether the action's line is running. */
bool actions_is_running(const struct actions *actions, const struct action *action);

/* Whether none is. */
bool actions_are_idle(const struct actions *actions);

#endif
