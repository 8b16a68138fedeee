/* The lower half of gpio_chip.h on libgpiod 2. */
#include "drivers/bus/gpio_chip.h"

#include <errno.h>
#include <gpiod.h>
#include <stdio.h>
#include <stdlib.h>

#include "drivers/device.h"

enum { EDGES_AT_ONCE = 16 };

struct gpio_lines {
    struct gpiod_line_request *request;
    size_t count;
    /* Made once: reconfiguring needs all the offsets again, in the same order. */
    struct gpiod_line_config *as_inputs, *as_outputs;
    struct gpiod_edge_event_buffer *edges;
};

static void levels_to_values(uint32_t levels, enum gpiod_line_value values[GPIO_MAX_LINES])
{
    for (unsigned i = 0; i < GPIO_MAX_LINES; i++)
        values[i] = levels >> i & 1 ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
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
    struct gpiod_chip_info *info = handle ? gpiod_chip_get_info(handle) : NULL;

    if (info) {
        snprintf(chip->label, sizeof chip->label, "%s", gpiod_chip_info_get_label(info));
        chip->line_count = (unsigned)gpiod_chip_info_get_num_lines(info);
    }

    int result = info ? 0 : -1;

    gpiod_chip_info_free(info);
    gpiod_chip_close(handle);
    return result;
}

bool gpio_chip_holder(const struct gpio_chip *chip, unsigned offset, char holder[GPIO_LABEL_SIZE])
{
    struct gpiod_chip *handle = open_chip(chip);
    struct gpiod_line_info *info = handle ? gpiod_chip_get_line_info(handle, offset) : NULL;
    bool used = info && gpiod_line_info_is_used(info);
    const char *consumer = used ? gpiod_line_info_get_consumer(info) : NULL;

    snprintf(holder, GPIO_LABEL_SIZE, "%s", consumer ? consumer : "");
    gpiod_line_info_free(info);
    gpiod_chip_close(handle);
    return used;
}

static struct gpiod_line_config *config_new(const struct gpio_request *request, bool inputs)
{
    static const enum gpiod_line_bias biases[] = {
        [GPIO_BIAS_AS_IS] = GPIOD_LINE_BIAS_AS_IS,
        [GPIO_BIAS_NONE] = GPIOD_LINE_BIAS_DISABLED,
        [GPIO_BIAS_PULL_UP] = GPIOD_LINE_BIAS_PULL_UP,
        [GPIO_BIAS_PULL_DOWN] = GPIOD_LINE_BIAS_PULL_DOWN,
    };
    struct gpiod_line_settings *settings = gpiod_line_settings_new();
    struct gpiod_line_config *config = settings ? gpiod_line_config_new() : NULL;

    if (config) {
        gpiod_line_settings_set_direction(settings, inputs ? GPIOD_LINE_DIRECTION_INPUT
                                                           : GPIOD_LINE_DIRECTION_OUTPUT);
        if (inputs && request->edges)
            gpiod_line_settings_set_edge_detection(settings, GPIOD_LINE_EDGE_BOTH);
        if (inputs)
            gpiod_line_settings_set_bias(settings, biases[request->bias]);
        if (gpiod_line_config_add_line_settings(config, request->offsets, request->count,
                                                settings) < 0) {
            gpiod_line_config_free(config);
            config = NULL;
        }
    }
    gpiod_line_settings_free(settings);
    return config;
}

static struct gpiod_line_config *config_for(struct gpio_lines *lines, bool inputs, uint32_t levels)
{
    enum gpiod_line_value values[GPIO_MAX_LINES];

    if (inputs)
        return lines->as_inputs;
    levels_to_values(levels, values);
    gpiod_line_config_set_output_values(lines->as_outputs, values, lines->count);
    return lines->as_outputs;
}

struct gpio_lines *gpio_lines_open(const struct gpio_chip *chip, const struct gpio_request *request)
{
    struct gpio_lines *lines = calloc(1, sizeof *lines);

    if (!lines)
        return NULL;
    lines->count = request->count;
    lines->as_inputs = config_new(request, true);
    lines->as_outputs = config_new(request, false);
    lines->edges = gpiod_edge_event_buffer_new(EDGES_AT_ONCE);

    struct gpiod_request_config *named = gpiod_request_config_new();
    struct gpiod_chip *handle = open_chip(chip);

    if (lines->as_inputs && lines->as_outputs && lines->edges && named && handle) {
        gpiod_request_config_set_consumer(named, GPIO_CONSUMER);
        lines->request = gpiod_chip_request_lines(
            handle, named, config_for(lines, request->inputs, request->levels));
    }

    int error = errno;

    gpiod_chip_close(handle);
    gpiod_request_config_free(named);
    if (lines->request)
        return lines;
    gpio_lines_close(lines);
    errno = error;
    return NULL;
}

void gpio_lines_close(struct gpio_lines *lines)
{
    if (!lines)
        return;
    gpiod_line_request_release(lines->request);
    gpiod_line_config_free(lines->as_inputs);
    gpiod_line_config_free(lines->as_outputs);
    gpiod_edge_event_buffer_free(lines->edges);
    free(lines);
}

int gpio_lines_set(struct gpio_lines *lines, uint32_t levels)
{
    enum gpiod_line_value values[GPIO_MAX_LINES];

    levels_to_values(levels, values);
    return gpiod_line_request_set_values(lines->request, values);
}

int gpio_lines_get(struct gpio_lines *lines, uint32_t *levels)
{
    enum gpiod_line_value values[GPIO_MAX_LINES];

    if (gpiod_line_request_get_values(lines->request, values) < 0)
        return -1;
    *levels = 0;
    for (size_t i = 0; i < lines->count; i++)
        *levels |= (uint32_t)(values[i] == GPIOD_LINE_VALUE_ACTIVE) << i;
    return 0;
}

int gpio_lines_set_direction(struct gpio_lines *lines, bool inputs, uint32_t levels)
{
    return gpiod_line_request_reconfigure_lines(lines->request, config_for(lines, inputs, levels));
}

int gpio_lines_edge_fd(struct gpio_lines *lines, size_t index)
{
    return index == 0 ? gpiod_line_request_get_fd(lines->request) : -1;
}

int gpio_lines_drop_edges(struct gpio_lines *lines, size_t index)
{
    const int count =
        gpiod_line_request_read_edge_events(lines->request, lines->edges, EDGES_AT_ONCE);

    (void)index;
    return count < 0 ? -1 : 0;
}
