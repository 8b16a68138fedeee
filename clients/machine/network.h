/* The network interfaces that are in use: their addresses and their traffic. */
#ifndef CLIENTS_MACHINE_NETWORK_H
#define CLIENTS_MACHINE_NETWORK_H

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>

#include "clients/machine/history.h"

enum { LINKS_MAX = 4 };

struct flow {
    uint64_t counter;
    struct history rate; /* bytes a second */
};

struct link {
    char name[IF_NAMESIZE];
    char address[INET6_ADDRSTRLEN]; /* IPv4 if there is one; may be empty */
    struct flow in, out;
};

struct network {
    int count;
    struct link links[LINKS_MAX]; /* hardware first */
    uint64_t read_at_ms;
};

/*
 * An interface counts if it is up, and either is hardware or has an address, which leaves out the
 * loopback and containers' ends of bridges. `addresses` is from getifaddrs(), and may be NULL.
 */
bool network_read(struct network *network, const char *root, const struct ifaddrs *addresses,
                  uint64_t now_ms);

#endif
