#include "drivers/keys/keyboard.h"

#include <event2/event.h>
#include <stdlib.h>
#include <string.h>

struct keyboard {
    struct keypad_listener listener;
    int delay_ms, interval_ms;
    struct event *timer;
    const struct key_source *source; /* of the key that repeats */
    const struct key_binding *key;
};

static void press(struct keyboard *keyboard, int again_ms)
{
    const struct timeval wait = { .tv_sec = again_ms / 1000, .tv_usec = again_ms % 1000 * 1000L };

    if (again_ms)
        evtimer_add(keyboard->timer, &wait);
    keyboard->listener.press(keyboard->listener.context, keyboard->key->name);
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    struct keyboard *keyboard = context;

    (void)fd, (void)what;
    press(keyboard, keyboard->interval_ms);
}

struct keyboard *keyboard_new(struct event_base *base, const struct keypad_settings *settings,
                              const struct keypad_listener *listener)
{
    struct keyboard *keyboard = malloc(sizeof *keyboard);

    if (!keyboard)
        return NULL;
    *keyboard = (struct keyboard){
        .listener = *listener,
        .delay_ms = settings->repeat_delay_ms,
        .interval_ms = settings->repeat_interval_ms,
        .timer = evtimer_new(base, on_timer, keyboard),
    };
    if (keyboard->timer)
        return keyboard;
    free(keyboard);
    return NULL;
}

void keyboard_free(struct keyboard *keyboard)
{
    if (keyboard)
        event_free(keyboard->timer);
    free(keyboard);
}

void key_source_change(struct key_source *source, const struct key_binding *key, bool down)
{
    struct keyboard *keyboard = source->keyboard;

    if (down) {
        keyboard->source = source;
        keyboard->key = key;
        press(keyboard, keyboard->delay_ms);
    } else if (keyboard->source == source && keyboard->key == key) {
        evtimer_del(keyboard->timer);
    }
}

void key_source_let_go(struct key_source *source)
{
    key_source_change(source, source->keyboard->key, false);
}

void key_source_fail(struct key_source *source, const char *error)
{
    struct keyboard *keyboard = source->keyboard;
    struct driver_error news;

    key_source_let_go(source);
    error_set(&news, "%s", error);
    if (strcmp(news.text, source->told.text) == 0)
        return;
    source->told = news;
    keyboard->listener.error(keyboard->listener.context, news.text);
}

void key_source_recover(struct key_source *source)
{
    *source->told.text = '\0';
}
