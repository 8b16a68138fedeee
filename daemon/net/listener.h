/* Where clients come in: it accepts on the listening sockets, and decides who may stay. */
#ifndef DAEMON_NET_LISTENER_H
#define DAEMON_NET_LISTENER_H

#include "daemon/core/core.h"
#include "daemon/net/listen_sockets.h"
#include "daemon/system/log.h"

struct event_base;
struct listener;

/* Borrows all three, and goes by the core's configuration. NULL if out of memory. */
struct listener *listener_new(struct event_base *base, struct core *core, struct log *log);

/* Closes every connection. Accepts NULL. */
void listener_free(struct listener *listener);

/*
 * Accepts on these sockets, which are borrowed until listener_stop(), and closes the connections
 * that the configuration no longer allows. -1 if out of memory.
 */
int listener_start(struct listener *listener, const struct listen_sockets *sockets);

/* Stops accepting. The connections stay. */
void listener_stop(struct listener *listener);

#endif
