/* The accept loop. The protocol and the web view each have one, over their own sockets. */
#ifndef DAEMON_NET_LISTENER_H
#define DAEMON_NET_LISTENER_H

#include "daemon/net/listen_sockets.h"

struct event_base;
struct listener;

/* Takes over `fd`, a newly accepted socket that is non-blocking. */
typedef void listener_accept_fn(void *context, int fd, const struct socket_address *peer);

/* Accepts nothing before listener_start(). NULL if out of memory. */
struct listener *listener_new(struct event_base *base, struct log *log,
                              listener_accept_fn *on_accept, void *context);

/* Accepts NULL. */
void listener_free(struct listener *listener);

/* Accepts on these sockets, which must stay open until listener_stop(). -1 if out of memory. */
int listener_start(struct listener *listener, const struct listen_sockets *sockets);

void listener_stop(struct listener *listener);

#endif
