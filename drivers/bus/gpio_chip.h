/* GPIO chips and their lines. In a set of levels, bit i is the line at offsets[i]. */
#ifndef DRIVERS_BUS_GPIO_CHIP_H
#define DRIVERS_BUS_GPIO_CHIP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/error.h"
#include "drivers/settings.h"

#define GPIO_CONSUMER "lcdmux"

enum { GPIO_MAX_LINES = 32, GPIO_LABEL_SIZE = 32 };

enum gpio_bias { GPIO_BIAS_AS_IS, GPIO_BIAS_NONE, GPIO_BIAS_PULL_UP, GPIO_BIAS_PULL_DOWN };

/* Set `broker`, or zero it, before the chip is looked for. */
struct gpio_chip {
    struct device_broker broker;
    char path[DEVICE_NAME_SIZE];
    char label[GPIO_LABEL_SIZE];
    unsigned line_count;
};

struct gpio_request {
    unsigned offsets[GPIO_MAX_LINES];
    size_t count;
    bool inputs;         /* else outputs */
    bool edges;          /* the inputs report their edges */
    enum gpio_bias bias; /* for inputs */
    uint32_t levels;     /* for outputs */
};

struct gpio_lines;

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

/*
 * The rest wraps libgpiod, whose versions 1.6 and 2.x share no function: one of gpiod1.c, gpiod2.c
 * and gpiod_none.c is built. Failures are -1 or NULL with errno.
 */

/* Fills in the rest of a chip whose path is set. */
int gpio_chip_describe(struct gpio_chip *chip);

/* Whether the line is in use, and if so by whom: "" if it has no name. */
bool gpio_chip_holder(const struct gpio_chip *chip, unsigned offset, char holder[GPIO_LABEL_SIZE]);

struct gpio_lines *gpio_lines_open(const struct gpio_chip *chip,
                                   const struct gpio_request *request);

/* Accepts NULL. */
void gpio_lines_close(struct gpio_lines *lines);

int gpio_lines_set(struct gpio_lines *lines, uint32_t levels);
int gpio_lines_get(struct gpio_lines *lines, uint32_t *levels);

/* Makes all the lines inputs, or else outputs at `levels`. */
int gpio_lines_set_direction(struct gpio_lines *lines, bool inputs, uint32_t levels);

/* The descriptors on which edges arrive, in turn; -1 past the last. Borrowed. */
int gpio_lines_edge_fd(struct gpio_lines *lines, size_t index);

/* Discards edges from the descriptor of this index, which must be readable. */
int gpio_lines_drop_edges(struct gpio_lines *lines, size_t index);

#endif
