/* The accept loop. The protocol and the web view each have one, over their own sockets. */
#ifndef DAEMON_NET_LISTENER_H
#define DAEMON_NET_LISTENER_H

#include "daemon/net/listen_sockets.h"

struct event_base;
struct listener;

/* Takes over `fd`, a newly accepted socket that is non-blocking. */
typedef void listener_accept_fn(void *context, int fd, const struct socket_address *peer);

/* Accepts nothing before listener_start(). NULL if out of memory. */
struct listener *listener_new(struct event_base *base, struct log *log, enum listen_role role,
                              listener_accept_fn *on_accept, void *context);

/* Accepts NULL. */
void listener_free(struct listener *listener);

/*
 * Accepts on those of `sockets` that have its role, in place of the last ones, which may then be
 * closed. -1 if out of memory.
 */
int listener_start(struct listener *listener, const struct listen_sockets *sockets);

#endif
