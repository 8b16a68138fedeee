/*
 * The connections of the protocol's clients, and the input and output of each. A connection's bytes
 * go to its interpreter, and the replies go back without ever blocking.
 */
#ifndef DAEMON_NET_CONNECTION_H
#define DAEMON_NET_CONNECTION_H

#include "daemon/core/core.h"
#include "daemon/net/socket_address.h"

struct connection_list;
struct event_base;

/* Borrows both. NULL if out of memory. */
struct connection_list *connection_list_new(struct event_base *base, struct core *core);

/* Closes every connection. Accepts NULL. */
void connection_list_free(struct connection_list *list);

/* Serves `fd` until its connection ends. -1 if out of memory, and then `fd` is still the caller's.
 */
int connection_list_add(struct connection_list *list, int fd, const struct socket_address *peer);

size_t connection_list_count(const struct connection_list *list);

/* After a reload: closes those that `allow` does not admit, and those due by close_on_change. */
void connection_list_close_unwanted(struct connection_list *list, const struct network_list *allow);

#endif
