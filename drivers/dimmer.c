#include "drivers/dimmer.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/color.h"
#include "common/macros.h"
#include "drivers/device.h"
#include "drivers/sysfs.h"

enum { LONGEST_NAME = 128 };
enum { PWM_PERIOD_NS = 1000000 }; /* 1 kHz: no flicker, and slow enough for any transistor */
enum { BL_POWER_ON = 0, BL_POWER_OFF = 4 }; /* FB_BLANK_UNBLANK and FB_BLANK_POWERDOWN */

#define RETRY_US SECONDS(1)
#define UDEV_WAIT_US SECONDS(1)
#define UDEV_RETRY_US MILLISECONDS(50)

struct dimmer_type {
    const char *prefix;
    const char *subsystem; /* its folder in /sys/class */
    bool has_channel;
    const char *files[DIMMER_MAX_FILES]; /* all that it writes, from the device's folder */
    /* Each returns -1 with dimmer->error set. */
    int (*find)(struct dimmer *dimmer); /* sets `folder` and changes nothing in /sys */
    int (*open)(struct dimmer *dimmer, uint64_t now_us);
    int (*set)(struct dimmer *dimmer, const struct backlight_output *output, unsigned changed);
};

static char *path_of(const struct dimmer *dimmer, const char *file, char path[DIMMER_PATH_SIZE])
{
    /* A PWM channel's folder does not exist before the export, so ".." cannot lead through it. */
    bool in_parent = strncmp(file, "../", 3) == 0;
    size_t length = in_parent ? (size_t)(strrchr(dimmer->folder, '/') - dimmer->folder)
                              : strlen(dimmer->folder);

    snprintf(path, DIMMER_PATH_SIZE, "%.*s/%s", (int)length, dimmer->folder,
             file + (in_parent ? 3 : 0));
    return path;
}

static unsigned long read_number(const struct dimmer *dimmer, const char *name)
{
    char text[DIMMER_VALUE_SIZE];

    return strtoul(sysfs_read(text, sizeof text, "%s/%s", dimmer->folder, name), NULL, 10);
}

/* sysfs takes a value in one write at offset 0. -1 with errno and dimmer->error. */
static int write_text(struct dimmer *dimmer, const char *name, const char *text)
{
    char path[DIMMER_PATH_SIZE];
    int fd = device_open(dimmer->broker, path_of(dimmer, name, path), O_WRONLY);
    int errnum = fd >= 0 && write(fd, text, strlen(text)) >= 0 ? 0 : errno;

    if (fd >= 0)
        close(fd);
    errno = errnum;
    if (!errnum)
        return 0;
    if (errnum == EROFS)
        error_set(&dimmer->error,
                  "%s is read-only; add it to the service's ReadWritePaths=, or mount /sys for "
                  "writing in the container",
                  path);
    else if (fd < 0)
        error_from_open(&dimmer->error, path, "check dimmer in [panel]");
    else
        error_set(&dimmer->error, "cannot write %.*s to %s: %s", (int)strcspn(text, "\n"), text,
                  path, strerror(errnum));
    errno = errnum;
    return -1;
}

static int write_number(struct dimmer *dimmer, const char *name, unsigned long number)
{
    char text[DIMMER_VALUE_SIZE];

    snprintf(text, sizeof text, "%lu\n", number);
    return write_text(dimmer, name, text);
}

/* part/whole of the full scale. It rounds up, so that the lowest level still gives light. */
static unsigned long scale(const struct dimmer *dimmer, int part, unsigned whole)
{
    return (unsigned long)(((uint64_t)dimmer->full_scale * (unsigned)part + whole - 1) / whole);
}

static unsigned long scaled_level(const struct dimmer *dimmer,
                                  const struct backlight_output *output)
{
    return output->on ? scale(dimmer, output->level, 100) : 0;
}

/* Searches the class, and names what it does hold if the device is not there. */
static int find_device(struct dimmer *dimmer)
{
    char class[DEVICE_NAME_SIZE / 4], link[DIMMER_PATH_SIZE], device[PATH_MAX];
    struct driver_error names = { 0 };
    bool found = false;

    snprintf(class, sizeof class, "%s/%s", dimmer->class_folder, dimmer->type->subsystem);

    DIR *folder = opendir(class);

    while (folder && !found) {
        const struct dirent *entry = readdir(folder);

        if (!entry)
            break;

        const char *name = entry->d_name;

        if (*name == '.')
            continue;
        snprintf(dimmer->folder, sizeof dimmer->folder, "%s/%.*s", class, LONGEST_NAME, name);
        if (dimmer->type->has_channel && realpath(path_of(dimmer, "device", link), device))
            name = strrchr(device, '/') + 1;
        found = strcmp(name, dimmer->name) == 0;
        error_append(&names, "%s %s", *names.text ? "," : "", name);
    }
    if (folder)
        closedir(folder);
    if (found)
        return 0;
    error_set(&dimmer->error, "no dimmer \"%s\" in %s; ", dimmer->name, class);
    if (*names.text)
        return error_append(&dimmer->error, "it has%s", names.text);
    return error_append(&dimmer->error, "load its driver or device-tree overlay");
}

static int read_full_scale(struct dimmer *dimmer, uint64_t now_us)
{
    (void)now_us;
    dimmer->full_scale = read_number(dimmer, "max_brightness");
    dimmer->features = BACKLIGHT_SWITCH | (dimmer->full_scale > 1 ? BACKLIGHT_DIM : 0U);
    if (!dimmer->full_scale)
        return error_set(&dimmer->error, "%s has no max_brightness above 0", dimmer->folder);
    return 0;
}

static int open_led(struct dimmer *dimmer, uint64_t now_us)
{
    if (read_full_scale(dimmer, now_us) < 0)
        return -1;
    if (*sysfs_read(dimmer->colors, sizeof dimmer->colors, "%s/multi_index", dimmer->folder))
        dimmer->features |= BACKLIGHT_COLOR;
    /* Only a 0 detaches a trigger, such as the heartbeat, which would go on switching the LED. */
    return write_number(dimmer, "brightness", 0);
}

static int write_colors(struct dimmer *dimmer, int color)
{
    static const char *const names[COLOR_CHANNELS] = { "red", "green", "blue" };
    char order[DIMMER_VALUE_SIZE], text[DIMMER_VALUE_SIZE] = "";
    char *rest = memcpy(order, dimmer->colors, sizeof order);

    while (rest) {
        const char *name = strsep(&rest, " ");
        int intensity = 0; /* for a fourth colour, such as white */

        for (enum color_channel i = COLOR_RED; i < COLOR_CHANNELS; i++)
            if (strcmp(name, names[i]) == 0)
                intensity = color_channel(color, i);
        snprintf(text + strlen(text), sizeof text - strlen(text), "%lu%c",
                 scale(dimmer, intensity, UINT8_MAX), rest ? ' ' : '\n');
    }
    return write_text(dimmer, "multi_intensity", text);
}

static int set_led(struct dimmer *dimmer, const struct backlight_output *output, unsigned changed)
{
    if (changed & BACKLIGHT_COLOR && write_colors(dimmer, output->color) < 0)
        return -1;
    return write_number(dimmer, "brightness", scaled_level(dimmer, output));
}

/* Brightness 0 need not be dark, and some drivers ignore bl_power, so both are written. */
static int set_backlight(struct dimmer *dimmer, const struct backlight_output *output,
                         unsigned changed)
{
    if (write_number(dimmer, "brightness", scaled_level(dimmer, output)) < 0)
        return -1;
    if (!(changed & BACKLIGHT_SWITCH))
        return 0;
    return write_number(dimmer, "bl_power", output->on ? BL_POWER_ON : BL_POWER_OFF);
}

/* The chip's number changes with the kernel, so it is found by the device that it belongs to. */
static int find_pwm(struct dimmer *dimmer)
{
    if (find_device(dimmer) < 0)
        return -1;

    unsigned long count = read_number(dimmer, "npwm");
    if (dimmer->channel >= count)
        return error_set(&dimmer->error, "%s has no channel %u; it has %lu, counted from 0",
                         dimmer->name, dimmer->channel, count);

    char *end = dimmer->folder + strlen(dimmer->folder);
    size_t room = sizeof dimmer->folder - strlen(dimmer->folder);
    unsigned long chip = strtoul(strrchr(dimmer->folder, '/') + strlen("/pwmchip"), NULL, 10);

    /* Some BeagleBone kernels have this name for it. */
    snprintf(end, room, "/pwm-%lu:%u", chip, dimmer->channel);
    if (access(dimmer->folder, F_OK) < 0)
        snprintf(end, room, "/pwm%u", dimmer->channel);
    return 0;
}

static int export_channel(struct dimmer *dimmer, uint64_t now_us)
{
    if (write_number(dimmer, "../export", dimmer->channel) == 0) {
        dimmer->udev_wait_until_us = now_us + UDEV_WAIT_US;
        return find_pwm(dimmer);
    }
    if (errno == EBUSY)
        error_set(
            &dimmer->error,
            "a kernel driver is using channel %u of %s; name its led: or backlight: device instead",
            dimmer->channel, dimmer->name);
    return -1;
}

static int open_pwm(struct dimmer *dimmer, uint64_t now_us)
{
    char polarity[DIMMER_VALUE_SIZE];

    if (access(dimmer->folder, F_OK) < 0 && export_channel(dimmer, now_us) < 0)
        return -1;

    sysfs_read(polarity, sizeof polarity, "%s/polarity", dimmer->folder);
    /* Many chips cannot change their polarity, so the duty cycle is inverted instead. */
    dimmer->inverted = dimmer->active_low != (strcmp(polarity, "inversed") == 0);
    dimmer->full_scale = PWM_PERIOD_NS;
    dimmer->features = BACKLIGHT_SWITCH | BACKLIGHT_DIM;

    /* The kernel refuses a period below the duty cycle, and any duty cycle at a period of 0. */
    if (read_number(dimmer, "duty_cycle") > PWM_PERIOD_NS &&
        write_number(dimmer, "duty_cycle", 0) < 0)
        return -1;
    return write_number(dimmer, "period", PWM_PERIOD_NS);
}

/* It stays enabled while dark, since the level of a disabled pin is undefined. */
static int set_pwm(struct dimmer *dimmer, const struct backlight_output *output, unsigned changed)
{
    unsigned long lit_ns = scaled_level(dimmer, output);

    if (write_number(dimmer, "duty_cycle", dimmer->inverted ? PWM_PERIOD_NS - lit_ns : lit_ns) < 0)
        return -1;
    return changed & BACKLIGHT_SET_UP ? write_number(dimmer, "enable", 1) : 0;
}

static const struct dimmer_type types[] = {
    { "led:", "leds", false, { "brightness", "multi_intensity" }, find_device, open_led, set_led },
    { "backlight:",
      "backlight",
      false,
      { "brightness", "bl_power" },
      find_device,
      read_full_scale,
      set_backlight },
    { "pwm:",
      "pwm",
      true,
      { "../export", "period", "duty_cycle", "enable" },
      find_pwm,
      open_pwm,
      set_pwm },
};

/* Cuts ":CHANNEL" off the name. It is after the last colon, since a PCI device's name has some. */
static int parse_channel(struct dimmer *dimmer)
{
    char *colon = strrchr(dimmer->name, ':');
    const char *number = colon ? colon + 1 + (colon[1] == '!') : "";
    size_t digits = strspn(number, "0123456789");

    if (!colon || !digits || digits > 4 || number[digits])
        return error_set(&dimmer->error, "expected pwm:CHIP:CHANNEL, such as pwm:1f00098000.pwm:2");
    dimmer->active_low = colon[1] == '!';
    dimmer->channel = (unsigned)strtoul(number, NULL, 10);
    *colon = '\0';

    const char *chip = dimmer->name;

    if (strncmp(chip, "pwmchip", strlen("pwmchip")) == 0)
        chip += strlen("pwmchip");
    if (strspn(chip, "0123456789") < strlen(chip)) /* it is a name, and not a number */
        return 0;
    return error_set(&dimmer->error,
                     "a PWM chip's number changes between kernels; expected the name at the end of "
                     "'readlink /sys/class/pwm/pwmchip*/device'");
}

int dimmer_init(struct dimmer *dimmer, const char *setting, const char *class_folder)
{
    *dimmer = (struct dimmer){ .class_folder = class_folder, .retry_at_us = NEVER };
    if (!*setting)
        return 0;
    for (const struct dimmer_type *type = types; type < types + ARRAY_SIZE(types); type++) {
        if (strncmp(setting, type->prefix, strlen(type->prefix)) != 0)
            continue;

        const char *name = setting + strlen(type->prefix);
        if (!*name || strchr(name, '/') || strlen(name) > LONGEST_NAME)
            return error_set(&dimmer->error,
                             "expected the name of a device in /sys/class/%s after \"%s\"",
                             type->subsystem, type->prefix);
        memcpy(dimmer->name, name, strlen(name) + 1);
        if (type->has_channel && parse_channel(dimmer) < 0)
            return -1;
        dimmer->type = type;
        dimmer->retry_at_us = 0;
        return 0;
    }
    return error_set(&dimmer->error, "expected led:NAME, backlight:NAME or pwm:CHIP:CHANNEL");
}

static void schedule_retry(struct dimmer *dimmer)
{
    if (dimmer->tried_at_us < dimmer->udev_wait_until_us) {
        dimmer->error = (struct driver_error){ 0 };
        dimmer->retry_at_us = dimmer->tried_at_us + UDEV_RETRY_US;
    } else {
        dimmer->retry_at_us = dimmer->tried_at_us + RETRY_US;
    }
}

static int set(void *context, struct backlight_output *output, unsigned changed)
{
    struct dimmer *dimmer = context;

    if (dimmer->retry_at_us == NEVER && dimmer->type->set(dimmer, output, changed) < 0)
        schedule_retry(dimmer);
    return 0;
}

struct backlight_driver dimmer_open(struct dimmer *dimmer, uint64_t now_us)
{
    dimmer->tried_at_us = now_us;
    if (dimmer->type->find(dimmer) < 0 || dimmer->type->open(dimmer, now_us) < 0) {
        schedule_retry(dimmer);
        return (struct backlight_driver){ 0 };
    }
    dimmer->retry_at_us = NEVER;
    dimmer->error = (struct driver_error){ 0 };
    return (struct backlight_driver){ .features = dimmer->features, .context = dimmer, .set = set };
}

size_t dimmer_list_files(const char *setting, const char *class_folder,
                         char paths[DIMMER_MAX_FILES][DIMMER_PATH_SIZE])
{
    struct dimmer dimmer;
    size_t count = 0;

    if (dimmer_init(&dimmer, setting, class_folder) < 0 || !dimmer.type ||
        dimmer.type->find(&dimmer) < 0)
        return 0;
    for (; count < DIMMER_MAX_FILES && dimmer.type->files[count]; count++)
        path_of(&dimmer, dimmer.type->files[count], paths[count]);
    return count;
}
