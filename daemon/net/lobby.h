/* Where clients come in: it accepts on the listening sockets, and decides who may stay. */
#ifndef DAEMON_NET_LOBBY_H
#define DAEMON_NET_LOBBY_H

#include "daemon/core/core.h"
#include "daemon/net/endpoints.h"
#include "daemon/system/log.h"

struct event_base;
struct lobby;

/* Borrows all three, and goes by the core's configuration. NULL if out of memory. */
struct lobby *lobby_new(struct event_base *base, struct core *core, struct log *log);

/* Closes every connection. Accepts NULL. */
void lobby_free(struct lobby *lobby);

/*
 * Accepts on these sockets, which are borrowed until lobby_shut(), and closes the connections that
 * the configuration no longer allows. -1 if out of memory.
 */
int lobby_open(struct lobby *lobby, const struct endpoints *endpoints);

/* Stops accepting. The connections stay. */
void lobby_shut(struct lobby *lobby);

#endif
