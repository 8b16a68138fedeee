#include "drivers/bus/gpio_chip.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/device.h"
#include "drivers/libraries.h"

#define CHIP_NAME "gpiochip"
#define SEE_DETECT "'lcdmuxd --detect' lists the chips"

static int describe(struct gpio_chip *chip, struct driver_error *error)
{
    if (gpio_chip_describe(chip) == 0)
        return 0;
    if (errno == ENOTTY)
        return error_set(error, "%s is not a GPIO chip; " SEE_DETECT, chip->path);
    return error_from_open(error, chip->path, SEE_DETECT);
}

int gpio_chip_at(struct gpio_chip *chip, unsigned number, struct driver_error *error)
{
    snprintf(chip->path, sizeof chip->path, "/dev/" CHIP_NAME "%u", number);
    if (access(chip->path, F_OK) < 0)
        return 0;
    if (libraries_check(DEVICE_CLASS_GPIO, error) < 0 || describe(chip, error) < 0)
        return -1;
    return 1;
}

/* The Pi 5's header has had several chip numbers, but its label has stayed. */
bool gpio_chip_is_pi_header(const struct gpio_chip *chip)
{
    static const char *const labels[] = { "pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1" };

    for (size_t i = 0; i < ARRAY_SIZE(labels); i++)
        if (strcmp(chip->label, labels[i]) == 0)
            return true;
    return false;
}

static int find_by_label(struct gpio_chip *chip, const char *label, struct driver_error *error)
{
    bool any_failed = false;

    for (unsigned number = 0; number < GPIO_CHIP_NUMBERS; number++) {
        int found = gpio_chip_at(chip, number, error);

        if (found > 0 && (*label ? strcmp(chip->label, label) == 0 : gpio_chip_is_pi_header(chip)))
            return 0;
        /* The broker grants the chip that has the label, so one that it refuses is not ours. */
        if (found < 0 && errno != DEVICE_NOT_GRANTED)
            any_failed = true;
    }
    if (any_failed) /* the chip that would not open may be the one */
        return -1;
    if (*label)
        return error_set(error, "no GPIO chip has the label \"%s\"; " SEE_DETECT, label);
    return error_set(error, "no Raspberry Pi header was found; name the GPIO chip, " SEE_DETECT);
}

int gpio_chip_find(struct gpio_chip *chip, const char *name, struct driver_error *error)
{
    const char *number = name + (strstr(name, CHIP_NAME) == name ? strlen(CHIP_NAME) : 0);

    if (libraries_check(DEVICE_CLASS_GPIO, error) < 0)
        return -1;
    if (*name == '/' || *name == '.')
        snprintf(chip->path, sizeof chip->path, "%s", name);
    else if (*number && number[strspn(number, "0123456789")] == '\0')
        snprintf(chip->path, sizeof chip->path, "/dev/" CHIP_NAME "%s", number);
    else
        return find_by_label(chip, name, error);
    return describe(chip, error);
}

static int explain_refusal(const struct gpio_chip *chip, const struct gpio_request *request,
                           struct driver_error *error)
{
    int errnum = errno;

    for (size_t i = 0; i < request->count; i++) {
        unsigned offset = request->offsets[i];
        char holder[GPIO_LABEL_SIZE];

        if (offset >= chip->line_count)
            return error_set(error, "%s has no line %u; pins are offsets on the chip, from 0 to %u",
                             chip->path, offset, chip->line_count - 1);
        if (errnum == EBUSY && gpio_chip_holder(chip, offset, holder))
            return error_in_use(error, "line %u of %s is held by \"%s\"; %s, or use another line",
                                offset, chip->path, *holder ? holder : "the kernel",
                                strstr(holder, "spi") ? "switch SPI off" : "release it there");
    }
    return error_set(error, "cannot claim the lines of %s: %s", chip->path, strerror(errnum));
}

struct gpio_lines *gpio_chip_claim(const struct gpio_chip *chip, const struct gpio_request *request,
                                   struct driver_error *error)
{
    struct gpio_lines *lines = gpio_lines_open(chip, request);

    if (!lines)
        explain_refusal(chip, request, error);
    return lines;
}

int gpio_chip_error(const struct gpio_chip *chip, struct driver_error *error)
{
    if (errno == ENODEV)
        return error_from_open(error, chip->path, SEE_DETECT);
    return error_set(error, "the lines of %s failed: %s", chip->path, strerror(errno));
}
