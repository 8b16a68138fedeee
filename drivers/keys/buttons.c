#include "drivers/keys/source.h"

#include <stdlib.h>

#include "common/event.h"
#include "drivers/bus/gpio_buttons.h"

_Static_assert((int)KEYPAD_MAX_BUTTONS <= (int)GPIO_MAX_LINES, "the buttons are one request");

/* No event signals that another program has released a line, so opening is retried. */
static const struct timeval retry_interval = { .tv_sec = 1 };

/* Long enough for a line to charge through its pull-up, so that a slow one is not called stuck. */
static const struct timeval stuck_after = { .tv_usec = 500000 };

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
    struct event *stuck_timer;
    uint32_t levels;
    uint32_t stuck; /* the buttons that have been down since the lines were opened */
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
    buttons->stuck = 0;
    await(buttons, -1, 0, &retry_interval);
    error_set(&message, "buttons: %s", error->text);
    key_source_fail(&buttons->source, message.text);
}

static void on_stuck_timer(evutil_socket_t fd, short what, void *context)
{
    struct buttons *buttons = context;
    const struct keypad_settings *settings = buttons->settings;
    const bool biased = wirings[settings->button_wiring].bias != GPIO_BIAS_AS_IS;
    struct driver_error message;

    (void)fd;
    (void)what;
    for (size_t i = 0; i < settings->buttons.count; i++) {
        const struct key_binding *key = &settings->buttons.bindings[i];

        if (!(buttons->stuck >> i & 1))
            continue;
        error_set(&message,
                  "buttons: line %u (%s) reads as held from the start; check button_wiring, or fit "
                  "a resistor%s",
                  (unsigned)key->code, key->name,
                  biased ? ", since some chips (Rockchip's) do not switch their own on" : "");
        key_source_warn(&buttons->source, message.text);
    }
}

/* A button that is already down counts only once it has come up: it may be stuck or miswired. */
static void open_lines(struct buttons *buttons)
{
    const struct keypad_settings *settings = buttons->settings;
    unsigned offsets[KEYPAD_MAX_BUTTONS];
    struct driver_error error;

    for (size_t i = 0; i < settings->buttons.count; i++)
        offsets[i] = settings->buttons.bindings[i].code;
    buttons->lines = gpio_buttons_open(
        settings->broker, settings->gpio_device, offsets, settings->buttons.count,
        wirings[settings->button_wiring].bias, (unsigned)settings->debounce_ms, &error);
    if (!buttons->lines || gpio_buttons_read(buttons->lines, &buttons->levels, &error) < 0) {
        fail(buttons, &error);
        return;
    }
    key_source_recover(&buttons->source);
    buttons->stuck =
        wirings[settings->button_wiring].pressed_low ? ~buttons->levels : buttons->levels;
    evtimer_add(buttons->stuck_timer, &stuck_after);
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
    buttons->stuck &= ~(buttons->levels ^ before);
    for (size_t i = 0; i < map->count; i++)
        if ((buttons->levels ^ before) >> i & 1)
            key_source_change(&buttons->source, &map->bindings[i],
                              (buttons->levels >> i & 1) != pressed_low);
}

static void on_event(evutil_socket_t fd, short what, void *context)
{
    struct buttons *buttons = context;

    (void)fd;
    (void)what;
    if (buttons->lines)
        read_lines(buttons);
    else
        open_lines(buttons);
}

struct buttons *buttons_new(struct event_base *base, const struct keypad_settings *settings,
                            struct key_tracker *tracker)
{
    struct buttons *buttons = malloc(sizeof *buttons);

    if (!buttons)
        return NULL;
    *buttons = (struct buttons){
        .settings = settings,
        .source.tracker = tracker,
        .event = evtimer_new(base, on_event, buttons),
        .stuck_timer = evtimer_new(base, on_stuck_timer, buttons),
    };
    if (!buttons->event || !buttons->stuck_timer) {
        buttons_free(buttons);
        return NULL;
    }
    open_lines(buttons);
    return buttons;
}

void buttons_free(struct buttons *buttons)
{
    if (!buttons)
        return;
    event_free_if_set(buttons->event);
    event_free_if_set(buttons->stuck_timer);
    gpio_buttons_close(buttons->lines);
    free(buttons);
}
