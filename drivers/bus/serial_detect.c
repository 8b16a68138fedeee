/* Serial ports are found in /sys and never opened: even that raises DTR, which resets some devices.
 */
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/detect.h"
#include "drivers/bus/serial.h"
#include "drivers/sysfs.h"

enum { PORT_NUMBERS = 32, VALUE_SIZE = 128 };

static const struct {
    const char *prefix;
    const char *usb_device; /* from the tty's folder in /sys; NULL if it is not on USB */
} port_kinds[] = {
    { "ttyACM", "device/.." },
    { "ttyUSB", "device/../.." },
    { "ttyS", NULL },
    { "ttyAMA", NULL },
};

static const struct {
    unsigned long vendor, first_product, last_product;
    const char *wiring;
} usb_adapters[] = {
    { 0x239A, 0x0001, 0x0001, "adafruit-usb" },
    { 0x1B3D, 0x0000, 0xFFFF, "matrix-orbital" },
    { 0x0403, 0xFA00, 0xFA06, "matrix-orbital" },
};

/* A value in /sys/class/tty/NAME/FOLDER, or "". Only ASCII, since a device chooses its own name. */
static char *read_value(const char *name, const char *folder, const char *file,
                        char value[VALUE_SIZE])
{
    size_t length = 0;

    sysfs_read(value, VALUE_SIZE, "/sys/class/tty/%s/%s/%s", name, folder, file);
    while (value[length] >= ' ' && value[length] <= '~')
        length++;
    value[length] = '\0';
    return value;
}

/* A USB port's number changes when it is plugged in again; its link in by-id does not. */
static void find_stable_path(const char *name, char path[DEVICE_NAME_SIZE])
{
    glob_t links = { 0 };
    char target[PATH_MAX];

    glob("/dev/serial/by-id/*", 0, NULL, &links);
    for (size_t i = 0; i < links.gl_pathc; i++)
        if (realpath(links.gl_pathv[i], target) && strcmp(strrchr(target, '/') + 1, name) == 0)
            snprintf(path, DEVICE_NAME_SIZE, "%s", links.gl_pathv[i]);
    globfree(&links);
}

static void add_usb_port(struct detection *detection, const char *name, const char *folder)
{
    struct finding finding = { .likelihood = LIKELIHOOD_REMOTE };
    char path[DEVICE_NAME_SIZE];
    char value[VALUE_SIZE];
    const unsigned long vendor = strtoul(read_value(name, folder, "idVendor", value), NULL, 16);
    const unsigned long product = strtoul(read_value(name, folder, "idProduct", value), NULL, 16);

    for (size_t i = 0; i < ARRAY_SIZE(usb_adapters); i++) {
        if (vendor == usb_adapters[i].vendor && product >= usb_adapters[i].first_product &&
            product <= usb_adapters[i].last_product) {
            finding.likelihood = LIKELIHOOD_HIGHEST;
            finding.settings.wiring = wiring_find(usb_adapters[i].wiring);
        }
    }
    snprintf(path, sizeof path, "/dev/%s", name);
    find_stable_path(name, path);

    const char *about = finding.settings.wiring ? finding.settings.wiring->about
                                                : read_value(name, folder, "product", value);

    detection_add(detection, finding, path, "/dev/%s: USB %04lx:%04lx, %s", name, vendor, product,
                  *about ? about : "unnamed");
}

/* Nearly every PC has such a port, so it is listed but not proposed. */
static void add_built_in_port(struct detection *detection, const char *name)
{
    char path[DEVICE_NAME_SIZE];
    char value[VALUE_SIZE];

    if (strcmp(read_value(name, ".", "type", value), "0") == 0) /* no UART was found for it */
        return;
    snprintf(path, sizeof path, "/dev/%s", name);

    const bool console = *read_value(name, ".", "console", value) == 'Y';
    const char *remark = "";

    if (console)
        remark = ": the system's console";
    else if (strcmp(name, "ttyS1") == 0)
        remark = ": in a firewall appliance, the front panel (ezio)";
    detection_add(detection, (struct finding){ .on_request = !console }, path, "%s%s", path,
                  remark);
}

void serial_detect(struct detection *detection)
{
    for (size_t i = 0; i < ARRAY_SIZE(port_kinds); i++) {
        for (unsigned number = 0; number < PORT_NUMBERS; number++) {
            char name[16];
            char value[VALUE_SIZE];

            snprintf(name, sizeof name, "%s%u", port_kinds[i].prefix, number);
            if (!*read_value(name, ".", "dev", value))
                continue;
            if (port_kinds[i].usb_device)
                add_usb_port(detection, name, port_kinds[i].usb_device);
            else
                add_built_in_port(detection, name);
        }
    }
}
