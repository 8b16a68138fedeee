#include "drivers/keys/source.h"

#include <event2/event.h>
#include <stdlib.h>

#include "drivers/bus/gpio_buttons.h"

_Static_assert((int)KEYPAD_MAX_BUTTONS <= (int)GPIO_MAX_LINES, "the buttons are one request");

/* No event signals that another program has released a line, so opening is retried. */
static const struct timeval retry_interval = { .tv_sec = 1 };

static const struct {
    enum gpio_bias bias;
    bool pressed_low;
} wirings[] = {
    [BUTTONS_PULL_UP] = { GPIO_BIAS_PULL_UP, true },
    [BUTTONS_PULL_DOWN] = { GPIO_BIAS_PULL_DOWN, false },
    [BUTTONS_ACTIVE_LOW] = { GPIO_BIAS_AS_IS, true },
    [BUTTONS_ACTIVE_HIGH] = { GPIO_BIAS_AS_IS, false },
};

struct buttons {
    const struct keypad_settings *settings;
    struct key_source source;
    struct gpio_buttons *lines; /* NULL after a failure */
    struct event *event;        /* for their descriptor, or else the retry timer */
    uint32_t levels;
};

static void on_event(evutil_socket_t fd, short what, void *context);

static void await(struct buttons *buttons, int fd, short what, const struct timeval *timeout)
{
    event_assign(buttons->event, event_get_base(buttons->event), fd, what, on_event, buttons);
    event_add(buttons->event, timeout);
}

static void fail(struct buttons *buttons, const struct driver_error *error)
{
    struct driver_error message;

    event_del(buttons->event);
    gpio_buttons_close(buttons->lines);
    buttons->lines = NULL;
    await(buttons, -1, 0, &retry_interval);
    error_set(&message, "buttons: %s", error->text);
    key_source_fail(&buttons->source, message.text);
}

/* A button that is already down counts only once it has come up: it may be stuck or miswired. */
static void open_lines(struct buttons *buttons)
{
    const struct keypad_settings *settings = buttons->settings;
    unsigned offsets[KEYPAD_MAX_BUTTONS];
    struct driver_error error;

    for (size_t i = 0; i < settings->buttons.count; i++)
        offsets[i] = settings->buttons.bindings[i].code;
    buttons->lines = gpio_buttons_open(settings->gpio_device, offsets, settings->buttons.count,
                                       wirings[settings->button_wiring].bias,
                                       (unsigned)settings->debounce_ms, &error);
    if (!buttons->lines || gpio_buttons_read(buttons->lines, &buttons->levels, &error) < 0) {
        fail(buttons, &error);
        return;
    }
    key_source_recover(&buttons->source);
    await(buttons, gpio_buttons_fd(buttons->lines), EV_READ | EV_PERSIST, NULL);
}

static void read_lines(struct buttons *buttons)
{
    const struct keymap *map = &buttons->settings->buttons;
    const bool pressed_low = wirings[buttons->settings->button_wiring].pressed_low;
    const uint32_t before = buttons->levels;
    struct driver_error error;

    if (gpio_buttons_read(buttons->lines, &buttons->levels, &error) < 0) {
        fail(buttons, &error);
        return;
    }
    for (size_t i = 0; i < map->count; i++)
        if ((buttons->levels ^ before) >> i & 1)
            key_source_change(&buttons->source, &map->bindings[i],
                              (buttons->levels >> i & 1) != pressed_low);
}

static void on_event(evutil_socket_t fd, short what, void *context)
{
    struct buttons *buttons = context;

    (void)fd, (void)what;
    if (buttons->lines)
        read_lines(buttons);
    else
        open_lines(buttons);
}

struct buttons *buttons_new(struct event_base *base, const struct keypad_settings *settings,
                            struct key_repeater *repeater)
{
    struct buttons *buttons = malloc(sizeof *buttons);

    if (!buttons)
        return NULL;
    *buttons = (struct buttons){
        .settings = settings,
        .source.repeater = repeater,
        .event = evtimer_new(base, on_event, buttons),
    };
    if (!buttons->event) {
        free(buttons);
        return NULL;
    }
    open_lines(buttons);
    return buttons;
}

void buttons_free(struct buttons *buttons)
{
    if (!buttons)
        return;
    event_free(buttons->event);
    gpio_buttons_close(buttons->lines);
    free(buttons);
}
