/*
 * The listening sockets of a configuration. A reload makes a second set, which shares the sockets
 * that stay, and closes one of the two sets once it has succeeded or failed. So a failed reload
 * loses no socket, not even one that only root could bind.
 */
#ifndef DAEMON_NET_LISTEN_SOCKETS_H
#define DAEMON_NET_LISTEN_SOCKETS_H

#include <stdbool.h>
#include <stddef.h>

#include "daemon/config/config.h"
#include "daemon/net/socket_address.h"
#include "daemon/system/log.h"

enum { LISTEN_SOCKETS_MAX = 64 };

enum listen_role { LISTEN_PROTOCOL, LISTEN_WEB };

struct listen_socket {
    int fd; /* non-blocking */
    struct socket_address address;
    enum listen_role role;
    bool inherited; /* from the service manager: kept whatever the configuration says */
    bool optional;  /* the IPv6 half of a name, on a machine that may have no IPv6 */
};

/* All zeroes is the empty set. */
struct listen_sockets {
    size_t count;
    struct listen_socket items[LISTEN_SOCKETS_MAX];
};

/* Takes over a socket that listens already. -1 with errno, and `fd` closed, if it does not. */
int listen_sockets_inherit(struct listen_sockets *sockets, int fd);

/*
 * Fills `next` with the sockets that `config` names, sharing those that `current` has already.
 * Close one of the two before the loop runs again. Returns 0, or -1 with the cause logged, `next`
 * empty and `current` as it was.
 */
int listen_sockets_open(struct listen_sockets *next, const struct listen_sockets *current,
                        const struct config *config, struct log *log);

/* Closes those that `keep`, which may be NULL, does not share, and removes their socket files. */
void listen_sockets_close(struct listen_sockets *sockets, const struct listen_sockets *keep);

#endif
