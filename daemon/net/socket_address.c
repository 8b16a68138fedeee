#include "daemon/net/socket_address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

unsigned socket_address_port(const struct socket_address *address)
{
    if (socket_address_is_unix(address))
        return 0;
    return ntohs(address->as.any.sa_family == AF_INET ? address->as.v4.sin_port
                                                      : address->as.v6.sin6_port);
}

bool socket_address_is_loopback_or_unix(const struct socket_address *address)
{
    if (address->as.any.sa_family == AF_INET)
        return ntohl(address->as.v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return socket_address_is_unix(address) || IN6_IS_ADDR_LOOPBACK(&address->as.v6.sin6_addr);
}

bool socket_address_equal(const struct socket_address *a, const struct socket_address *b)
{
    if (socket_address_is_unix(a) && socket_address_is_unix(b))
        return strncmp(a->as.un.sun_path, b->as.un.sun_path, sizeof a->as.un.sun_path) == 0;
    return a->length == b->length && memcmp(&a->as.any, &b->as.any, a->length) == 0;
}

char *socket_address_format(const struct socket_address *address,
                            char text[SOCKET_ADDRESS_TEXT_SIZE])
{
    const struct sockaddr_un *un = &address->as.un;
    char host[INET6_ADDRSTRLEN];

    if (socket_address_is_unix(address))
        snprintf(text, SOCKET_ADDRESS_TEXT_SIZE, "unix%s%.*s", *un->sun_path ? ":" : "",
                 (int)sizeof un->sun_path, un->sun_path);
    else if (address->as.any.sa_family == AF_INET)
        snprintf(text, SOCKET_ADDRESS_TEXT_SIZE, "%s:%u",
                 inet_ntop(AF_INET, &address->as.v4.sin_addr, host, sizeof host),
                 socket_address_port(address));
    else
        snprintf(text, SOCKET_ADDRESS_TEXT_SIZE, "[%s]:%u",
                 inet_ntop(AF_INET6, &address->as.v6.sin6_addr, host, sizeof host),
                 socket_address_port(address));
    return text;
}
