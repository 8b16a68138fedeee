/* Finding a GPIO chip and claiming its lines, with failures put in the user's terms. */
#ifndef DRIVERS_BUS_GPIO_CHIP_H
#define DRIVERS_BUS_GPIO_CHIP_H

#include "drivers/bus/gpio_lines.h"
#include "drivers/error.h"

enum { GPIO_CHIP_NUMBERS = 64 }; /* those that are searched for a label */

/*
 * `name` is a path, "gpiochipN", a number, a label, or "" for the Raspberry Pi's header.
 * -1 with `error` set on failure.
 */
int gpio_chip_find(struct gpio_chip *chip, const char *name, struct driver_error *error);

/* 1 if /dev/gpiochipN is described, 0 if there is none, -1 with `error` set. */
int gpio_chip_at(struct gpio_chip *chip, unsigned number, struct driver_error *error);

bool gpio_chip_is_pi_header(const struct gpio_chip *chip);

/* As gpio_lines_open(), but NULL comes with `error` set. */
struct gpio_lines *gpio_chip_claim(const struct gpio_chip *chip, const struct gpio_request *request,
                                   struct driver_error *error);

/* Explains errno after a call on claimed lines has failed. Returns -1. */
int gpio_chip_error(const struct gpio_chip *chip, struct driver_error *error);

#endif
