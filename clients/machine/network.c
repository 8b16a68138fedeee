#include "clients/machine/network.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/strf.h"
#include "clients/machine/file.h"
#include "clients/machine/shortlist.h"
#include "common/macros.h"

/* Columns of /proc/net/dev, after the name. */
enum { BYTES_IN = 0, BYTES_OUT = 8 };

/* A counter that went back has wrapped if it is a 32-bit one near its end; else it was reset. */
static uint64_t growth(uint64_t before, uint64_t now)
{
    uint32_t wrapped = (uint32_t)(now - before);

    if (now >= before)
        return now - before;
    return before <= UINT32_MAX && wrapped <= INT32_MAX ? wrapped : 0;
}

static void continue_flow(struct flow *flow, const struct flow *before, uint64_t elapsed_ms)
{
    double bytes = (double)growth(before->counter, flow->counter);

    flow->rate = before->rate;
    history_add(&flow->rate, bytes * 1000 / (double)MAX(elapsed_ms, 1));
}

/* A link that was not there last time has no rate yet, however large its counters are. */
static void continue_link(struct link *link, const struct network *before, uint64_t now_ms)
{
    for (const struct link *old = before->links; old < before->links + before->count; old++) {
        if (strcmp(old->name, link->name) == 0) {
            continue_flow(&link->in, &old->in, now_ms - before->read_at_ms);
            continue_flow(&link->out, &old->out, now_ms - before->read_at_ms);
        }
    }
}

/* Where the address is in `entry`, if it is of `family` and of use beyond the cable. */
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

static bool find_address(struct link *link, const struct ifaddrs *entry, int family)
{
    for (; entry; entry = entry->ifa_next) {
        const void *address = usable_address(entry, family);
        if (address && strcmp(entry->ifa_name, link->name) == 0)
            return inet_ntop(family, address, link->address, sizeof link->address);
    }
    return false;
}

/* "  eth0: 1234 ..."; old kernels put no blank after the colon. */
static bool parse_line(struct link *link, char *line)
{
    char *name = line + strspn(line, " ");
    char *cursor = strchr(name, ':');

    if (!cursor || cursor - name >= IF_NAMESIZE)
        return false;
    *link = (struct link){ 0 };
    memcpy(link->name, name, (size_t)(cursor++ - name));
    for (int column = 0; column <= BYTES_OUT; column++) {
        uint64_t count = strtoull(cursor, &cursor, 10);
        if (column == BYTES_IN || column == BYTES_OUT)
            (column == BYTES_IN ? &link->in : &link->out)->counter = count;
    }
    return true;
}

/* Tunnels and some drivers never say more than "unknown". */
static bool is_up(const struct link *link, const char *root)
{
    char state[16];

    file_line(root, strf("/sys/class/net/%s/operstate", link->name).text, state, sizeof state);
    return !*state || strcmp(state, "up") == 0 || strcmp(state, "unknown") == 0;
}

static bool is_hardware(const struct link *link, const char *root)
{
    FILE *file = file_open(root, strf("/sys/class/net/%s/device/uevent", link->name).text);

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
    struct link link;
    char line[512];

    *network = (struct network){ .read_at_ms = now_ms };
    if (!file)
        return false;
    while (fgets(line, sizeof line, file)) {
        if (!parse_line(&link, line))
            continue;

        bool hardware = is_hardware(&link, root);
        bool addressed =
            find_address(&link, addresses, AF_INET) || find_address(&link, addresses, AF_INET6);
        if ((hardware || addressed) && is_up(&link, root)) {
            continue_link(&link, &before, now_ms);
            int index = hardware ? hardware_count++ : network->count;
            SHORTLIST_INSERT(network->links, &network->count, index, &link);
        }
    }
    fclose(file);
    return network->count > 0;
}
