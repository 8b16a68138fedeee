/* The lower half of gpio_chip.h in a build without libgpiod. */
#include "drivers/bus/gpio_chip.h"

#include <errno.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters,readability-non-const-parameter) */

static int unavailable(void)
{
    errno = ENOSYS;
    return -1;
}

int gpio_chip_describe(struct gpio_chip *chip)
{
    return unavailable();
}

bool gpio_chip_holder(const struct gpio_chip *chip, unsigned offset, char holder[GPIO_LABEL_SIZE])
{
    return false;
}

struct gpio_lines *gpio_lines_open(const struct gpio_chip *chip, const struct gpio_request *request)
{
    unavailable();
    return NULL;
}

void gpio_lines_close(struct gpio_lines *lines)
{
}

int gpio_lines_set(struct gpio_lines *lines, uint32_t levels)
{
    return unavailable();
}

int gpio_lines_get(struct gpio_lines *lines, uint32_t *levels)
{
    return unavailable();
}

int gpio_lines_set_direction(struct gpio_lines *lines, bool inputs, uint32_t levels)
{
    return unavailable();
}

int gpio_lines_edge_fd(struct gpio_lines *lines, size_t index)
{
    return unavailable();
}

int gpio_lines_drop_edges(struct gpio_lines *lines, size_t index)
{
    return unavailable();
}

/* NOLINTEND(misc-unused-parameters,readability-non-const-parameter) */
