#include "drivers/keys/keypad.h"

#include <stdlib.h>

#include "drivers/keys/source.h"

struct keypad {
    struct keypad_settings settings;
    struct key_tracker *tracker;
    struct buttons *buttons;
    struct input *inputs[KEYPAD_MAX_INPUTS];
    struct key_source bus;
    uint64_t held_on_bus;
};

static bool open_sources(struct keypad *keypad, struct event_base *base)
{
    const struct keypad_settings *settings = &keypad->settings;

    keypad->bus.tracker = keypad->tracker;
    for (size_t i = 0; i < settings->inputs.count; i++) {
        keypad->inputs[i] =
            input_new(base, INPUT_FOLDER, settings->inputs.names[i], settings, keypad->tracker);
        if (!keypad->inputs[i])
            return false;
    }
    if (!settings->buttons.count)
        return true;
    keypad->buttons = buttons_new(base, settings, keypad->tracker);
    return keypad->buttons;
}

struct keypad *keypad_new(struct event_base *base, const struct keypad_settings *settings,
                          const struct keypad_callbacks *callbacks)
{
    struct keypad *keypad = calloc(1, sizeof *keypad);

    if (!keypad)
        return NULL;
    keypad->settings = *settings;
    keypad->tracker = key_tracker_new(base, &keypad->settings, callbacks);
    if (keypad->tracker && open_sources(keypad, base))
        return keypad;
    keypad_free(keypad);
    return NULL;
}

void keypad_free(struct keypad *keypad)
{
    if (!keypad)
        return;
    for (size_t i = 0; i < KEYPAD_MAX_INPUTS; i++)
        input_free(keypad->inputs[i]);
    buttons_free(keypad->buttons);
    key_tracker_free(keypad->tracker);
    free(keypad);
}

void keypad_set_held(struct keypad *keypad, uint64_t held)
{
    const struct keymap *map = &keypad->settings.panel_keys;
    const uint64_t changed = held ^ keypad->held_on_bus;

    keypad->held_on_bus = held;
    for (const struct key_binding *key = map->bindings; key < map->bindings + map->count; key++)
        if (changed >> key->code & 1)
            key_source_change(&keypad->bus, key, held >> key->code & 1);
}

void keypad_forget_held(struct keypad *keypad)
{
    key_source_forget_keys(&keypad->bus);
}
