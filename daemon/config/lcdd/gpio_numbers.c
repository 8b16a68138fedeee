#include "daemon/config/lcdd/gpio_numbers.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "drivers/bus/pins.h"
#include "drivers/sysfs.h"

static enum gpio_numbers try_chip(const char *chip, struct pin_map *map,
                                  char label[DEVICE_NAME_SIZE])
{
    char text[DEVICE_NAME_SIZE];
    const unsigned long base =
        strtoul(sysfs_read(text, DEVICE_NAME_SIZE, "%s/base", chip), NULL, 10);
    const unsigned long count =
        strtoul(sysfs_read(text, DEVICE_NAME_SIZE, "%s/ngpio", chip), NULL, 10);
    struct pin_map offsets = *map;

    for (struct pin *pin = offsets.pins; pin < offsets.pins + SIGNAL_COUNT; pin++) {
        pin->wired = pin->wired && pin->number >= base && pin->number - base < count;
        pin->number -= (unsigned)base;
    }
    if (!pin_map_wired(&offsets))
        return GPIO_NUMBERS_UNKNOWN;
    if (pin_map_wired(&offsets) != pin_map_wired(map))
        return GPIO_NUMBERS_SCATTERED;
    *map = offsets;
    sysfs_read(label, DEVICE_NAME_SIZE, "%s/label", chip);
    return GPIO_NUMBERS_FOUND;
}

enum gpio_numbers gpio_numbers_to_offsets(const char *folder, struct pin_map *map,
                                          char label[DEVICE_NAME_SIZE])
{
    enum gpio_numbers result = GPIO_NUMBERS_UNKNOWN;
    char pattern[PATH_MAX];
    glob_t chips = { 0 };

    snprintf(pattern, sizeof pattern, "%s/gpiochip*", folder);
    glob(pattern, 0, NULL, &chips);
    for (size_t i = 0; i < chips.gl_pathc && result == GPIO_NUMBERS_UNKNOWN; i++)
        result = try_chip(chips.gl_pathv[i], map, label);
    globfree(&chips);
    return result;
}
