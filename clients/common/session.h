/*
 * A connection that reconnects by itself. A restart of the daemon is not logged; a longer outage
 * is logged once on standard error, and so is its end. The owner's loop is:
 *
 *     if (session_reconnect(session))
 *         build the screens anew;
 *     draw; session_commit(session);
 *     event = session_wait(session, ...);
 */
#ifndef CLIENTS_COMMON_SESSION_H
#define CLIENTS_COMMON_SESSION_H

#include <stdbool.h>
#include <stdint.h>

#include "clients/common/encoding.h"
#include "clients/lib/lcdmux.h"

/* LCDd's, for a daemon that does not say. */
enum { SESSION_DEFAULT_TICK_US = 125000, SESSION_DEFAULT_DURATION_MS = 4000 };

/* The owner sets `lcd`, `server` and `name`. */
struct session {
    struct lcdmux *lcd; /* borrowed */
    const char *server, *name;
    struct encoding encoding;
    uint64_t tick_us;   /* the daemon's unit of durations and speeds */
    int duration_ms;    /* of a screen's turn, unless the screen sets its own */
    int scroll_rest_ms; /* how long a scroller rests at each end; 0 if the daemon does not say */
    uint64_t down_since_ms; /* 0 while connected */
    uint64_t retry_at_ms;
    bool outage_logged, refusal_logged;
};

enum session_result {
    SESSION_NOTHING, /* the deadline has come, or the connection has to be made again */
    SESSION_EVENT,
    SESSION_INPUT,
};

bool session_is_connected(const struct session *session);

/*
 * Learns the daemon's encoding and timing, and asks to be disconnected when the panel changes.
 * Only an owner that has made the connection itself needs to call it.
 */
void session_begin(struct session *session);

/* Connects, if there is no connection and a try is due. True if that worked. */
bool session_reconnect(struct session *session);

/* For an owner that connects by itself: these set `retry_at_ms`, and log an outage and its end. */
void session_note_failure(struct session *session, int error);
void session_note_connection(struct session *session);

/* A duration in the daemon's ticks: rounded up, and at least 1. */
int session_ticks(const struct session *session, uint64_t duration_ms);

void session_commit(struct session *session);

/* Waits for an event, for `input` (unless -1) to be readable, or for `deadline_ms`. */
enum session_result session_wait(struct session *session, int input, uint64_t deadline_ms,
                                 const struct lcdmux_event **event);

#endif
