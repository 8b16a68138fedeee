/*
 * The state of the machine, from /proc and /sys, for lcdmux-stats and lcdmux-screens.
 *
 * Each part has a reader, which updates a structure that starts as all 0 from the files under
 * `root` ("" for this machine). A reader returns false if the machine has no such thing.
 * machine_sample() calls the readers and remembers when.
 */
#ifndef CLIENTS_MACHINE_MACHINE_H
#define CLIENTS_MACHINE_MACHINE_H

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

enum { HISTORY_LENGTH = 40 }; /* a column each on the widest panel */

/* The latest samples of one quantity, for a graph. */
struct history {
    double samples[HISTORY_LENGTH]; /* the newest first */
};

void history_add(struct history *history, double sample);

/* The largest of the newest `count` samples. */
double history_peak(const struct history *history, int count);

struct cpu {
    struct history busy; /* fractions of the time between readings; the first is since boot */
    uint64_t busy_ticks, idle_ticks;
};

/* In bytes. */
struct memory {
    uint64_t total, used, cache;
    uint64_t swap_total, swap_used;
};

struct load {
    double averages[3]; /* over 1, 5 and 15 minutes */
    int running, tasks;
    uint64_t uptime_s;
};

bool cpu_read(struct cpu *cpu, const char *root);
bool memory_read(struct memory *memory, const char *root);
bool load_read(struct load *load, const char *root);

/* A mounted file system. */
struct disk {
    char folder[256], device[256];
    bool is_dataset;                 /* of a ZFS pool */
    uint64_t total, used, available; /* bytes */
    double fraction; /* as df has it: what is reserved for root counts as neither used nor free */
};

/*
 * In this order, so that a list that is cut short loses the least: the root, one mount of each
 * other device or pool, the pools' other datasets, and further mounts of any of these.
 */
struct disks {
    struct disk *each; /* allocated */
    int count;
    int distinct_count; /* without the further mounts */
};

/* The root, and every mount of a local disk. Images that are always full are left out. */
bool disks_read(struct disks *disks, const char *root);

bool disk_is_root(const struct disk *disk);

struct traffic {
    uint64_t bytes, packets;
    struct history rate; /* bytes a second */
};

/* In the order in which interfaces are listed. */
enum interface_kind {
    INTERFACE_DEFAULT_ROUTE,   /* that of IPv4 or else of IPv6, with the lowest metric */
    INTERFACE_HARDWARE,        /* with an address */
    INTERFACE_VIRTUAL,         /* with an address: a tunnel, a bond, a VLAN, a bridge to a LAN */
    INTERFACE_LINK_LOCAL,      /* hardware with only an address in 169.254.0.0/16 */
    INTERFACE_NO_ADDRESS,      /* hardware, such as the port of a bridge */
    INTERFACE_INTERNAL_BRIDGE, /* one that joins only containers or virtual machines: docker0 */
    INTERFACE_UNUSED,          /* not listed: the loopback, and containers' ends of bridges */
};

struct interface {
    char name[IF_NAMESIZE];
    enum interface_kind kind;
    char address[INET6_ADDRSTRLEN]; /* routable IPv4, or else IPv6, or else link-local, or empty */
    struct traffic in, out;
};

struct network {
    struct interface *interfaces; /* allocated */
    int count;
    uint64_t read_at_ms;
};

/* The interfaces that are up. `addresses` is from getifaddrs(), and may be NULL. */
bool network_read(struct network *network, const char *root, const struct ifaddrs *addresses,
                  uint64_t now_ms);

/* The one by which other machines reach this one, or NULL. Valid until the next reading. */
const struct interface *network_main_interface(const struct network *network);

enum { SENSORS_MAX = 6, SENSOR_NAME_SIZE = 32 };

struct sensor {
    char chip[SENSOR_NAME_SIZE];  /* the kernel's name */
    char label[SENSOR_NAME_SIZE]; /* ours: "CPU", "NVMe", or else the kernel's */
    int celsius;
};

struct sensors {
    int count;
    struct sensor each[SENSORS_MAX]; /* the processor first */
};

/*
 * The main temperature of each monitoring chip and thermal zone, up to `limit` of them. The others
 * are not read at all, since reading a drive's temperature can keep it from spinning down.
 */
bool sensors_read(struct sensors *sensors, const char *root, int limit);

/* Bits, so that a set of parts is an unsigned. */
enum machine_part {
    MACHINE_CPU = 1 << 0,
    MACHINE_MEMORY = 1 << 1,
    MACHINE_LOAD = 1 << 2,
    MACHINE_DISKS = 1 << 3,
    MACHINE_NETWORK = 1 << 4,
    MACHINE_SENSORS = 1 << 5,
    MACHINE_HOST = 1 << 6,
    MACHINE_MAIN_SENSOR = 1 << 7,
};
enum { MACHINE_PART_COUNT = 8 };

/* Starts as { .root = ... }, and ends with machine_clear(). */
struct machine {
    const char *root;
    unsigned present; /* the parts that gave something when they were last read */
    uint64_t read_at_ms[MACHINE_PART_COUNT];

    struct cpu cpu;
    struct memory memory;
    struct load load;
    struct disks disks;
    struct network network;
    struct sensors sensors;
    struct sensors main_sensor; /* only the first */
    char host[64];              /* without its domain */
    struct tm time;
};

/* Reads those of `parts` that were last read `age_ms` or more ago. */
void machine_sample(struct machine *machine, unsigned parts, uint64_t age_ms);

/* Frees and forgets all that was read. */
void machine_clear(struct machine *machine);

#endif
