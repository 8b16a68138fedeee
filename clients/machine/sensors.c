/* Temperatures, from hwmon chips and thermal zones. */
#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/strf.h"
#include "clients/machine/machine.h"
#include "clients/machine/reader.h"
#include "common/macros.h"

#define PROCESSOR "CPU"

/* Inputs with nothing wired to them read as -128, -273, 127 or the like. */
enum { COLDEST_MILLI = -55000, HOTTEST_MILLI = 126000 };

/* A chip's first input is its main one, but not every chip's numbers start at 1. */
enum { INPUTS_TRIED = 3 };

static const struct {
    const char *pattern, *label;
} labels[] = {
    { "coretemp", PROCESSOR }, { "k10temp", PROCESSOR }, { "zenpower", PROCESSOR },
    { "x86_pkg*", PROCESSOR }, { "cpu*", PROCESSOR },    { "soc*", PROCESSOR },
    { "amdgpu", "GPU" },       { "radeon", "GPU" },      { "nouveau", "GPU" },
    { "gpu*", "GPU" },         { "nvme", "NVMe" },       { "drivetemp", "Disk" },
    { "acpitz", "Board" },     { "pch_*", "PCH" },       { "iwlwifi*", "Wi-Fi" },
    { "rp1_adc", "RP1" },      { "spd5118", "RAM" },     { "jc42", "RAM" },
};

static const char *label_of(const char *chip)
{
    for (size_t i = 0; i < ARRAY_SIZE(labels); i++)
        if (fnmatch(labels[i].pattern, chip, FNM_CASEFOLD) == 0)
            return labels[i].label;
    return chip;
}

static bool is_processor(const struct sensor *sensor)
{
    return strcmp(sensor->label, PROCESSOR) == 0;
}

/* Dashes become underscores, as in the hwmon chip that the kernel makes for a thermal zone. */
static bool read_name(struct sensor *sensor, const char *root, const char *path)
{
    bool found = file_line(root, path, sensor->chip, sizeof sensor->chip);

    for (char *c = sensor->chip; *c; c++)
        if (*c == '-')
            *c = '_';
    snprintf(sensor->label, sizeof sensor->label, "%s", label_of(sensor->chip));
    return found;
}

static bool read_celsius(struct sensor *sensor, const char *root, const char *path)
{
    long milli;

    if (!file_number(root, path, &milli) || milli < COLDEST_MILLI || milli > HOTTEST_MILLI)
        return false;

    long half_degree = milli < 0 ? -500 : 500; /* rounds to the nearest degree */
    sensor->celsius = (int)(milli + half_degree) / 1000;
    return true;
}

/* One pass over the chips or the zones, for the processor's sensors or for the others. */
struct sensor_scan {
    struct sensors *sensors;
    const char *root;
    bool for_processor;
    int limit;
};

static bool is_full(const struct sensor_scan *scan)
{
    return scan->sensors->count >= scan->limit;
}

static void read_chip(const struct sensor_scan *scan, const char *folder)
{
    struct sensor *sensor = &scan->sensors->each[scan->sensors->count];

    if (!read_name(sensor, scan->root, strf("%s/name", folder).text) ||
        is_processor(sensor) != scan->for_processor)
        return;
    for (int input = 1; input <= INPUTS_TRIED; input++) {
        if (read_celsius(sensor, scan->root, strf("%s/temp%d_input", folder, input).text)) {
            scan->sensors->count++;
            return;
        }
    }
}

/* Most zones are among the chips as well, the processor's often under another name. */
static void read_zone(const struct sensor_scan *scan, const char *folder)
{
    struct sensor *sensor = &scan->sensors->each[scan->sensors->count];

    if (!read_name(sensor, scan->root, strf("%s/type", folder).text) ||
        is_processor(sensor) != scan->for_processor)
        return;
    for (const struct sensor *old = scan->sensors->each; old < sensor; old++)
        if (strcmp(old->chip, sensor->chip) == 0 || scan->for_processor)
            return;
    if (read_celsius(sensor, scan->root, strf("%s/temp", folder).text))
        scan->sensors->count++;
}

static void scan_class(const struct sensor_scan *scan, const char *class, const char *pattern,
                       void (*read_folder)(const struct sensor_scan *scan, const char *folder))
{
    char path[PATH_MAX];
    struct dirent **entries;

    if (is_full(scan))
        return;
    snprintf(path, sizeof path, "%s%s", scan->root, class);

    int count = scandir(path, &entries, NULL, versionsort);
    if (count < 0)
        return;
    for (int i = 0; i < count; i++) {
        if (!is_full(scan) && fnmatch(pattern, entries[i]->d_name, 0) == 0)
            read_folder(scan, strf("%s/%s", class, entries[i]->d_name).text);
        free(entries[i]);
    }
    free(entries);
}

static void scan_chips_and_zones(const struct sensor_scan *scan)
{
    scan_class(scan, "/sys/class/hwmon", "hwmon*", read_chip);
    scan_class(scan, "/sys/class/thermal", "thermal_zone*", read_zone);
}

bool sensors_read(struct sensors *sensors, const char *root, int limit)
{
    sensors->count = 0;
    scan_chips_and_zones(
        &(struct sensor_scan){ sensors, root, .for_processor = true, .limit = limit });
    scan_chips_and_zones(
        &(struct sensor_scan){ sensors, root, .for_processor = false, .limit = limit });
    return sensors->count > 0;
}
