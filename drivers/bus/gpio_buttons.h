/*
 * Buttons on GPIO lines, debounced, behind one descriptor. An edge starts a timer, and the lines
 * are read when they have been quiet for that long. Only if one of them cannot report edges, as
 * some pins of Allwinner chips cannot, are they polled instead.
 */
#ifndef DRIVERS_BUS_GPIO_BUTTONS_H
#define DRIVERS_BUS_GPIO_BUTTONS_H

#include <stddef.h>
#include <stdint.h>

#include "drivers/bus/gpio_chip.h"
#include "drivers/error.h"

struct gpio_buttons;

/*
 * `chip` is a path, a number, a label, or "" for the Raspberry Pi's header. At most GPIO_MAX_LINES.
 * NULL with `error` set on failure, which includes a build without libgpiod.
 */
struct gpio_buttons *gpio_buttons_open(struct device_broker broker, const char *chip,
                                       const unsigned *offsets, size_t count, enum gpio_bias bias,
                                       unsigned debounce_ms, struct driver_error *error);

/* Accepts NULL. */
void gpio_buttons_close(struct gpio_buttons *buttons);

/* Readable when gpio_buttons_read() has work to do. Borrowed. */
int gpio_buttons_fd(const struct gpio_buttons *buttons);

/*
 * Never blocks. Stores the last steady levels: bit i is set if offsets[i] is high. -1 with
 * `error` set if the chip has gone; close the buttons then.
 */
int gpio_buttons_read(struct gpio_buttons *buttons, uint32_t *levels, struct driver_error *error);

#endif
