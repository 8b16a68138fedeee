/*
 * A node must pass two tests: it is the one that the configuration names, and the kernel says that
 * it is of that class. Without the second, a symbolic link in a folder that the daemon's user can
 * write to would lead to any file.
 */
#include "daemon/system/grants.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "drivers/bus/bus.h"
#include "drivers/bus/gpio_chip.h"
#include "drivers/device.h"
#include "drivers/dimmer.h"
#include "drivers/sysfs.h"

enum { INPUT_MAJOR = 13, I2C_MAJOR = 89, PPDEV_MAJOR = 99, PTY_MAJOR = 136, USB_MAJOR = 189 };

static bool is_at(const struct stat *node, const char *path)
{
    struct stat other;

    return stat(path, &other) == 0 && other.st_dev == node->st_dev && other.st_ino == node->st_ino;
}

static bool has_major(const struct stat *node, unsigned number)
{
    return S_ISCHR(node->st_mode) && major(node->st_rdev) == number;
}

static bool in_subsystem(const struct stat *node, const char *folder)
{
    char path[64];
    struct stat subsystem;

    snprintf(path, sizeof path, "/sys/dev/char/%u:%u/subsystem", major(node->st_rdev),
             minor(node->st_rdev));
    return S_ISCHR(node->st_mode) && stat(path, &subsystem) == 0 && is_at(&subsystem, folder);
}

static bool has_attribute(const struct stat *node, const char *attribute, const char *value)
{
    char text[DEVICE_NAME_SIZE];

    sysfs_read(text, sizeof text, "/sys/dev/char/%u:%u/%s", major(node->st_rdev),
               minor(node->st_rdev), attribute);
    return *text && strcmp(text, value) == 0;
}

static bool is_i2c_adapter(const struct stat *node, const char *name)
{
    return has_major(node, I2C_MAJOR) && is_at(node, name);
}

static bool is_gpio_chip(const struct stat *node, const char *name)
{
    struct driver_error ignored;
    struct gpio_chip chip = { 0 };

    return in_subsystem(node, "/sys/bus/gpio") && gpio_chip_find(&chip, name, &ignored) == 0 &&
           is_at(node, chip.path);
}

static bool is_parallel_port(const struct stat *node, const char *name)
{
    struct driver_error ignored;
    char path[DEVICE_NAME_SIZE];

    return has_major(node, PPDEV_MAJOR) && parport_find(path, name, &ignored) == 0 &&
           is_at(node, path);
}

/* A pseudo-terminal, as socat makes for a port on another machine, has no entry in /sys. */
static bool is_serial_port(const struct stat *node, const char *name)
{
    return (in_subsystem(node, "/sys/class/tty") || has_major(node, PTY_MAJOR)) &&
           is_at(node, name);
}

/* Its path changes each time that it is plugged in. */
static bool is_lcd2usb(const struct stat *node, const char *name)
{
    (void)name;
    return has_major(node, USB_MAJOR) && has_attribute(node, "idVendor", "0403") &&
           has_attribute(node, "idProduct", "c630");
}

static bool is_input_device(const struct stat *node, const char *name)
{
    return has_major(node, INPUT_MAJOR) &&
           (*name == '/' ? is_at(node, name) : has_attribute(node, "device/name", name));
}

static bool is_dimmer_file(const struct stat *node, const char *name)
{
    char paths[DIMMER_MAX_FILES][DIMMER_PATH_SIZE];

    for (size_t i = dimmer_list_files(name, DIMMER_CLASS_FOLDER, paths); i > 0; i--)
        if (is_at(node, paths[i - 1]))
            return true;
    return false;
}

/* A class without a row here has a rule of zeros, and nothing of it is granted. */
static const struct class_rule {
    int access; /* the only access mode that is granted; O_PATH for an alias */
    bool (*matches)(const struct stat *node, const char *name);
    const char *unnamed; /* what an empty name stands for */
} rules[DEVICE_CLASS_COUNT] = {
    [DEVICE_CLASS_I2C] = { O_RDWR, .matches = is_i2c_adapter },
    [DEVICE_CLASS_GPIO] = { O_PATH, is_gpio_chip, "the Raspberry Pi's header" },
    [DEVICE_CLASS_PARPORT] = { O_RDWR, .matches = is_parallel_port },
    [DEVICE_CLASS_SERIAL] = { O_RDWR, .matches = is_serial_port },
    [DEVICE_CLASS_LCD2USB] = { O_RDWR, is_lcd2usb, "the LCD2USB" },
    [DEVICE_CLASS_DIMMER] = { O_WRONLY, .matches = is_dimmer_file },
    [DEVICE_CLASS_INPUT] = { O_RDONLY, .matches = is_input_device },
};

static void add(struct grants *grants, enum device_class class, const char *name)
{
    struct grant *grant = &grants->items[grants->count++];

    grant->class = class;
    snprintf(grant->name, sizeof grant->name, "%s", name);
}

void grants_init(struct grants *grants, const struct config *config)
{
    const struct bus_settings *bus = &config->panel.bus;
    const struct keypad_settings *keys = &config->keys;

    grants->count = 0;
    if (bus->type->device_class)
        add(grants, bus->type->device_class, bus->device);
    if (*config->panel.dimmer)
        add(grants, DEVICE_CLASS_DIMMER, config->panel.dimmer);
    if (keys->buttons.count)
        add(grants, DEVICE_CLASS_GPIO, keys->gpio_device);
    for (size_t i = 0; i < keys->inputs.count; i++)
        add(grants, DEVICE_CLASS_INPUT, keys->inputs.names[i]);
}

bool grants_have(const struct grants *grants, const struct grant *grant)
{
    for (size_t i = 0; i < grants->count; i++)
        if (grants->items[i].class == grant->class &&
            strcmp(grants->items[i].name, grant->name) == 0)
            return true;
    return false;
}

int grants_check(const struct grants *grants, const char *path, int node, int flags)
{
    struct stat status;
    const bool found = node >= 0 && fstat(node, &status) == 0;
    const int refusal_if_named = found ? EACCES : errno;
    int refusal = DEVICE_NOT_GRANTED;

    for (const struct grant *grant = grants->items; grant < grants->items + grants->count;
         grant++) {
        const struct class_rule *rule = &rules[grant->class];

        if (found && rule->matches && (flags & ~O_NONBLOCK) == rule->access &&
            rule->matches(&status, grant->name))
            return 0;
        if (strcmp(grant->name, path) == 0) /* a restart would not help */
            refusal = refusal_if_named;
    }
    return refusal;
}

const char *grant_describe(const struct grant *grant)
{
    const char *unnamed = rules[grant->class].unnamed;

    return *grant->name || !unnamed ? grant->name : unnamed;
}
