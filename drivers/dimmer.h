/*
 * A backlight that the kernel drives through files in /sys: an LED, a backlight device or a PWM
 * channel. The setting is led:NAME, backlight:NAME or pwm:CHIP:CHANNEL.
 *
 * A dimmer that is missing or fails must not take the text off the panel. So its backlight_driver
 * never returns an error: the dimmer keeps the error itself, and asks to be opened again.
 */
#ifndef DRIVERS_DIMMER_H
#define DRIVERS_DIMMER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/backlight.h"
#include "drivers/error.h"
#include "drivers/settings.h"

#define DIMMER_CLASS_FOLDER "/sys/class"

enum { DIMMER_MAX_FILES = 4, DIMMER_PATH_SIZE = 2 * DEVICE_NAME_SIZE, DIMMER_VALUE_SIZE = 128 };

struct dimmer {
    const char *class_folder;
    struct device_broker broker;    /* may be set after dimmer_init() */
    const struct dimmer_type *type; /* NULL if none is configured */
    char name[DEVICE_NAME_SIZE];    /* of the device; for PWM, of the chip's */
    unsigned channel;
    bool active_low;

    uint64_t retry_at_us;        /* when to call dimmer_open(); NEVER while it works */
    uint64_t tried_at_us;        /* when it was last called */
    uint64_t udev_wait_until_us; /* udev may need until then to hand over a new channel */
    struct driver_error error;   /* empty unless it has failed */

    /* What dimmer_open() has found. */
    char folder[DEVICE_NAME_SIZE];
    unsigned long full_scale;
    unsigned features;
    bool inverted;
    char colors[DIMMER_VALUE_SIZE]; /* a multicolour LED's names of its colours, in order */
};

/*
 * Parses `setting`, which may be empty, and touches no file. It borrows `class_folder`, which is
 * DIMMER_CLASS_FOLDER except in tests. -1 with what is expected in dimmer->error.
 */
int dimmer_init(struct dimmer *dimmer, const char *setting, const char *class_folder);

/* Finds the device and sets it up. The driver has no features if that fails. There is no close. */
struct backlight_driver dimmer_open(struct dimmer *dimmer, uint64_t now_us);

/* The files that a dimmer with this setting would write now, for the device broker. */
size_t dimmer_list_files(const char *setting, const char *class_folder,
                         char paths[DIMMER_MAX_FILES][DIMMER_PATH_SIZE]);

#endif
