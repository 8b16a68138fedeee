/* Temperatures, from hwmon chips and thermal zones. */
#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/strf.h"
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

    for (char *dash = sensor->chip; (dash = strchr(dash, '-'));)
        *dash = '_';
    snprintf(sensor->label, sizeof sensor->label, "%s", label_of(sensor->chip));
    return found;
}

static bool read_celsius(struct sensor *sensor, const char *root, const char *path)
{
    long milli;

    if (!file_number(root, path, &milli) || milli < COLDEST_MILLI || milli > HOTTEST_MILLI)
        return false;
    sensor->celsius = (int)(milli + (milli < 0 ? -500 : 500)) / 1000;
    return true;
}

static void add(struct sensors *sensors, const struct sensor *sensor)
{
    int index = 0;

    while (index < sensors->count && (is_processor(&sensors->each[index]) || !is_processor(sensor)))
        index++;
    ARRAY_INSERT(sensors->each, &sensors->count, index, sensor);
}

static void read_chip(struct sensors *sensors, const char *root, const char *folder)
{
    struct sensor sensor;

    if (!read_name(&sensor, root, strf("%s/name", folder).text))
        return;
    for (int input = 1; input <= INPUTS_TRIED; input++) {
        if (read_celsius(&sensor, root, strf("%s/temp%d_input", folder, input).text)) {
            add(sensors, &sensor);
            return;
        }
    }
}

/* Most zones are among the chips as well. */
static void read_zone(struct sensors *sensors, const char *root, const char *folder)
{
    struct sensor sensor;

    if (!read_name(&sensor, root, strf("%s/type", folder).text))
        return;
    for (const struct sensor *old = sensors->each; old < sensors->each + sensors->count; old++)
        if (strcmp(old->chip, sensor.chip) == 0 || (is_processor(old) && is_processor(&sensor)))
            return;
    if (read_celsius(&sensor, root, strf("%s/temp", folder).text))
        add(sensors, &sensor);
}

static void scan(struct sensors *sensors, const char *root, const char *class, const char *pattern,
                 void (*read_folder)(struct sensors *sensors, const char *root, const char *folder))
{
    char path[PATH_MAX];
    struct dirent **entries;

    snprintf(path, sizeof path, "%s%s", root, class);
    int count = scandir(path, &entries, NULL, versionsort);
    if (count < 0)
        return;
    for (int i = 0; i < count; i++) {
        if (fnmatch(pattern, entries[i]->d_name, 0) == 0)
            read_folder(sensors, root, strf("%s/%s", class, entries[i]->d_name).text);
        free(entries[i]);
    }
    free(entries);
}

bool sensors_read(struct sensors *sensors, const char *root)
{
    sensors->count = 0;
    scan(sensors, root, "/sys/class/hwmon", "hwmon*", read_chip);
    scan(sensors, root, "/sys/class/thermal", "thermal_zone*", read_zone);
    return sensors->count > 0;
}
