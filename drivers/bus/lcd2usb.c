/*
 * Till Harbaum's LCD2USB and its clones. Everything is a vendor control request, whose two 16-bit
 * arguments carry up to four bytes. The firmware has put the panel in 4-bit mode and waits for its
 * busy flag itself. The panel cannot be read.
 *
 * The device is found in /sys and opened with device_open(), so libusb needs neither udev nor the
 * right to open it. libusb is loaded only here, which spares other panels its memory.
 */
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/deadline.h"
#include "drivers/bus/detect.h"
#include "drivers/device.h"
#include "drivers/libraries.h"
#include "drivers/sysfs.h"

#define USB_DEVICES "/sys/bus/usb/devices/"
#define PLUG_IT_IN "plug it in; 'lcdmuxd --detect' lists the adapters"

enum { VENDOR_ID = 0x0403, PRODUCT_ID = 0xC630 };

/* 0 if there is no such attribute. `port` is the device's name in /sys, such as "1-1.4". */
static long read_attribute(const char *port, const char *attribute, int base)
{
    char text[16];

    return strtol(sysfs_read(text, sizeof text, USB_DEVICES "%s/%s", port, attribute), NULL, base);
}

/* The port of the next LCD2USB in `folder`, or NULL. Valid until the next call. */
static const char *next_adapter(DIR *folder)
{
    const struct dirent *entry;

    while ((entry = readdir(folder)))
        if (read_attribute(entry->d_name, "idVendor", 16) == VENDOR_ID &&
            read_attribute(entry->d_name, "idProduct", 16) == PRODUCT_ID)
            return entry->d_name;
    return NULL;
}

/* A lone adapter needs no `device`, so that it may be moved to another port. */
static void lcd2usb_detect(struct detection *detection)
{
    DIR *folder = opendir(USB_DEVICES);
    int count = 0;

    if (!folder)
        return;
    while (next_adapter(folder))
        count++;
    rewinddir(folder);
    for (const char *port = next_adapter(folder); port; port = next_adapter(folder))
        detection_add(detection, (struct finding){ .likelihood = LIKELIHOOD_HIGHEST },
                      count > 1 ? port : NULL, "LCD2USB on USB port %s", port);
    closedir(folder);
}

#ifdef HAVE_USB
#include <dlfcn.h>
#include <libusb.h>

/* A request to write has the controllers in bits 3 and 4, and the number of bytes less 1 below. */
enum lcd2usb_request {
    WRITE_INSTRUCTIONS = 0x20,
    WRITE_DATA = 0x40,
    SET_CONTRAST = 0x60,
    SET_BRIGHTNESS = 0x68,
    GET_KEYS = 0x88,
    GET_CONTROLLERS = 0x90,
};

enum { CHIPS_SHIFT = 3, REPLY_SIZE = 2, TIMEOUT_MS = 1000, KEY_PERIOD_US = 50000 };

/* A control request to a low-speed device takes about one USB frame. */
enum { REQUEST_NS = 1000000 };

struct libusb_functions {
    __typeof__(libusb_set_option) *set_option;
    __typeof__(libusb_init) *init;
    __typeof__(libusb_wrap_sys_device) *wrap_sys_device;
    __typeof__(libusb_claim_interface) *claim_interface;
    __typeof__(libusb_control_transfer) *control_transfer;
    __typeof__(libusb_close) *close;
    __typeof__(libusb_exit) *exit;
    __typeof__(libusb_strerror) *strerror;
};

struct lcd2usb {
    struct bus bus;
    struct libusb_functions libusb;
    libusb_context *context;
    libusb_device_handle *handle;
    int fd;
    size_t max_length; /* data bytes in a request */
    uint64_t ready_ns; /* when the last instruction is done */
};

static int explain(struct lcd2usb *self, int code)
{
    if (code == LIBUSB_ERROR_BUSY)
        return error_in_use(
            &self->bus.error,
            "another program is using the LCD2USB; stop it (lcd4linux, or another lcdmuxd?)");
    return error_set(&self->bus.error,
                     "the LCD2USB has failed (%s); check its cable, or try another port",
                     self->libusb.strerror(code));
}

/* `bytes` holds the four bytes of the arguments, the first one lowest. `reply` may be NULL. */
static int send_request(struct lcd2usb *self, unsigned request, uint32_t bytes, uint8_t *reply)
{
    const uint64_t began_ns = deadline_wait(self->ready_ns);
    const int result = self->libusb.control_transfer(
        self->handle, LIBUSB_REQUEST_TYPE_VENDOR | (reply ? LIBUSB_ENDPOINT_IN : 0),
        (uint8_t)request, (uint16_t)bytes, (uint16_t)(bytes >> 16), reply, reply ? REPLY_SIZE : 0,
        TIMEOUT_MS);

    self->bus.counters.calls++;
    self->bus.counters.bus_ns += deadline_now_ns() - began_ns;
    return result < 0 ? explain(self, result) : 0;
}

/* Some clones lose instructions that share a request or that follow a Clear at once. */
static int lcd2usb_write(struct bus *bus, const struct bus_write *writes, size_t count)
{
    struct lcd2usb *self = (struct lcd2usb *)bus;

    for (size_t first = 0; first < count;) {
        const struct bus_write *run = &writes[first];
        const size_t most = run->reg == BUS_DATA ? MIN(self->max_length, count - first) : 1;
        const unsigned kind = run->reg == BUS_DATA ? WRITE_DATA : WRITE_INSTRUCTIONS;
        uint32_t bytes = 0;
        size_t length = 0;

        while (length < most && run[length].reg == run->reg && run[length].chips == run->chips) {
            bytes |= (uint32_t)run[length].value << 8 * length;
            length++;
        }

        const unsigned request =
            kind | (unsigned)run->chips << CHIPS_SHIFT | (unsigned)(length - 1);

        if (send_request(self, request, bytes, NULL) < 0)
            return -1;
        first += length;
        if (run->settle_us * NS_PER_US > REQUEST_NS)
            self->ready_ns = deadline_now_ns() + run->settle_us * NS_PER_US;
    }
    return 0;
}

static int set_backlight(void *context, struct backlight_output *output, unsigned changed)
{
    const uint32_t contrast = backlight_percent_to_byte(output->contrast);
    const uint32_t level = backlight_percent_to_byte(output->level);

    if (changed & BACKLIGHT_CONTRAST && send_request(context, SET_CONTRAST, contrast, NULL) < 0)
        return -1;
    if (changed & BACKLIGHT_DIM)
        return send_request(context, SET_BRIGHTNESS, level, NULL);
    return 0;
}

/* Its two buttons are the direct keys 1 and 2, and both together are key 3, as under LCDd. */
static int lcd2usb_scan_keys(struct bus *bus, uint64_t *held)
{
    uint8_t reply[REPLY_SIZE] = { 0 };

    if (send_request((struct lcd2usb *)bus, GET_KEYS, 0, reply) < 0)
        return -1;

    const unsigned key = reply[0] & 3;

    *held = key ? 1U << (key - 1) : 0;
    return 0;
}

static void lcd2usb_close(struct bus *bus)
{
    struct lcd2usb *self = (struct lcd2usb *)bus;

    if (self->handle)
        self->libusb.close(self->handle);
    if (self->context)
        self->libusb.exit(self->context);
    close(self->fd); /* which releases the interface */
}

/* On the port `wanted`, or the first adapter if that is empty. */
static int open_node(struct bus *bus, const char *wanted)
{
    struct driver_error *error = &bus->error;
    DIR *folder = opendir(USB_DEVICES);
    char path[DEVICE_NAME_SIZE] = "";
    const char *port = folder ? next_adapter(folder) : NULL;

    while (port && *wanted && strcmp(port, wanted) != 0)
        port = next_adapter(folder);
    if (port)
        snprintf(path, sizeof path, "/dev/bus/usb/%03ld/%03ld", read_attribute(port, "busnum", 10),
                 read_attribute(port, "devnum", 10));
    if (folder)
        closedir(folder);
    if (!*path)
        return error_set(error, "there is no LCD2USB%s%s; " PLUG_IT_IN,
                         *wanted ? " on USB port " : "", wanted);

    const int fd = device_open(bus->broker, path, O_RDWR);

    return fd < 0 ? error_from_open(error, path, PLUG_IT_IN) : fd;
}

#define FIND(library, function) ((__typeof__(&(function)))dlsym(library, #function))

/* The library is never unloaded. */
static int load_libusb(struct libusb_functions *libusb, struct driver_error *error)
{
    void *library = dlopen("libusb-1.0.so.0", RTLD_NOW);

    if (!library)
        return error_set(error, "cannot load libusb; install libusb-1.0-0 (%s)", dlerror());
    *libusb = (struct libusb_functions){
        .set_option = FIND(library, libusb_set_option),
        .init = FIND(library, libusb_init),
        .wrap_sys_device = FIND(library, libusb_wrap_sys_device),
        .claim_interface = FIND(library, libusb_claim_interface),
        .control_transfer = FIND(library, libusb_control_transfer),
        .close = FIND(library, libusb_close),
        .exit = FIND(library, libusb_exit),
        .strerror = FIND(library, libusb_strerror),
    };
    /* This is the newest of them, so a library that has it has them all. */
    if (!libusb->wrap_sys_device)
        return error_set(error, "libusb is too old; install libusb-1.0-0 1.0.25 or later");
    return 0;
}

/* Claiming the interface keeps other programs off the adapter. */
static int start_libusb(struct lcd2usb *self)
{
    if (load_libusb(&self->libusb, &self->bus.error) < 0)
        return -1;
    self->libusb.set_option(NULL, LIBUSB_OPTION_NO_DEVICE_DISCOVERY);

    int result = self->libusb.init(&self->context);

    if (result == 0)
        result = self->libusb.wrap_sys_device(self->context, self->fd, &self->handle);
    if (result == 0)
        result = self->libusb.claim_interface(self->handle, 0);
    return result < 0 ? explain(self, result) : 0;
}

/* The firmware looks for controllers at power-up, and ignores writes to those it did not find. */
static int check_controllers(struct lcd2usb *self, const struct panel_settings *settings)
{
    uint8_t found[REPLY_SIZE] = { 0 };

    if (send_request(self, GET_CONTROLLERS, 0, found) < 0)
        return -1;
    if (!(found[0] & 1))
        return error_set(&self->bus.error, "the LCD2USB has found no panel; check the panel's "
                                           "connector, and plug the adapter in again");
    if (panel_settings_chips(settings) == 2 && !(found[0] & 2))
        return error_set(&self->bus.error,
                         "a %dx%d panel has two controllers, but the LCD2USB has found one; check "
                         "size, or the panel's E2 line",
                         settings->columns, settings->rows);
    return 0;
}

static int lcd2usb_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                        bool lit)
{
    static const struct bus_ops ops[] = {
        [false] = { .write = lcd2usb_write, .close = lcd2usb_close },
        [true] = { .write = lcd2usb_write, .scan_keys = lcd2usb_scan_keys, .close = lcd2usb_close },
    };
    const unsigned levels = BACKLIGHT_DIM | BACKLIGHT_CONTRAST; /* it keeps both in its EEPROM */
    struct lcd2usb *self = (struct lcd2usb *)bus;

    (void)settle_us;
    (void)lit;
    self->max_length = (size_t)settings->bus.usb_max_length;
    self->fd = open_node(bus, settings->bus.device);
    if (self->fd < 0)
        return -1;
    if (start_libusb(self) < 0 || check_controllers(self, settings) < 0) {
        lcd2usb_close(bus);
        return -1;
    }
    bus->ops = &ops[settings->bus.keypad];
    bus->whole_bytes = true;
    bus->key_period_us = KEY_PERIOD_US;
    bus->backlight = (struct backlight_driver){ levels, levels, self, set_backlight };

    /* An address takes a whole request, and leaves the one before it half empty on average. */
    bus->costs.byte_ns = (uint32_t)(REQUEST_NS / self->max_length);
    bus->costs.address_ns = bus->costs.clear_ns = (REQUEST_NS - bus->costs.byte_ns) * 3 / 2;
    return 0;
}
#else
struct lcd2usb {
    struct bus bus;
};

static int lcd2usb_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                        bool lit)
{
    (void)settings;
    (void)settle_us;
    (void)lit;
    return libraries_check(DEVICE_CLASS_LCD2USB, &bus->error);
}
#endif

static const char *lcd2usb_check(const struct bus_settings *settings, struct driver_error *error)
{
    if (settings->device[strspn(settings->device, "0123456789-.")] == '\0')
        return NULL;
    error_set(error, "expected nothing, or the USB port of one of several adapters, such as 1-1.4; "
                     "lcdmuxd --detect lists them");
    return "panel.device";
}

const struct bus_type bus_type_lcd2usb = {
    .name = "lcd2usb",
    .keys = "device keypad usb_max_length",
    .check = lcd2usb_check,
    .device_class = DEVICE_CLASS_LCD2USB,
    .reaches_two_chips = true,
    .default_contrast = 80,
    .detect_heading = "LCD2USB adapters",
    .detect = lcd2usb_detect,
    .size = sizeof(struct lcd2usb),
    .open = lcd2usb_open,
};
