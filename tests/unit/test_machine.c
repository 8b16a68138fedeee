/* The readers of /proc and /sys, on the sample machines and on files that change between readings.
 */
#include <arpa/inet.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/common/strf.h"
#include "clients/machine/machine.h"
#include "common/macros.h"
#include "tests/support/unit.h"

#define SCRATCH "/tmp/lcdmux-XXXXXX"

/* Relative to the top of the source tree. */
#define MACHINES "tests/machines"
#define PI MACHINES "/pi"
#define SERVER MACHINES "/server"

static void enter_source_tree(void)
{
    const char *source = getenv("LCDMUX_SOURCE");

    ck_assert_int_eq(chdir(source ? source : "."), 0);
}

static void put(const char *root, const char *path, const char *text)
{
    char full[PATH_MAX];

    snprintf(full, sizeof full, "%s%s", root, path);
    for (char *slash = full + strlen(root); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(full, 0700);
        *slash = '/';
    }

    FILE *file = fopen(full, "we");
    ck_assert_ptr_nonnull(file);
    fputs(text, file);
    fclose(file);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_tree(const char *root)
{
    ck_assert_int_eq(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

START_TEST(a_machine_without_the_files_has_no_parts)
{
    struct machine machine = { .root = MACHINES };

    machine_sample(&machine, UINT_MAX, 0);
    ck_assert_uint_eq(machine.present, 0);
}
END_TEST

START_TEST(files_of_nonsense_give_no_parts)
{
    static const char *const paths[] = {
        "/proc/stat",
        "/proc/meminfo",
        "/proc/loadavg",
        "/proc/net/dev",
        "/proc/self/mounts",
        "/sys/class/hwmon/hwmon0/name",
        "/sys/class/hwmon/hwmon0/temp1_input",
    };
    char root[] = SCRATCH;
    struct machine machine = { .root = mkdtemp(root) };

    for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
        put(root, paths[i], _i ? "a name much too long for an interface: x\n\xff\n" : "");
    machine_sample(&machine, UINT_MAX, 0);
    ck_assert_uint_eq(machine.present, 0);
    remove_tree(root);
}
END_TEST

START_TEST(cpu_use_is_of_the_time_between_readings)
{
    static const struct {
        const char *line;
        double fraction;
    } readings[] = {
        { "cpu  100 0 0 300 0 0 0 0 0 0\n", 0.25 },
        { "cpu  110 10 10 320 30 10 5 5 900 900\n", 0.5 }, /* guests are not counted twice */
        { "cpu  110 10 10 320 30 10 5 5 900 900\n", 0.5 }, /* no tick has passed */
        { "cpu  120 10 10 320 25 10 5 5 900 900\n", 1 },   /* iowait went back */
        { "cpu  10 0 0 20\n", 1 },                         /* everything did */
        { "cpu  11 0 0 29\n", 0.1 },
    };
    char root[] = SCRATCH;
    struct cpu cpu = { 0 };

    ck_assert_ptr_nonnull(mkdtemp(root));
    for (size_t i = 0; i < ARRAY_SIZE(readings); i++) {
        put(root, "/proc/stat", readings[i].line);
        ck_assert(cpu_read(&cpu, root));
        ck_assert_double_eq_tol(cpu.busy.samples[0], readings[i].fraction, 1e-9);
    }
    ck_assert_double_eq_tol(cpu.busy.samples[5], 0.25, 1e-9);
    remove_tree(root);
}
END_TEST

START_TEST(memory_in_use_is_what_is_not_available)
{
    char root[] = SCRATCH;
    struct memory memory;

    ck_assert(memory_read(&memory, SERVER));
    ck_assert_uint_eq(memory.total, 263900000ULL * 1024);
    ck_assert_uint_eq(memory.used, 131950000ULL * 1024);
    ck_assert_uint_eq(memory.cache, 125000000ULL * 1024);
    ck_assert_uint_eq(memory.swap_used, 1 << 30);

    put(mkdtemp(root), "/proc/meminfo", "MemTotal: 100 kB\nMemFree: 10 kB\nCached: 30 kB\n");
    ck_assert(memory_read(&memory, root));
    ck_assert_uint_eq(memory.used, 60 * 1024);
    remove_tree(root);
}
END_TEST

START_TEST(load_has_averages_tasks_and_uptime)
{
    struct load load;

    ck_assert(load_read(&load, PI));
    ck_assert_double_eq_tol(load.averages[0], 0.42, 1e-9);
    ck_assert_double_eq_tol(load.averages[2], 0.30, 1e-9);
    ck_assert_int_eq(load.running, 2);
    ck_assert_int_eq(load.tasks, 145);
    ck_assert_uint_eq(load.uptime_s, 274325);
}
END_TEST

/* Left out: an image, NFS, a single file, a missing folder and a hidden mount. */
START_TEST(disks_are_local_and_real)
{
    struct disks disks = { 0 };

    ck_assert(disks_read(&disks, SERVER));
    ck_assert_int_eq(disks.count, 3);
    ck_assert_int_eq(disks.distinct_count, 2);
    ck_assert_str_eq(disks.each[0].folder, "/");
    ck_assert_str_eq(disks.each[1].device, "/dev/sdb1");
    ck_assert_str_eq(disks.each[2].folder, "/proc");
    ck_assert_uint_ge(disks.each[0].total, disks.each[0].used + disks.each[0].available);
    free(disks.each);
}
END_TEST

static const struct {
    const char *mounts;
    const char *folders; /* further mounts of a device are in parentheses */
} mount_cases[] = {
    { "/dev/sda /a ext4\n/dev/sdb /my\\040disk ext4\n/dev/root / ext4\n", "/ /a /my disk " },
    { "/dev/sda /a vfat\ntmpfs / tmpfs\ntmpfs /b tmpfs\n", "/ /a " },
    { "/dev/sda /a ext4\n/dev/root / squashfs\n", "/a " },
    { "/dev/sda /a btrfs\n/dev/sda / btrfs\n/dev/sda /b btrfs\n/dev/sdb /c xfs\n",
      "/ /c (/a) (/b) " },
    { "/dev/sda /a ext4\n/dev/sda /b ext4\n/dev/sdb /c xfs\ntmpfs /a tmpfs\n", "/b /c " },
    { "tank/os / zfs\ntank/os /a zfs\ntank /b zfs\ntank2/x /c zfs\n", "/ /c /b (/a) " },
};

START_TEST(every_mount_is_listed_and_distinct_disks_come_first)
{
    static const char *const folders[] = { "a", "b", "c", "my disk" };
    char root[] = SCRATCH;
    struct disks disks = { 0 };
    struct strf seen = { "" };

    put(mkdtemp(root), "/proc/self/mounts", mount_cases[_i].mounts);
    for (size_t i = 0; i < ARRAY_SIZE(folders); i++)
        put(root, strf("/%s/file", folders[i]).text, "");
    ck_assert(disks_read(&disks, root));
    for (int i = 0; i < disks.count; i++)
        seen =
            strf(i < disks.distinct_count ? "%s%s " : "%s(%s) ", seen.text, disks.each[i].folder);
    ck_assert_str_eq(seen.text, mount_cases[_i].folders);
    free(disks.each);
    remove_tree(root);
}
END_TEST

START_TEST(each_chip_gives_one_temperature_and_the_processor_is_first)
{
    static const char *const expected[][2] = {
        { PI, "CPU 48, " },
        { SERVER, "CPU 101, Board 28, NVMe 39, nct6775 -5, " },
    };
    struct sensors sensors;
    struct strf seen = { "" };

    ck_assert(sensors_read(&sensors, expected[_i][0], SENSORS_MAX));
    for (int i = 0; i < sensors.count; i++)
        seen = strf("%s%s %d, ", seen.text, sensors.each[i].label, sensors.each[i].celsius);
    ck_assert_str_eq(seen.text, expected[_i][1]);
}
END_TEST

static void put_interface(const char *root, const char *name, const char *state, bool hardware)
{
    put(root, strf("/sys/class/net/%s/operstate", name).text, state);
    if (hardware)
        put(root, strf("/sys/class/net/%s/device/uevent", name).text, "");
}

START_TEST(rates_survive_wraps_resets_and_vanishing_interfaces)
{
    static const struct {
        const char *dev;
        double in, out; /* of b, over two seconds */
    } readings[] = {
        { "a: 7 1 0 0 0 0 0 0 7 1\n b:4294967000 90 0 0 0 0 0 0 9000000000 90\n", 0, 0 },
        { "a: 7 1 0 0 0 0 0 0 7 1\n b:4294967200 91 0 0 0 0 0 0 9000004000 95\n", 100, 2000 },
        { "b: 904 92 0 0 0 0 0 0 500 96\n", 500, 0 }, /* 32 bits wrap; 64 were reset */
        { "b: 4 1 0 0 0 0 0 0 700 97\n", 0, 100 },    /* a small counter was reset */
        { "a: 7 1 0 0 0 0 0 0 7 1\n", -1, -1 },       /* gone */
        { "b: 3000000000 2000000 0 0 0 0 0 0 3000000000 5\n", 0, 0 }, /* and back */
        { "b: 600 4 0 0 0 0 0 0 600 9\n", 0, 0 }, /* reset, with too few packets for a wrap */
    };
    char root[] = SCRATCH;
    struct network network = { 0 };

    put_interface(mkdtemp(root), "a", "up\n", true);
    put_interface(root, "b", "unknown\n", true);
    for (size_t i = 0; i < ARRAY_SIZE(readings); i++) {
        put(root, "/proc/net/dev", readings[i].dev);
        ck_assert(network_read(&network, root, NULL, 2000 * (uint64_t)i));

        const struct interface *last = &network.interfaces[network.count - 1];
        bool found = strcmp(last->name, "b") == 0;
        ck_assert_double_eq_tol(found ? last->in.rate.samples[0] : -1, readings[i].in, 1e-9);
        ck_assert_double_eq_tol(found ? last->out.rate.samples[0] : -1, readings[i].out, 1e-9);
    }
    free(network.interfaces);
    remove_tree(root);
}
END_TEST

struct entry {
    struct ifaddrs head;
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } address, netmask;
    char name[IF_NAMESIZE];
};

/* IPv4 addresses have a prefix of 24 bits. */
static void fill_entry(struct entry *entry, const char *name, const char *address)
{
    bool v6 = strchr(address, ':');

    stpcpy(entry->name, name);
    entry->netmask.v4.sin_addr.s_addr = htonl(0xFFFFFF00);
    entry->head.ifa_netmask = &entry->netmask.any;
    entry->head.ifa_name = entry->name;
    entry->head.ifa_flags = strcmp(name, "lo") == 0 ? IFF_LOOPBACK : 0;
    entry->head.ifa_addr = *address ? &entry->address.any : NULL;
    entry->address.any.sa_family = v6 ? AF_INET6 : AF_INET;
    inet_pton(entry->address.any.sa_family, address,
              v6 ? (void *)&entry->address.v6.sin6_addr : (void *)&entry->address.v4.sin_addr);
}

/* Lines of /proc/net/route and ipv6_route. The gateway 10.1.1.10 is the same in each byte order. */
#define ROUTE(name, mask, metric) \
    name "\t00000000\t0A01010A\t0003\t0\t0\t" metric "\t" mask "\t0\t0\t0\n"
#define DEFAULT(name, metric) ROUTE(name, "00000000", metric)
#define DEFAULT6(name, metric, flags) "0 00 0 00 0 " metric " 1 0 " flags " " name "\n"

enum { ADDRESSES_MAX = 8 };

/* eth0, eth1, wlan0 and down are hardware. br0 is a bridge over a bond of eth1. */
static const struct {
    const char *addresses[ADDRESSES_MAX][2];
    const char *routes, *routes6;
    const char *main, *order;
} network_cases[] = {
    { { { "lo", "127.0.0.1" },
        { "veth", "fe80::1" },
        { "vpn", "" },
        { "vpn", "fe80::2" },
        { "vpn", "2001:db8::2" },
        { "eth1", "2001:db8::7" },
        { "eth1", "192.0.2.7" },
        { "down", "192.0.2.9" } },
      "",
      "",
      "eth1 192.0.2.7",
      "eth1 vpn eth0 wlan0 " },
    { { { "docker0", "172.17.0.1" }, { "eth0", "192.0.2.7" }, { "br0", "10.1.1.5" } },
      DEFAULT("br0", "0"),
      "",
      "br0 10.1.1.5",
      "br0 eth0 eth1 wlan0 docker0 " },
    /* The lowest metric of an interface that is up. A VPN's 0.0.0.0/1 is no default route. */
    { { { "eth0", "10.1.1.2" },
        { "wlan0", "10.1.1.3" },
        { "down", "10.1.1.4" },
        { "vpn", "10.8.0.2" } },
      ROUTE("vpn", "00000080", "0") DEFAULT("down", "1") DEFAULT("eth0", "600")
          DEFAULT("wlan0", "99"),
      DEFAULT6("eth0", "1", "3"),
      "wlan0 10.1.1.3",
      "wlan0 eth0 vpn eth1 " },
    { { { "eth0", "169.254.3.4" },
        { "veth", "169.254.5.6" },
        { "wlan0", "169.254.7.8" },
        { "wlan0", "192.0.2.7" },
        { "wlan0:1", "10.1.1.3" } },
      DEFAULT("veth", "0") DEFAULT("eth0", "1") DEFAULT("wlan0", "2"),
      "",
      "wlan0 10.1.1.3",
      "wlan0 eth0 eth1 " },
    { { { "eth0", "2001:db8::1" }, { "wlan0", "169.254.7.8" }, { "wlan0", "2001:db8::2" } },
      "",
      DEFAULT6("eth0", "0", "201") DEFAULT6("eth0", "100", "3") DEFAULT6("wlan0", "ff", "3"),
      "wlan0 2001:db8::2",
      "wlan0 eth0 eth1 " },
    /* Without a default route. */
    { { { "docker0", "172.17.0.1" }, { "eth0", "169.254.3.4" }, { "br0", "192.0.2.7" } },
      "",
      "",
      "br0 192.0.2.7",
      "br0 eth0 eth1 wlan0 docker0 " },
    { { { "docker0", "172.17.0.1" }, { "wlan0", "169.254.3.4" } },
      "",
      "",
      "wlan0 169.254.3.4",
      "wlan0 eth0 eth1 docker0 " },
    { { { "docker0", "172.17.0.1" } }, "", "", "eth0 ", "eth0 eth1 wlan0 docker0 " },
};

static void put_network(const char *root)
{
    put(root, "/proc/net/dev",
        "lo: 1\ndocker0: 1\nveth: 1\nvpn: 1\ndown: 1\neth0: 1\neth1: 1\nwlan0: 1\nbr0: 1\n");
    put_interface(root, "down", "down\n", true);
    put_interface(root, "eth0", "up\n", true);
    put_interface(root, "eth1", "up\n", true);
    put_interface(root, "wlan0", "up\n", true);
    put_interface(root, "veth", "up\n", false);
    put(root, "/sys/class/net/docker0/bridge", "");
    put(root, "/sys/class/net/docker0/lower_veth", "");
    put(root, "/sys/class/net/br0/bridge", "");
    put(root, "/sys/class/net/br0/lower_bond0", "");
    put(root, "/sys/class/net/bond0/lower_eth1", "");
}

START_TEST(interfaces_in_use_are_listed_and_the_main_one_is_first)
{
    struct entry entries[ADDRESSES_MAX] = { 0 };
    char root[] = SCRATCH;
    struct network network = { 0 };
    struct strf order = { "" };

    for (int i = 0; i < ADDRESSES_MAX && network_cases[_i].addresses[i][0]; i++) {
        fill_entry(&entries[i], network_cases[_i].addresses[i][0],
                   network_cases[_i].addresses[i][1]);
        if (i > 0)
            entries[i - 1].head.ifa_next = &entries[i].head;
    }
    put_network(mkdtemp(root));
    put(root, "/proc/net/route", network_cases[_i].routes);
    put(root, "/proc/net/ipv6_route", network_cases[_i].routes6);

    ck_assert(network_read(&network, root, &entries[0].head, 0));
    for (int i = 0; i < network.count; i++)
        order = strf("%s%s ", order.text, network.interfaces[i].name);
    ck_assert_str_eq(order.text, network_cases[_i].order);

    const struct interface *first = network_main_interface(&network);
    struct strf seen = strf("%s %s", first->name, first->address);
    ck_assert_str_eq(seen.text, network_cases[_i].main);
    free(network.interfaces);
    remove_tree(root);
}
END_TEST

START_TEST(a_bridge_of_containers_is_never_the_main_interface)
{
    struct entry entry = { 0 };
    char root[] = SCRATCH;
    struct network network = { 0 };

    fill_entry(&entry, "docker0", "172.17.0.1");
    put_network(mkdtemp(root));
    put(root, "/proc/net/dev", "docker0: 1\ndown: 1\n");
    ck_assert(network_read(&network, root, &entry.head, 0));
    ck_assert_ptr_null(network_main_interface(&network));
    free(network.interfaces);
    remove_tree(root);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_source_tree, NULL);
    tcase_add_test(tests, a_machine_without_the_files_has_no_parts);
    tcase_add_loop_test(tests, files_of_nonsense_give_no_parts, 0, 2);
    tcase_add_test(tests, cpu_use_is_of_the_time_between_readings);
    tcase_add_test(tests, memory_in_use_is_what_is_not_available);
    tcase_add_test(tests, load_has_averages_tasks_and_uptime);
    tcase_add_test(tests, disks_are_local_and_real);
    tcase_add_loop_test(tests, every_mount_is_listed_and_distinct_disks_come_first, 0,
                        ARRAY_SIZE(mount_cases));
    tcase_add_loop_test(tests, each_chip_gives_one_temperature_and_the_processor_is_first, 0, 2);
    tcase_add_test(tests, rates_survive_wraps_resets_and_vanishing_interfaces);
    tcase_add_loop_test(tests, interfaces_in_use_are_listed_and_the_main_one_is_first, 0,
                        ARRAY_SIZE(network_cases));
    tcase_add_test(tests, a_bridge_of_containers_is_never_the_main_interface);
}
