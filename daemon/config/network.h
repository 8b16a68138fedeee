/* IP networks, as `allow` lists them. */
#ifndef DAEMON_CONFIG_NETWORK_H
#define DAEMON_CONFIG_NETWORK_H

#include <netinet/in.h>
#include <stdbool.h>
#include <stddef.h>

enum { NETWORK_LIST_MAX = 32, NETWORK_TEXT_SIZE = INET6_ADDRSTRLEN + sizeof "/128" };

/* IPv4 is held in its IPv6-mapped form, which is also how a dual-stack socket reports it. */
struct ip_network {
    struct in6_addr base;
    unsigned prefix_bits;
};

struct network_list {
    size_t count;
    struct ip_network items[NETWORK_LIST_MAX];
};

/* Reads ADDRESS or ADDRESS/BITS; bits past the prefix are dropped. False if it is neither. */
bool network_parse(struct ip_network *network, const char *text);

/* Writes the form that network_parse() reads, and returns `text`. */
char *network_format(const struct ip_network *network, char text[NETWORK_TEXT_SIZE]);

/* Unix sockets and loopback are always admitted. An empty list admits every peer. */
bool network_list_admits(const struct network_list *list, const struct sockaddr *peer);

#endif
