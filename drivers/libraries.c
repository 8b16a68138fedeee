#include "drivers/libraries.h"

static const struct missing_library {
    const char *name, *package, *devices;
} missing[DEVICE_CLASS_COUNT] = {
    [DEVICE_CLASS_NONE] = { 0 },
#ifndef HAVE_GPIOD
    [DEVICE_CLASS_GPIO] = { "libgpiod", "libgpiod-dev", "GPIO" },
#endif
#ifndef HAVE_USB
    [DEVICE_CLASS_LCD2USB] = { "libusb", "libusb-1.0-0-dev", "an LCD2USB" },
#endif
#ifndef HAVE_EVDEV
    [DEVICE_CLASS_INPUT] = { "libevdev", "libevdev-dev", "input devices" },
#endif
};

int libraries_check(enum device_class class, struct driver_error *error)
{
    const struct missing_library *library = &missing[class];

    if (!library->name)
        return 0;
    return error_set(
        error,
        "this lcdmuxd was built without %s, so it cannot use %s; install %s and build it again",
        library->name, library->devices, library->package);
}
