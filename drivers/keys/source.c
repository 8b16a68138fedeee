#include "drivers/keys/source.h"

#include <event2/event.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"

struct key_repeater {
    struct keypad_callbacks callbacks;
    int delay_ms, interval_ms;
    struct event *timer;
    const struct key_source *source; /* of the key that repeats */
    const struct key_binding *key;
};

static void press(struct key_repeater *repeater, int again_ms)
{
    const struct timeval wait = timeval_of_us(MILLISECONDS(again_ms));

    if (again_ms)
        evtimer_add(repeater->timer, &wait);
    repeater->callbacks.press(repeater->callbacks.context, repeater->key->name);
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    struct key_repeater *repeater = context;

    (void)fd, (void)what;
    press(repeater, repeater->interval_ms);
}

struct key_repeater *key_repeater_new(struct event_base *base,
                                      const struct keypad_settings *settings,
                                      const struct keypad_callbacks *callbacks)
{
    struct key_repeater *repeater = malloc(sizeof *repeater);

    if (!repeater)
        return NULL;
    *repeater = (struct key_repeater){
        .callbacks = *callbacks,
        .delay_ms = settings->repeat_delay_ms,
        .interval_ms = settings->repeat_interval_ms,
        .timer = evtimer_new(base, on_timer, repeater),
    };
    if (repeater->timer)
        return repeater;
    free(repeater);
    return NULL;
}

void key_repeater_free(struct key_repeater *repeater)
{
    if (repeater)
        event_free(repeater->timer);
    free(repeater);
}

void key_source_change(struct key_source *source, const struct key_binding *key, bool down)
{
    struct key_repeater *repeater = source->repeater;

    if (down) {
        repeater->source = source;
        repeater->key = key;
        press(repeater, repeater->delay_ms);
    } else if (repeater->source == source && repeater->key == key) {
        evtimer_del(repeater->timer);
    }
}

void key_source_release_all(struct key_source *source)
{
    key_source_change(source, source->repeater->key, false);
}

void key_source_warn(struct key_source *source, const char *error)
{
    struct key_repeater *repeater = source->repeater;
    struct driver_error message;

    error_set(&message, "%s", error);
    if (strcmp(message.text, source->reported.text) == 0)
        return;
    source->reported = message;
    repeater->callbacks.error(repeater->callbacks.context, message.text);
}

void key_source_fail(struct key_source *source, const char *error)
{
    key_source_release_all(source);
    key_source_warn(source, error);
}

void key_source_recover(struct key_source *source)
{
    *source->reported.text = '\0';
}
