/* One client's socket: its bytes go to a session, and the replies go back without ever blocking. */
#ifndef DAEMON_NET_CONNECTION_H
#define DAEMON_NET_CONNECTION_H

#include <stddef.h>
#include <sys/queue.h>

#include "daemon/config/network.h"
#include "daemon/core/core.h"
#include "daemon/net/socket_address.h"

struct event_base;

/* The open connections, and what they have in common. Each takes itself off when it ends. */
struct connections {
    struct event_base *base;
    struct core *core;
    LIST_HEAD(, connection) list;
    size_t count;
};

/* Takes over the non-blocking socket `fd`. -1 if out of memory, and then `fd` is the caller's. */
int connections_add(struct connections *all, int fd, const struct socket_address *peer);

/* Closes those whose peer `allowed` does not admit; all of them for NULL. */
void connections_expel(struct connections *all, const struct network_list *allowed);

#endif
