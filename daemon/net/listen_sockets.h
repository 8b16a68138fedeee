/* The listening sockets for a configured list of addresses. */
#ifndef DAEMON_NET_LISTEN_SOCKETS_H
#define DAEMON_NET_LISTEN_SOCKETS_H

#include <stdbool.h>
#include <stddef.h>

#include "daemon/config/config.h"
#include "daemon/net/socket_address.h"
#include "daemon/system/log.h"

enum { LISTEN_SOCKETS_MAX = 32 };

struct listen_socket {
    int fd; /* non-blocking */
    struct socket_address address;
    bool inherited; /* from the service manager: kept whatever the list says */
};

/* All zeroes is the empty set. */
struct listen_sockets {
    size_t count;
    struct listen_socket items[LISTEN_SOCKETS_MAX];
};

/* Takes over a socket that listens already. -1 with errno, and `fd` closed, if it does not. */
int listen_sockets_inherit(struct listen_sockets *sockets, int fd);

/*
 * Closes the sockets that `addresses` does not name and opens those that are missing; the others
 * stay as they are. `key` names the setting in messages. Returns 0, or -1 with the cause logged
 * and whatever else could be opened left open.
 */
int listen_sockets_update(struct listen_sockets *sockets, const struct address_list *addresses,
                          const char *key, struct log *log);

/* Closes them all, and removes the socket files that it made. */
void listen_sockets_close(struct listen_sockets *sockets);

#endif
