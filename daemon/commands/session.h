/* One connection's protocol session: it takes bytes, runs commands and sends replies. It has no
 * socket. */
#ifndef DAEMON_COMMANDS_SESSION_H
#define DAEMON_COMMANDS_SESSION_H

#include "daemon/core/core.h"
#include "daemon/model/client.h"
#include "protocol/line.h"

enum session_state {
    SESSION_READY,       /* for the next step */
    SESSION_NEEDS_INPUT, /* the input is used up */
    SESSION_WAITING,     /* a screenshot waits for the panel: step again after core_update() */
    SESSION_CLOSED,      /* nothing more is to be run; free it */
};

struct session;

/* Adds a client, whose replies go through `transport`. NULL if out of memory. */
struct session *session_new(struct core *core, const struct client_transport *transport);

/* Deletes its client. Accepts NULL. */
void session_free(struct session *session);

/* Whether the client has asked to be closed on a change of the panel, and there has been one. */
bool session_is_outdated(const struct session *session);

/* Runs at most one line of `input`, and advances that. */
enum session_state session_step(struct session *session, struct line_input *input);

/* The client has closed its side, and all its input has been run. Has the effect of `bye`. */
enum session_state session_end_input(struct session *session);

#endif
