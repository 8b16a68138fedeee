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

/* Left out: a bind mount, an image, NFS, a single file, a missing folder and a hidden mount. */
START_TEST(disks_are_local_real_and_listed_once)
{
    struct disks disks;

    ck_assert(disks_read(&disks, SERVER));
    ck_assert_int_eq(disks.count, 2);
    ck_assert_str_eq(disks.each[0].folder, "/");
    ck_assert_str_eq(disks.each[1].device, "/dev/sdb1");
    ck_assert_uint_ge(disks.each[0].total, disks.each[0].used + disks.each[0].available);
}
END_TEST

START_TEST(more_disks_than_fit_do_not_displace_the_root)
{
    char root[] = SCRATCH;
    char mounts[1024];
    char *end = mounts;
    struct disks disks;

    ck_assert_ptr_nonnull(mkdtemp(root));
    for (int i = 0; i < DISKS_MAX + 2; i++) {
        put(root, strf("/my disk%d/file", i).text, "");
        end += sprintf(end, "/dev/sd%d /my\\040disk%d ext4 rw 0 0\n", i, i);
    }
    stpcpy(end, "/dev/root / ext4 rw 0 0\n");
    put(root, "/proc/self/mounts", mounts);
    ck_assert(disks_read(&disks, root));
    ck_assert_int_eq(disks.count, DISKS_MAX);
    ck_assert_str_eq(disks.each[0].folder, "/");
    ck_assert_str_eq(disks.each[1].folder, "/my disk0");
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
        { "a: 7 0 0 0 0 0 0 0 7\n b:4294967000 0 0 0 0 0 0 0 9000000000\n", 0, 0 },
        { "a: 7 0 0 0 0 0 0 0 7\n b:4294967200 0 0 0 0 0 0 0 9000004000\n", 100, 2000 },
        { "b: 904 0 0 0 0 0 0 0 500\n", 500, 0 },      /* 32 bits wrap; 64 were reset */
        { "b: 4 0 0 0 0 0 0 0 700\n", 0, 100 },        /* a small counter was reset */
        { "a: 7 0 0 0 0 0 0 0 7\n", -1, -1 },          /* gone */
        { "b: 8000000 0 0 0 0 0 0 0 900000\n", 0, 0 }, /* and back */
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
    remove_tree(root);
}
END_TEST

struct entry {
    struct ifaddrs head;
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } address;
    char name[IF_NAMESIZE];
};

static void fill_entry(struct entry *entry, const char *name, const char *address)
{
    bool v6 = strchr(address, ':');

    stpcpy(entry->name, name);
    entry->head.ifa_name = entry->name;
    entry->head.ifa_flags = strcmp(name, "lo") == 0 ? IFF_LOOPBACK : 0;
    entry->head.ifa_addr = *address ? &entry->address.any : NULL;
    entry->address.any.sa_family = v6 ? AF_INET6 : AF_INET;
    inet_pton(entry->address.any.sa_family, address,
              v6 ? (void *)&entry->address.v6.sin6_addr : (void *)&entry->address.v4.sin_addr);
}

START_TEST(only_interfaces_in_use_are_listed_with_their_best_address)
{
    static const char *const addresses[][2] = {
        { "lo", "127.0.0.1" },  { "veth", "fe80::1" },    { "vpn", "" },
        { "vpn", "fe80::2" },   { "vpn", "2001:db8::2" }, { "lan", "2001:db8::7" },
        { "lan", "192.0.2.7" }, { "down", "192.0.2.9" },
    };
    struct entry entries[ARRAY_SIZE(addresses)] = { 0 };
    char root[] = SCRATCH;
    struct network network = { 0 };
    struct strf seen = { "" };

    for (size_t i = 0; i < ARRAY_SIZE(addresses); i++) {
        fill_entry(&entries[i], addresses[i][0], addresses[i][1]);
        entries[i].head.ifa_next = i + 1 < ARRAY_SIZE(addresses) ? &entries[i + 1].head : NULL;
    }
    put(mkdtemp(root), "/proc/net/dev", "lo: 1\nveth: 1\nvpn: 1\ndown: 1\nlan: 1\nport: 1\n");
    put_interface(root, "down", "down\n", true);
    put_interface(root, "lan", "up\n", true);
    put_interface(root, "port", "up\n", true);
    put_interface(root, "veth", "up\n", false);

    ck_assert(network_read(&network, root, &entries[0].head, 0));
    for (int i = 0; i < network.count; i++)
        seen =
            strf("%s%s=%s ", seen.text, network.interfaces[i].name, network.interfaces[i].address);
    ck_assert_str_eq(seen.text, "lan=192.0.2.7 port= vpn=2001:db8::2 ");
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
    tcase_add_test(tests, disks_are_local_real_and_listed_once);
    tcase_add_test(tests, more_disks_than_fit_do_not_displace_the_root);
    tcase_add_loop_test(tests, each_chip_gives_one_temperature_and_the_processor_is_first, 0, 2);
    tcase_add_test(tests, rates_survive_wraps_resets_and_vanishing_interfaces);
    tcase_add_test(tests, only_interfaces_in_use_are_listed_with_their_best_address);
}
