#include "drivers/keys/source.h"

#include <stdlib.h>
#include <string.h>

#include "common/event.h"

/* A key that is down, and the timer that runs for it. */
struct held_key {
    struct key_tracker *tracker;
    const char *second_name;         /* NULL for the key that repeats */
    const struct key_source *source; /* NULL while no key is held */
    const struct key_binding *key;
    struct event *timer;
};

struct key_tracker {
    const struct keypad_settings *settings;
    struct keypad_callbacks callbacks;
    struct held_key repeating;
    struct held_key long_presses[KEYPAD_MAX_LONG_PRESSES]; /* in the order of the settings */
};

static void press(const struct key_tracker *tracker, const char *name)
{
    tracker->callbacks.press(tracker->callbacks.context, name);
}

static void hold(struct held_key *held, const struct key_source *source,
                 const struct key_binding *key, int ms)
{
    held->source = source;
    held->key = key;
    timer_set_ms(held->timer, (uint64_t)ms);
}

static void forget(struct held_key *held)
{
    held->source = NULL;
    evtimer_del(held->timer);
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    struct held_key *held = context;

    (void)fd;
    (void)what;
    if (held->second_name) {
        forget(held);
        press(held->tracker, held->second_name);
    } else {
        timer_set_ms(held->timer, (uint64_t)held->tracker->settings->repeat_interval_ms);
        press(held->tracker, held->key->name);
    }
}

static bool init_held_key(struct held_key *held, struct key_tracker *tracker,
                          struct event_base *base, const char *second_name)
{
    *held = (struct held_key){ tracker, second_name, .timer = evtimer_new(base, on_timer, held) };
    return held->timer != NULL;
}

struct key_tracker *key_tracker_new(struct event_base *base, const struct keypad_settings *settings,
                                    const struct keypad_callbacks *callbacks)
{
    const struct long_presses *list = &settings->long_presses;
    struct key_tracker *tracker = malloc(sizeof *tracker);

    if (!tracker)
        return NULL;
    *tracker = (struct key_tracker){ .settings = settings, .callbacks = *callbacks };

    bool complete = init_held_key(&tracker->repeating, tracker, base, NULL);

    for (size_t i = 0; i < list->count && complete; i++)
        complete =
            init_held_key(&tracker->long_presses[i], tracker, base, list->items[i].second_name);
    if (complete)
        return tracker;
    key_tracker_free(tracker);
    return NULL;
}

void key_tracker_free(struct key_tracker *tracker)
{
    if (!tracker)
        return;
    event_free_if_set(tracker->repeating.timer);
    for (size_t i = 0; i < KEYPAD_MAX_LONG_PRESSES; i++)
        event_free_if_set(tracker->long_presses[i].timer);
    free(tracker);
}

static struct held_key *held_key_for(struct key_tracker *tracker, const struct key_binding *key)
{
    const struct long_presses *list = &tracker->settings->long_presses;

    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i].key, key->name) == 0)
            return &tracker->long_presses[i];
    return &tracker->repeating;
}

static void key_down(struct key_source *source, const struct key_binding *key)
{
    struct key_tracker *tracker = source->tracker;
    const struct keypad_settings *settings = tracker->settings;
    struct held_key *held = held_key_for(tracker, key);

    forget(&tracker->repeating);
    if (!held->second_name) {
        if (settings->repeat_delay_ms)
            hold(held, source, key, settings->repeat_delay_ms);
        press(tracker, key->name);
    } else if (!held->source) { /* two keys of one name that are down together count as one */
        hold(held, source, key, settings->long_press_ms);
    }
}

static void key_up(struct key_source *source, const struct key_binding *key)
{
    struct held_key *held = held_key_for(source->tracker, key);

    if (held->source != source || held->key != key)
        return;
    forget(held);
    if (held->second_name)
        press(source->tracker, key->name);
}

void key_source_change(struct key_source *source, const struct key_binding *key, bool down)
{
    if (down)
        key_down(source, key);
    else
        key_up(source, key);
}

void key_source_forget_keys(struct key_source *source)
{
    struct key_tracker *tracker = source->tracker;

    if (tracker->repeating.source == source)
        forget(&tracker->repeating);
    for (size_t i = 0; i < KEYPAD_MAX_LONG_PRESSES; i++)
        if (tracker->long_presses[i].source == source)
            forget(&tracker->long_presses[i]);
}

void key_source_warn(struct key_source *source, const char *error)
{
    struct key_tracker *tracker = source->tracker;
    struct driver_error message;

    error_set(&message, "%s", error);
    if (strcmp(message.text, source->reported.text) == 0)
        return;
    source->reported = message;
    tracker->callbacks.error(tracker->callbacks.context, message.text);
}

void key_source_fail(struct key_source *source, const char *error)
{
    key_source_forget_keys(source);
    key_source_warn(source, error);
}

void key_source_recover(struct key_source *source)
{
    *source->reported.text = '\0';
}
