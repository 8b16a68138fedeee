/* A socket address of any family. */
#ifndef DAEMON_NET_SOCKET_ADDRESS_H
#define DAEMON_NET_SOCKET_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <sys/un.h>

struct socket_address {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
        struct sockaddr_un un;
    } as;
    socklen_t length;
};

enum { SOCKET_ADDRESS_TEXT_SIZE = 128 };

static inline bool socket_address_is_unix(const struct socket_address *address)
{
    return address->as.any.sa_family == AF_UNIX;
}

/* 0 for a Unix socket. */
unsigned socket_address_port(const struct socket_address *address);

/* Whether only this machine can reach it: a loopback address or a Unix socket. */
bool socket_address_is_loopback_or_unix(const struct socket_address *address);

bool socket_address_equal(const struct socket_address *a, const struct socket_address *b);

/* As the configuration would name it; the peer of a Unix socket is just "unix". Returns `text`. */
char *socket_address_format(const struct socket_address *address,
                            char text[SOCKET_ADDRESS_TEXT_SIZE]);

#endif
