#include "drivers/keys/source.h"

#include <stdlib.h>

#include "drivers/libraries.h"

struct input {
    struct key_source source;
};

struct input *input_new(struct event_base *base, const char *folder, const char *device,
                        const struct keypad_settings *settings, struct key_tracker *tracker)
{
    struct input *input = calloc(1, sizeof *input);
    struct driver_error error;

    (void)base;
    (void)folder;
    (void)device;
    (void)settings;
    if (!input)
        return NULL;
    input->source.tracker = tracker;
    libraries_check(DEVICE_CLASS_INPUT, &error);
    key_source_fail(&input->source, error.text);
    return input;
}

void input_free(struct input *input)
{
    free(input);
}
