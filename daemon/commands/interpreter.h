/* Interprets one client's bytes: it splits them into lines and runs each. It has no socket. */
#ifndef DAEMON_COMMANDS_INTERPRETER_H
#define DAEMON_COMMANDS_INTERPRETER_H

#include "daemon/core/core.h"
#include "daemon/model/client.h"
#include "protocol/line.h"

enum interpreter_state {
    INTERPRETER_READY,       /* for the next step */
    INTERPRETER_NEEDS_INPUT, /* the input is used up */
    INTERPRETER_WAITING,     /* a screenshot waits for the panel: step again after core_update() */
    INTERPRETER_CLOSED,      /* nothing more is to be run; free it */
};

struct interpreter;

/* Adds a client, whose replies go through `transport`. NULL if out of memory. */
struct interpreter *interpreter_new(struct core *core, const struct client_transport *transport);

/* Deletes its client. Accepts NULL. */
void interpreter_free(struct interpreter *interpreter);

/* Whether the client has asked to be closed on a change of the panel, and there has been one. */
bool interpreter_is_outdated(const struct interpreter *interpreter);

/* Runs at most one line of `input`, and advances that. */
enum interpreter_state interpreter_step(struct interpreter *interpreter, struct line_input *input);

/* The client has closed its side, and all its input has been run. Has the effect of `bye`. */
enum interpreter_state interpreter_end_input(struct interpreter *interpreter);

#endif
