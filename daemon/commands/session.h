/* One connection's conversation, from its bytes to its replies, with no socket in sight. */
#ifndef DAEMON_COMMANDS_SESSION_H
#define DAEMON_COMMANDS_SESSION_H

#include "daemon/core/core.h"
#include "daemon/model/client.h"
#include "protocol/line.h"

enum session_state {
    SESSION_READY,       /* for the next step */
    SESSION_NEEDS_INPUT, /* the input is used up */
    SESSION_WAITING,     /* for the glass: step again after the core has had a moment */
    SESSION_CLOSED,      /* nothing more is to be run; free it */
};

struct session;

/* Makes its client, who is reached through `link`. NULL if out of memory. */
struct session *session_new(struct core *core, const struct client_transport *link);

/* Deletes its client. Accepts NULL. */
void session_free(struct session *session);

/* Runs at most one line of `input`, and advances that. */
enum session_state session_step(struct session *session, struct line_input *input);

#endif
