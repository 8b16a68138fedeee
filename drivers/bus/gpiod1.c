/* The lower half of gpio_chip.h on libgpiod 1.6. */
#include "drivers/bus/gpio_chip.h"

#include <errno.h>
#include <gpiod.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/macros.h"
#include "drivers/device.h"

struct gpio_lines {
    struct gpiod_chip *chip; /* owns the lines */
    struct gpiod_line_bulk bulk;
};

static void levels_to_values(uint32_t levels, int values[GPIO_MAX_LINES])
{
    for (unsigned i = 0; i < GPIO_MAX_LINES; i++)
        values[i] = levels >> i & 1;
}

static struct gpiod_chip *open_chip(const struct gpio_chip *chip)
{
    struct device_alias alias;

    if (device_alias_get(&alias, chip->broker, chip->path) < 0)
        return NULL;

    struct gpiod_chip *handle = gpiod_chip_open(alias.path);

    device_alias_release(&alias);
    return handle;
}

int gpio_chip_describe(struct gpio_chip *chip)
{
    struct gpiod_chip *handle = open_chip(chip);

    if (!handle)
        return -1;
    snprintf(chip->label, sizeof chip->label, "%s", gpiod_chip_label(handle));
    chip->line_count = gpiod_chip_num_lines(handle);
    gpiod_chip_close(handle);
    return 0;
}

bool gpio_chip_holder(const struct gpio_chip *chip, unsigned offset, char holder[GPIO_LABEL_SIZE])
{
    struct gpiod_chip *handle = open_chip(chip);

    if (!handle)
        return false;

    struct gpiod_line *line = gpiod_chip_get_line(handle, offset);
    bool used = line && gpiod_line_is_used(line);
    const char *consumer = used ? gpiod_line_consumer(line) : NULL;

    snprintf(holder, GPIO_LABEL_SIZE, "%s", consumer ? consumer : "");
    gpiod_chip_close(handle);
    return used;
}

static int request_lines(struct gpio_lines *lines, struct gpio_request request)
{
    static const int bias_flags[] = {
        [GPIO_BIAS_AS_IS] = 0,
        [GPIO_BIAS_NONE] = GPIOD_LINE_REQUEST_FLAG_BIAS_DISABLE,
        [GPIO_BIAS_PULL_UP] = GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP,
        [GPIO_BIAS_PULL_DOWN] = GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN,
    };
    int values[GPIO_MAX_LINES];

    if (gpiod_chip_get_lines(lines->chip, request.offsets, (unsigned)request.count, &lines->bulk))
        return -1;
    if (request.edges)
        return gpiod_line_request_bulk_both_edges_events_flags(&lines->bulk, GPIO_CONSUMER,
                                                               bias_flags[request.bias]);
    if (request.inputs)
        return gpiod_line_request_bulk_input_flags(&lines->bulk, GPIO_CONSUMER,
                                                   bias_flags[request.bias]);
    levels_to_values(request.levels, values);
    return gpiod_line_request_bulk_output(&lines->bulk, GPIO_CONSUMER, values);
}

struct gpio_lines *gpio_lines_open(const struct gpio_chip *chip, const struct gpio_request *request)
{
    struct gpio_lines *lines = calloc(1, sizeof *lines);

    if (!lines)
        return NULL;
    lines->chip = open_chip(chip);
    if (lines->chip && request_lines(lines, *request) == 0)
        return lines;

    int error = errno;

    gpio_lines_close(lines);
    errno = error;
    return NULL;
}

void gpio_lines_close(struct gpio_lines *lines)
{
    if (lines && lines->chip)
        gpiod_chip_close(lines->chip);
    free(lines);
}

int gpio_lines_set(struct gpio_lines *lines, uint32_t levels)
{
    int values[GPIO_MAX_LINES];

    levels_to_values(levels, values);
    return gpiod_line_set_value_bulk(&lines->bulk, values);
}

int gpio_lines_get(struct gpio_lines *lines, uint32_t *levels)
{
    int values[GPIO_MAX_LINES];

    if (gpiod_line_get_value_bulk(&lines->bulk, values) < 0)
        return -1;
    *levels = 0;
    for (unsigned i = 0; i < lines->bulk.num_lines; i++)
        *levels |= (uint32_t)(values[i] != 0) << i;
    return 0;
}

int gpio_lines_set_direction(struct gpio_lines *lines, bool inputs, uint32_t levels)
{
    int values[GPIO_MAX_LINES];

    if (inputs)
        return gpiod_line_set_direction_input_bulk(&lines->bulk);
    levels_to_values(levels, values);
    return gpiod_line_set_direction_output_bulk(&lines->bulk, values);
}

int gpio_lines_edge_fd(struct gpio_lines *lines, size_t index)
{
    return index < lines->bulk.num_lines ? gpiod_line_event_get_fd(lines->bulk.lines[index]) : -1;
}

int gpio_lines_drop_edges(struct gpio_lines *lines, size_t index)
{
    struct gpiod_line_event edges[16];
    int count = gpiod_line_event_read_multiple(lines->bulk.lines[index], edges, ARRAY_SIZE(edges));

    return count < 0 ? -1 : 0;
}
