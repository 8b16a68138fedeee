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

enum { SESSION_DEFAULT_TICK_US = 125000 }; /* of LCDd, and of a daemon that does not say */

/* The owner sets `lcd`, `server` and `name`. */
struct session {
    struct lcdmux *lcd; /* borrowed */
    const char *server, *name;
    struct encoding encoding;
    uint64_t tick_us;       /* the daemon's unit of durations and speeds */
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
 * Learns the daemon's encoding and tick, and asks to be disconnected when they or the size change.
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
