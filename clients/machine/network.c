/* The network interfaces that are in use: their traffic, their addresses, and the main one. */
#include <arpa/inet.h>
#include <dirent.h>
#include <limits.h>
#include <net/route.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/strf.h"
#include "clients/machine/machine.h"
#include "clients/machine/reader.h"
#include "common/macros.h"

static struct interface *find_interface(const struct network *network, const char *name)
{
    for (int i = 0; i < network->count; i++)
        if (strcmp(network->interfaces[i].name, name) == 0)
            return &network->interfaces[i];
    return NULL;
}

/* Traffic */

/* With segmentation offload, this much counts as one packet. */
enum { PACKET_BYTES_MAX = 64 * 1024 };

/*
 * A count of bytes goes back when it is reset, and when one of 32 bits wraps. It has wrapped only
 * if the count of packets went on, by enough to have carried those bytes.
 */
static uint64_t bytes_between(const struct traffic *before, const struct traffic *now)
{
    if (now->bytes >= before->bytes)
        return now->bytes - before->bytes;
    if (before->bytes > UINT32_MAX || now->packets <= before->packets)
        return 0;

    uint32_t wrapped = (uint32_t)(now->bytes - before->bytes);
    return wrapped / PACKET_BYTES_MAX < now->packets - before->packets ? wrapped : 0;
}

static void update_rate(struct traffic *traffic, const struct traffic *before, uint64_t elapsed_ms)
{
    double bytes = (double)bytes_between(before, traffic);

    traffic->rate = before->rate;
    history_add(&traffic->rate, bytes * 1000 / (double)MAX(elapsed_ms, 1));
}

/* An interface that was not there last time has no rate yet, however large its counters are. */
static void update_rates(struct interface *interface, const struct network *before, uint64_t now_ms)
{
    const struct interface *old = find_interface(before, interface->name);

    if (!old)
        return;
    update_rate(&interface->in, &old->in, now_ms - before->read_at_ms);
    update_rate(&interface->out, &old->out, now_ms - before->read_at_ms);
}

/* A line of /proc/net/dev: "  eth0: 1234 ...". Old kernels put no blank after the colon. */
static bool parse_interface(struct interface *interface, char *line)
{
    enum { BYTES_IN = 0, PACKETS_IN = 1, BYTES_OUT = 8, PACKETS_OUT = 9, COLUMNS };
    char *counters = line + strspn(line, " ");
    const char *name = strsep(&counters, ":");
    uint64_t counts[COLUMNS];

    if (!counters || strlen(name) >= IF_NAMESIZE)
        return false;
    for (int column = 0; column < COLUMNS; column++)
        counts[column] = strtoull(counters, &counters, 10);
    *interface = (struct interface){
        .in = { .bytes = counts[BYTES_IN], .packets = counts[PACKETS_IN] },
        .out = { .bytes = counts[BYTES_OUT], .packets = counts[PACKETS_OUT] },
    };
    memcpy(interface->name, name, strlen(name));
    return true;
}

/* Addresses */

/* From the worst to the best. */
enum address_rank { UNUSABLE, IPV4_LINK_LOCAL, IPV6, IPV4, IPV4_IN_GATEWAY_SUBNET };

static const struct in_addr *ipv4_of(const struct sockaddr *address)
{
    return &((const struct sockaddr_in *)(const void *)address)->sin_addr;
}

static const struct in6_addr *ipv6_of(const struct sockaddr *address)
{
    return &((const struct sockaddr_in6 *)(const void *)address)->sin6_addr;
}

static enum address_rank rank_address(const struct ifaddrs *entry, in_addr_t gateway)
{
    if (!entry->ifa_addr || entry->ifa_flags & IFF_LOOPBACK)
        return UNUSABLE;
    if (entry->ifa_addr->sa_family == AF_INET6)
        return IN6_IS_ADDR_LINKLOCAL(ipv6_of(entry->ifa_addr)) ? UNUSABLE : IPV6;
    if (entry->ifa_addr->sa_family != AF_INET)
        return UNUSABLE;

    in_addr_t address = ipv4_of(entry->ifa_addr)->s_addr;
    if (ntohl(address) >> 16 == (169 << 8 | 254))
        return IPV4_LINK_LOCAL;
    if (!gateway || !entry->ifa_netmask)
        return IPV4;

    in_addr_t mask = ipv4_of(entry->ifa_netmask)->s_addr;
    return (address & mask) == (gateway & mask) ? IPV4_IN_GATEWAY_SUBNET : IPV4;
}

/* An address may have a label such as eth0:1. */
static bool belongs_to(const struct ifaddrs *entry, const struct interface *interface)
{
    size_t length = strcspn(entry->ifa_name, ":");

    return length == strlen(interface->name) &&
           strncmp(entry->ifa_name, interface->name, length) == 0;
}

/* Gives the interface the first of its best addresses. `gateway` may be 0. */
static enum address_rank choose_address(struct interface *interface,
                                        const struct ifaddrs *addresses, in_addr_t gateway)
{
    enum address_rank best = UNUSABLE;

    for (const struct ifaddrs *entry = addresses; entry; entry = entry->ifa_next) {
        enum address_rank rank = rank_address(entry, gateway);

        if (rank <= best || !belongs_to(entry, interface))
            continue;
        best = rank;
        if (rank == IPV6)
            inet_ntop(AF_INET6, ipv6_of(entry->ifa_addr), interface->address, INET6_ADDRSTRLEN);
        else
            inet_ntop(AF_INET, ipv4_of(entry->ifa_addr), interface->address, INET6_ADDRSTRLEN);
    }
    return best;
}

/* Kinds of interface */

/* Tunnels and some drivers never say more than "unknown". */
static bool is_up(const char *root, const char *name)
{
    char state[16];

    file_line(root, strf("/sys/class/net/%s/operstate", name).text, state, sizeof state);
    return !*state || strcmp(state, "up") == 0 || strcmp(state, "unknown") == 0;
}

static bool has_attribute(const char *root, const char *name, const char *attribute)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/sys/class/net/%s/%s", root, name, attribute);
    return access(path, F_OK) == 0;
}

/* A bridge, bond or VLAN has an entry lower_NAME for each interface under it, up to 8 deep. */
static bool rests_on_hardware(const char *root, const char *name, int depth)
{
    enum { DEPTH_MAX = 8 };
    char path[PATH_MAX];
    bool found = has_attribute(root, name, "device");

    snprintf(path, sizeof path, "%s/sys/class/net/%s", root, name);
    DIR *folder = depth < DEPTH_MAX ? opendir(path) : NULL;
    if (!folder)
        return found;
    for (const struct dirent *entry = readdir(folder); entry && !found; entry = readdir(folder))
        if (strncmp(entry->d_name, "lower_", strlen("lower_")) == 0)
            found = rests_on_hardware(root, entry->d_name + strlen("lower_"), depth + 1);
    closedir(folder);
    return found;
}

static enum interface_kind kind_of(const char *root, const char *name, enum address_rank address)
{
    bool is_hardware = has_attribute(root, name, "device");

    if (address == UNUSABLE)
        return is_hardware ? INTERFACE_NO_ADDRESS : INTERFACE_UNUSED;
    if (address == IPV4_LINK_LOCAL)
        return is_hardware ? INTERFACE_LINK_LOCAL : INTERFACE_UNUSED;
    if (is_hardware)
        return INTERFACE_HARDWARE;
    if (has_attribute(root, name, "bridge") && !rests_on_hardware(root, name, 0))
        return INTERFACE_INTERNAL_BRIDGE;
    return INTERFACE_VIRTUAL;
}

/* The default route */

struct route {
    struct interface *interface; /* NULL for no route */
    unsigned long metric;
    in_addr_t gateway; /* only for IPv4; may be 0 */
};

/* The columns of a file that lists routes. */
struct route_file {
    const char *path;
    int interface, prefix, flags, metric;
    int gateway; /* -1 if it is not wanted */
    int metric_base;
};

/* In the order of preference. Both have a mask or prefix length of 0 for a default route. */
static const struct route_file route_files[] = {
    { "/proc/net/route", .interface = 0, .gateway = 2, .flags = 3, .metric = 6, .prefix = 7,
      .metric_base = 10 },
    { "/proc/net/ipv6_route", .prefix = 1, .metric = 5, .flags = 8, .interface = 9, .gateway = -1,
      .metric_base = 16 },
};

/* False unless it is a default route through a listed interface that has a routable address. */
static bool parse_route(struct route *route, const struct network *network,
                        const struct route_file *format, char *line)
{
    enum { COLUMNS = 10 };
    const char *words[COLUMNS];

    for (int column = 0; column < COLUMNS; column++) {
        words[column] = strtok_r(line, " \t\n", &line);
        if (!words[column])
            return false;
    }

    const char *prefix = words[format->prefix];
    bool is_default = strspn(prefix, "0") == strlen(prefix);
    if (!is_default || strtoul(words[format->flags], NULL, 16) & RTF_REJECT)
        return false;

    *route = (struct route){
        .interface = find_interface(network, words[format->interface]),
        .metric = strtoul(words[format->metric], NULL, format->metric_base),
    };
    if (format->gateway >= 0) /* printed as it lies in memory, so in network byte order again */
        route->gateway = (in_addr_t)strtoul(words[format->gateway], NULL, 16);
    return route->interface && route->interface->kind != INTERFACE_LINK_LOCAL &&
           route->interface->kind != INTERFACE_NO_ADDRESS;
}

static struct route find_default_route(const struct network *network, const char *root,
                                       const struct route_file *format)
{
    FILE *file = file_open(root, format->path);
    struct route best = { 0 };
    struct route route;
    char line[256];

    if (!file)
        return best;
    while (fgets(line, sizeof line, file))
        if (parse_route(&route, network, format, line) &&
            (!best.interface || route.metric < best.metric))
            best = route;
    fclose(file);
    return best;
}

static void put_main_first(struct network *network, const char *root,
                           const struct ifaddrs *addresses)
{
    struct route route = { 0 };

    for (size_t i = 0; i < ARRAY_SIZE(route_files) && !route.interface; i++)
        route = find_default_route(network, root, &route_files[i]);
    if (!route.interface)
        return;
    route.interface->kind = INTERFACE_DEFAULT_ROUTE;
    choose_address(route.interface, addresses, route.gateway);
    array_move(network->interfaces, sizeof *network->interfaces,
               (int)(route.interface - network->interfaces), 0);
}

/* The list */

static void insert_by_kind(struct network *network, const struct interface *interface)
{
    int index = 0;

    while (index < network->count && network->interfaces[index].kind <= interface->kind)
        index++;
    network->interfaces =
        array_insert(network->interfaces, sizeof *interface, &network->count, index, interface);
}

bool network_read(struct network *network, const char *root, const struct ifaddrs *addresses,
                  uint64_t now_ms)
{
    FILE *file = file_open(root, "/proc/net/dev");
    const struct network before = *network;
    struct interface interface;
    char line[512];

    *network = (struct network){ .read_at_ms = now_ms };
    while (file && fgets(line, sizeof line, file)) {
        if (!parse_interface(&interface, line))
            continue;
        interface.kind = kind_of(root, interface.name, choose_address(&interface, addresses, 0));
        if (interface.kind == INTERFACE_UNUSED || !is_up(root, interface.name))
            continue;
        update_rates(&interface, &before, now_ms);
        insert_by_kind(network, &interface);
    }
    if (file)
        fclose(file);
    free(before.interfaces);
    put_main_first(network, root, addresses);
    return network->count > 0;
}

const struct interface *network_main_interface(const struct network *network)
{
    if (!network->count || network->interfaces[0].kind == INTERFACE_INTERNAL_BRIDGE)
        return NULL;
    return &network->interfaces[0];
}
