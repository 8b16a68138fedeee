#include "daemon/config/network.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ADDRESS_BITS = 128, MAPPED_PREFIX_BITS = 96, MAPPED_PREFIX_BYTES = MAPPED_PREFIX_BITS / 8 };

static struct in6_addr mapped(struct in_addr ipv4)
{
    struct in6_addr address = { .s6_addr = { [10] = 0xFF, [11] = 0xFF } };

    memcpy(&address.s6_addr[MAPPED_PREFIX_BYTES], &ipv4, sizeof ipv4);
    return address;
}

static struct in6_addr prefix_of(struct in6_addr address, unsigned bits)
{
    for (unsigned bit = bits; bit < ADDRESS_BITS; bit++)
        address.s6_addr[bit / 8] &= (uint8_t) ~(0x80 >> bit % 8);
    return address;
}

bool network_parse(struct ip_network *network, const char *text)
{
    const char *slash = strchrnul(text, '/');
    char host[INET6_ADDRSTRLEN] = "";
    struct in6_addr base;
    struct in_addr ipv4;
    unsigned implied_bits = 0;

    if ((size_t)(slash - text) >= sizeof host)
        return false;
    memcpy(host, text, (size_t)(slash - text));
    if (inet_pton(AF_INET, host, &ipv4) == 1) {
        base = mapped(ipv4);
        implied_bits = MAPPED_PREFIX_BITS;
    } else if (inet_pton(AF_INET6, host, &base) != 1) {
        return false;
    }

    unsigned bits = ADDRESS_BITS;

    if (*slash) {
        size_t digits = strspn(slash + 1, "0123456789");

        if (digits < 1 || digits > 3 || slash[1 + digits])
            return false;
        bits = implied_bits + (unsigned)strtoul(slash + 1, NULL, 10);
    }
    if (bits > ADDRESS_BITS)
        return false;
    *network = (struct ip_network){ prefix_of(base, bits), bits };
    return true;
}

char *network_format(const struct ip_network *network, char text[NETWORK_TEXT_SIZE])
{
    bool ipv4 = IN6_IS_ADDR_V4MAPPED(&network->base);
    char host[INET6_ADDRSTRLEN];

    inet_ntop(ipv4 ? AF_INET : AF_INET6, &network->base.s6_addr[ipv4 ? MAPPED_PREFIX_BYTES : 0],
              host, sizeof host);
    snprintf(text, NETWORK_TEXT_SIZE, "%s/%u", host,
             (uint8_t)(network->prefix_bits - (ipv4 ? MAPPED_PREFIX_BITS : 0)));
    return text;
}

static bool contains(const struct ip_network *network, const struct in6_addr *address)
{
    struct in6_addr prefix = prefix_of(*address, network->prefix_bits);

    /* Compare the families too, or "::/0" would also match the IPv4-mapped addresses. */
    return IN6_IS_ADDR_V4MAPPED(address) == IN6_IS_ADDR_V4MAPPED(&network->base) &&
           IN6_ARE_ADDR_EQUAL(&prefix, &network->base);
}

static bool is_loopback(const struct in6_addr *address)
{
    return IN6_IS_ADDR_LOOPBACK(address) ||
           (IN6_IS_ADDR_V4MAPPED(address) &&
            address->s6_addr[MAPPED_PREFIX_BYTES] == IN_LOOPBACKNET);
}

bool network_list_admits(const struct network_list *list, const struct sockaddr *peer)
{
    if (!list->count || peer->sa_family == AF_UNIX)
        return true;
    if (peer->sa_family != AF_INET && peer->sa_family != AF_INET6)
        return false;

    struct in6_addr address = peer->sa_family == AF_INET
                                  ? mapped(((const struct sockaddr_in *)peer)->sin_addr)
                                  : ((const struct sockaddr_in6 *)peer)->sin6_addr;

    for (size_t i = 0; i < list->count; i++)
        if (contains(&list->items[i], &address))
            return true;
    return is_loopback(&address);
}
