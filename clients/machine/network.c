/* The network interfaces that are in use: their addresses and their traffic. */
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/strf.h"
#include "clients/machine/reader.h"
#include "common/macros.h"

/* Columns of /proc/net/dev, after the name. */
enum { BYTES_IN = 0, BYTES_OUT = 8 };

/* A counter that went back has wrapped if it is a 32-bit one near its end; else it was reset. */
static uint64_t counter_delta(uint64_t before, uint64_t now)
{
    uint32_t wrapped = (uint32_t)(now - before);

    if (now >= before)
        return now - before;
    return before <= UINT32_MAX && wrapped <= INT32_MAX ? wrapped : 0;
}

static void update_rate(struct traffic *traffic, const struct traffic *before, uint64_t elapsed_ms)
{
    double bytes = (double)counter_delta(before->counter, traffic->counter);

    traffic->rate = before->rate;
    history_add(&traffic->rate, bytes * 1000 / (double)MAX(elapsed_ms, 1));
}

/* An interface that was not there last time has no rate yet, however large its counters are. */
static void update_rates(struct interface *interface, const struct network *before, uint64_t now_ms)
{
    for (const struct interface *old = before->interfaces; old < before->interfaces + before->count;
         old++) {
        if (strcmp(old->name, interface->name) == 0) {
            update_rate(&interface->in, &old->in, now_ms - before->read_at_ms);
            update_rate(&interface->out, &old->out, now_ms - before->read_at_ms);
        }
    }
}

/* Where the address is in `entry`, if it is of `family` and is neither loopback nor link-local. */
static const void *usable_address(const struct ifaddrs *entry, int family)
{
    const struct sockaddr_in *v4 = (const void *)entry->ifa_addr;
    const struct sockaddr_in6 *v6 = (const void *)entry->ifa_addr;

    if (!entry->ifa_addr || entry->ifa_addr->sa_family != family || entry->ifa_flags & IFF_LOOPBACK)
        return NULL;
    if (family == AF_INET)
        return &v4->sin_addr;
    return IN6_IS_ADDR_LINKLOCAL(&v6->sin6_addr) ? NULL : &v6->sin6_addr;
}

static bool find_address(struct interface *interface, const struct ifaddrs *entry, int family)
{
    for (; entry; entry = entry->ifa_next) {
        const void *address = usable_address(entry, family);
        if (address && strcmp(entry->ifa_name, interface->name) == 0)
            return inet_ntop(family, address, interface->address, sizeof interface->address);
    }
    return false;
}

/* "  eth0: 1234 ..."; old kernels put no blank after the colon. */
static bool parse_line(struct interface *interface, char *line)
{
    char *name = line + strspn(line, " ");
    char *cursor = strchr(name, ':');

    if (!cursor || cursor - name >= IF_NAMESIZE)
        return false;
    *interface = (struct interface){ 0 };
    memcpy(interface->name, name, (size_t)(cursor++ - name));
    for (int column = 0; column <= BYTES_OUT; column++) {
        uint64_t count = strtoull(cursor, &cursor, 10);
        if (column == BYTES_IN || column == BYTES_OUT)
            (column == BYTES_IN ? &interface->in : &interface->out)->counter = count;
    }
    return true;
}

/* Tunnels and some drivers never say more than "unknown". */
static bool is_up(const struct interface *interface, const char *root)
{
    char state[16];

    file_line(root, strf("/sys/class/net/%s/operstate", interface->name).text, state, sizeof state);
    return !*state || strcmp(state, "up") == 0 || strcmp(state, "unknown") == 0;
}

static bool is_hardware(const struct interface *interface, const char *root)
{
    FILE *file = file_open(root, strf("/sys/class/net/%s/device/uevent", interface->name).text);

    if (!file)
        return false;
    fclose(file);
    return true;
}

bool network_read(struct network *network, const char *root, const struct ifaddrs *addresses,
                  uint64_t now_ms)
{
    FILE *file = file_open(root, "/proc/net/dev");
    const struct network before = *network;
    int hardware_count = 0;
    struct interface interface;
    char line[512];

    *network = (struct network){ .read_at_ms = now_ms };
    if (!file)
        return false;
    while (fgets(line, sizeof line, file)) {
        if (!parse_line(&interface, line))
            continue;

        bool hardware = is_hardware(&interface, root);
        bool addressed = find_address(&interface, addresses, AF_INET) ||
                         find_address(&interface, addresses, AF_INET6);
        if ((hardware || addressed) && is_up(&interface, root)) {
            update_rates(&interface, &before, now_ms);
            int index = hardware ? hardware_count++ : network->count;
            ARRAY_INSERT(network->interfaces, &network->count, index, &interface);
        }
    }
    fclose(file);
    return network->count > 0;
}
