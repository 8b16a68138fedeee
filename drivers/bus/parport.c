/*
 * A panel on a parallel port, through ppdev. The pins lie in three registers, some inverted by the
 * hardware; above the register functions, everything here is in levels of DB25 pins.
 */
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/parport.h>
#include <linux/ppdev.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/bus/bitbang.h"
#include "drivers/bus/deadline.h"
#include "drivers/bus/detect.h"
#include "drivers/device.h"
#include "drivers/sysfs.h"

enum { CONTROL_INVERTED = 0x0B, STATUS_INVERTED = 0x80 };
enum { DATA_PINS = 0xFF << 2, CONTROL_PINS = 1 << 1 | 1 << 14 | 1 << 16 | 1 << 17 };
enum { USUAL_IO_ADDRESS = 0x378, PORT_NUMBERS = 16 /* the kernel's limit */ };
enum { KEY_SETTLE_NS = 5 * NS_PER_US }; /* for a pull-up to charge the cable */

#define LOAD_MODULES \
    "'modprobe parport_pc' and 'modprobe ppdev'; 'lcdmuxd --detect' lists the ports"

static const unsigned control_pins[] = { 1, 14, 16, 17 };

struct parport_bus {
    struct bitbang_bus bitbang;
    struct bus_ops ops;
    char path[DEVICE_NAME_SIZE];
    int fd;
    struct pin_map map;
    uint32_t levels;
    uint32_t row_pins[BUS_KEY_ROWS]; /* 0 past the last row */
    uint32_t all_row_pins;
    unsigned stuck_inputs; /* low from the start, so not keys */
};

static int call(struct parport_bus *port, unsigned long request, void *argument)
{
    port->bitbang.bus.counters.calls++;
    if (ioctl(port->fd, request, argument) < 0)
        return error_set(&port->bitbang.bus.error, "%s failed: %s", port->path, strerror(errno));
    return 0;
}

static int set_data(struct parport_bus *port, uint32_t levels)
{
    uint8_t data = (uint8_t)(levels >> 2);

    if (!((levels ^ port->levels) & DATA_PINS))
        return 0;
    port->levels = (port->levels & ~(uint32_t)DATA_PINS) | (levels & DATA_PINS);
    return call(port, PPWDATA, &data);
}

static int set_control(struct parport_bus *port, uint32_t levels)
{
    uint8_t control = CONTROL_INVERTED;

    if (!((levels ^ port->levels) & CONTROL_PINS))
        return 0;
    port->levels = (port->levels & ~(uint32_t)CONTROL_PINS) | (levels & CONTROL_PINS);
    for (unsigned bit = 0; bit < ARRAY_SIZE(control_pins); bit++)
        control ^= (uint8_t)((levels >> control_pins[bit] & 1) << bit);
    return call(port, PPWCONTROL, &control);
}

static int set_levels(struct parport_bus *port, uint32_t levels)
{
    return set_data(port, levels) < 0 ? -1 : set_control(port, levels);
}

static int fetch_levels(struct parport_bus *port)
{
    uint8_t data;
    uint8_t control;

    if (call(port, PPRDATA, &data) < 0 || call(port, PPRCONTROL, &control) < 0)
        return -1;
    port->levels = (uint32_t)data << 2;
    for (unsigned bit = 0; bit < ARRAY_SIZE(control_pins); bit++)
        port->levels |= ((control ^ (unsigned)CONTROL_INVERTED) >> bit & 1) << control_pins[bit];
    return 0;
}

static int set_data_direction(struct parport_bus *port, int inputs)
{
    return call(port, PPDATADIR, &inputs);
}

static int parport_set_pins(struct bitbang_bus *bitbang, unsigned signals)
{
    struct parport_bus *port = (struct parport_bus *)bitbang;
    uint32_t levels = pin_map_encode(&port->map, signals);
    bool was_reading = bitbang->signals & SIGNALS_RW;

    if (signals & SIGNALS_RW) {
        if (!was_reading && set_data_direction(port, true) < 0)
            return -1;
        return set_control(port, levels);
    }
    if (set_levels(port, levels) < 0)
        return -1;
    return was_reading ? set_data_direction(port, false) : 0;
}

static int parport_read_data(struct bitbang_bus *bitbang, uint8_t *data)
{
    struct parport_bus *port = (struct parport_bus *)bitbang;

    if (call(port, PPRDATA, data) < 0)
        return -1;
    *data = pin_map_decode(&port->map, (uint32_t)*data << 2) & SIGNALS_DATA;
    return 0;
}

/* Which of the five inputs are low while just the rows on `low_pins` are. */
static int sense_keys(struct parport_bus *port, uint32_t low_pins, unsigned *inputs)
{
    static const unsigned status_bits[BUS_KEY_INPUTS] = { 6, 7, 5, 4, 3 }; /* pins 10-13, 15 */
    uint8_t status;

    if (set_levels(port, (port->levels | port->all_row_pins) & ~low_pins) < 0)
        return -1;
    deadline_wait(deadline_now_ns() + KEY_SETTLE_NS);
    if (call(port, PPRSTATUS, &status) < 0)
        return -1;
    *inputs = 0;
    for (unsigned x = 0; x < BUS_KEY_INPUTS; x++)
        *inputs |= (~(status ^ (unsigned)STATUS_INVERTED) >> status_bits[x] & 1) << x;
    *inputs &= ~port->stuck_inputs;
    return 0;
}

static int restore_levels(struct parport_bus *port)
{
    return set_levels(port, pin_map_encode(&port->map, port->bitbang.signals));
}

static int parport_scan_keys(struct bus *bus, uint64_t *held)
{
    struct parport_bus *port = (struct parport_bus *)bus;
    unsigned any;
    unsigned direct = 0;

    if (sense_keys(port, port->all_row_pins, &any) < 0 || (any && sense_keys(port, 0, &direct) < 0))
        return -1;
    *held = direct;
    for (unsigned y = 0; any & ~direct && y < BUS_KEY_ROWS && port->row_pins[y]; y++) {
        unsigned inputs;

        if (sense_keys(port, port->row_pins[y], &inputs) < 0)
            return -1;
        *held |= (uint64_t)(inputs & ~direct) << BUS_KEY_INPUTS * (y + 1);
    }
    return restore_levels(port);
}

/*
 * The matrix rows share pins with the data and RS, which mean nothing while E is low. The order is
 * that of LCDproc's cables; it skips the pins that they reserve for E2 and R/W.
 */
static int start_keypad(struct parport_bus *port)
{
    static const unsigned narrow[] = { 2, 3, 4, 5, 6, 7, 1, 14, 16, 17, 0 };
    static const unsigned wide[] = { 2, 3, 4, 5, 6, 7, 8, 9, 1, 17, 0 };
    uint32_t taken = pin_map_mask(&port->map, SIGNALS_ALL & ~(SIGNALS_DATA | SIGNALS_RS));
    unsigned low_at_start;
    size_t rows = 0;

    for (const unsigned *pin = port->bitbang.bus.eight_bit ? wide : narrow; *pin; pin++) {
        if (taken >> *pin & 1)
            continue;
        port->row_pins[rows++] = 1U << *pin;
        port->all_row_pins |= 1U << *pin;
    }
    if (sense_keys(port, 0, &low_at_start) < 0)
        return -1;
    port->stuck_inputs = low_at_start;
    return restore_levels(port);
}

/* Of /dev/parportN; 0 if the kernel does not tell. */
static unsigned long io_address(unsigned number)
{
    char text[64];

    sysfs_read(text, sizeof text, "/proc/sys/dev/parport/parport%u/base-addr", number);
    return strtoul(text, NULL, 10);
}

int parport_find(char path[DEVICE_NAME_SIZE], const char *device, struct driver_error *error)
{
    unsigned long address = strtoul(device, NULL, 0);
    unsigned number = 0;

    if (!isdigit((unsigned char)*device)) {
        snprintf(path, DEVICE_NAME_SIZE, "%s", device);
        return 0;
    }
    while (number < PORT_NUMBERS && (!address || io_address(number) != address))
        number++;
    /* A sandbox may hide /proc/sys; the first port is nearly always there. */
    if (number == PORT_NUMBERS && address == USUAL_IO_ADDRESS && !io_address(0))
        number = 0;
    if (number == PORT_NUMBERS)
        return error_set(error, "no parallel port has the I/O address %#lx; " LOAD_MODULES,
                         address);
    snprintf(path, DEVICE_NAME_SIZE, "/dev/parport%u", number);
    return 0;
}

/* Whether a driver is registered with the port. Each has a folder such as "lp.0" in the port's. */
static bool find_holder(const char *device, char holder[NAME_MAX + 1])
{
    char resolved[PATH_MAX];
    char path[PATH_MAX + 32];
    const struct dirent *entry;

    if (!realpath(device, resolved))
        return false;
    snprintf(path, sizeof path, "/sys/bus/parport/devices%s", strrchr(resolved, '/'));

    DIR *folder = opendir(path);

    if (!folder)
        return false;
    while ((entry = readdir(folder))) {
        if (*entry->d_name != '.' && strchr(entry->d_name, '.')) {
            snprintf(holder, NAME_MAX + 1, "%s", entry->d_name);
            break;
        }
    }
    closedir(folder);
    return *holder != '\0';
}

/*
 * A plain claim would block for as long as another driver has the port. An exclusive one fails at
 * once, even if that driver is merely loaded, but each failure writes to the kernel's log. So it is
 * tried only if /sys shows no such driver.
 */
static int claim(struct parport_bus *port)
{
    struct driver_error *error = &port->bitbang.bus.error;
    char holder[NAME_MAX + 1] = "";

    if (ioctl(port->fd, PPEXCL) < 0)
        return error_set(error, "%s is not a parallel port; expected a /dev/parportN", port->path);
    if (!find_holder(port->path, holder)) {
        if (ioctl(port->fd, PPCLAIM) == 0)
            return 0;
        if (errno != ENXIO)
            return error_set(error, "cannot claim %s: %s", port->path, strerror(errno));
    }
    if (strstr(holder, "ppdev") == holder)
        return error_in_use(error, "%s is in use by another program; stop that first", port->path);
    return error_set(error,
                     "%s is held by the printer driver or another module; 'rmmod lp', and keep "
                     "that module from loading at boot",
                     port->path);
}

/* A fresh claim leaves E and R/W high on the 8-bit cables; dropping both could latch a write. */
static int go_idle(struct parport_bus *port, unsigned signals)
{
    uint32_t enable = pin_map_mask(&port->map, SIGNALS_ENABLE);
    uint32_t idle = pin_map_encode(&port->map, signals);

    if (fetch_levels(port) < 0 || set_levels(port, (port->levels & ~enable) | (idle & enable)) < 0)
        return -1;
    /* The data pins need not read as their register holds, so mark them all as different. */
    port->levels = (port->levels & ~(uint32_t)DATA_PINS) | (~idle & DATA_PINS);
    return set_levels(port, idle) < 0 ? -1 : set_data_direction(port, false);
}

static bool can_read(const struct parport_bus *port)
{
    unsigned modes = 0;

    return port->map.pins[SIGNAL_RW].wired && ioctl(port->fd, PPGETMODES, &modes) == 0 &&
           modes & PARPORT_MODE_TRISTATE;
}

static void parport_close(struct bus *bus)
{
    close(((struct parport_bus *)bus)->fd);
}

static int parport_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                        bool lit)
{
    static const struct bitbang_ops pin_ops = { .set_pins = parport_set_pins,
                                                .read_data = parport_read_data };
    struct parport_bus *port = (struct parport_bus *)bus;

    if (parport_find(port->path, settings->bus.device, &bus->error) < 0)
        return -1;
    port->fd = device_open(bus->broker, port->path, O_RDWR | O_NONBLOCK);
    if (port->fd < 0)
        return error_from_open(&bus->error, port->path, LOAD_MODULES);
    port->map = settings->bus.map;
    port->ops = (struct bus_ops){
        .write = bitbang_write,
        .read = bitbang_read,
        .scan_keys = settings->bus.keypad ? parport_scan_keys : NULL,
        .close = parport_close,
    };
    bus->ops = &port->ops;
    if (claim(port) < 0 || go_idle(port, signals_of_backlight(lit)) < 0)
        goto close_port;
    bus->readable = settings->bus.read_back == READ_BACK_YES && can_read(port);
    if (settings->bus.read_back == READ_BACK_YES && !bus->readable)
        bus->why_unreadable = "The port cannot switch its data pins to input; choose PS/2, EPP or "
                              "ECP in the firmware.";
    bitbang_init(&port->bitbang, &pin_ops, settings, settle_us, signals_of_backlight(lit));
    if (settings->bus.keypad && start_keypad(port) < 0)
        goto close_port;
    return 0;

close_port:
    parport_close(bus);
    return -1;
}

static const char *check_settings(const struct bus_settings *settings, struct driver_error *error)
{
    static const char reading[] = "to read back, pins 2 to 9 must carry data lines and no others";
    const struct pin_map *map = &settings->map;

    if (pin_map_check(settings, error) < 0 ||
        pin_map_check_within(map, SIGNALS_ALL, DATA_PINS | CONTROL_PINS,
                             "a parallel port's outputs are DB25 pins 1 to 9, 14, 16 and 17",
                             error) < 0)
        return "panel.pins";
    if (settings->read_back == READ_BACK_YES &&
        (pin_map_check_within(map, SIGNALS_DATA, DATA_PINS, reading, error) < 0 ||
         pin_map_check_within(map, SIGNALS_ALL & ~SIGNALS_DATA, ~(uint32_t)DATA_PINS, reading,
                              error) < 0))
        return "panel.pins";
    return NULL;
}

static void parport_detect(struct detection *detection)
{
    for (unsigned number = 0; number < PORT_NUMBERS; number++) {
        const unsigned long address = io_address(number);
        char path[32];
        char address_text[40] = "";

        snprintf(path, sizeof path, "/dev/parport%u", number);
        if (address)
            snprintf(address_text, sizeof address_text, ", I/O address %#lx", address);

        const bool present = access(path, F_OK) == 0;

        if (present || address)
            detection_add(detection, (struct finding){ .likelihood = LIKELIHOOD_LOW }, path,
                          "%s%s%s", path, address_text,
                          present ? "" : ": appears after 'modprobe ppdev'");
    }
}

#define DATA_BYTE "d0=2 d1=3 d2=4 d3=5 d4=6 d5=7 d6=8 d7=9"

static const struct wiring wirings[] = {
    { "4bit", "the 4-bit parallel cable", .pins = "rs=6 e=8 backlight=!7 d4=2 d5=3 d6=4 d7=5" },
    { "lcdtime", "the 8-bit parallel cable that LCDd calls 8bit",
      .pins = "rs=1 rw=14 e=16 backlight=!17 " DATA_BYTE },
    { "winamp", "the Winamp parallel cable", .pins = "rs=16 rw=14 e=1 backlight=!17 " DATA_BYTE },
    { 0 },
};

const struct bus_type bus_type_parport = {
    .name = "parport",
    .keys = "device pins read_back keypad",
    .check = check_settings,
    .wirings = wirings,
    .device_class = DEVICE_CLASS_PARPORT,
    .device_noun = "a parallel port",
    .device_prefix = "/dev/parport",
    .default_device = "/dev/parport0",
    .detect_heading = "Parallel ports",
    .detect = parport_detect,
    .size = sizeof(struct parport_bus),
    .open = parport_open,
};
