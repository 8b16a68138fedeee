/*
 * The connections of the protocol's clients: which are admitted, and the input and output of each.
 * A connection's bytes go to its session, and the replies go back without ever blocking.
 */
#ifndef DAEMON_NET_CONNECTION_H
#define DAEMON_NET_CONNECTION_H

#include "daemon/core/core.h"
#include "daemon/net/listen_sockets.h"

struct connections;
struct event_base;

/* Borrows all three. NULL if out of memory. */
struct connections *connections_new(struct event_base *base, struct core *core, struct log *log);

/* Closes every connection. Accepts NULL. */
void connections_free(struct connections *all);

/*
 * Applies the core's configuration, which closes the connections that it no longer allows, and
 * those that asked for it with close_on_change. Accepts on `sockets`, as listener_start() does.
 * -1 if out of memory.
 */
int connections_configure(struct connections *all, const struct listen_sockets *sockets);

#endif
