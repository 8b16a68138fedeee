/* Converts the global GPIO numbers of the kernel's sysfs interface to offsets on a chip. */
#ifndef DAEMON_CONFIG_LCDD_GPIO_NUMBERS_H
#define DAEMON_CONFIG_LCDD_GPIO_NUMBERS_H

#include "drivers/settings.h"

#define GPIO_NUMBERS_FOLDER "/sys/class/gpio"

enum gpio_numbers {
    GPIO_NUMBERS_FOUND,
    GPIO_NUMBERS_SCATTERED, /* a chip has some of them, but not all */
    GPIO_NUMBERS_UNKNOWN,
};

/* If one chip in `folder` has all the pins, makes them offsets on it and gives its label. */
enum gpio_numbers gpio_numbers_to_offsets(const char *folder, struct pin_map *map,
                                          char label[DEVICE_NAME_SIZE]);

#endif
