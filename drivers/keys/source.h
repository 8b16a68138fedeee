/*
 * Where all the sources' keys end up. As on a computer's keyboard, the key that went down last
 * repeats for as long as it is held.
 */
#ifndef DRIVERS_KEYS_SOURCE_H
#define DRIVERS_KEYS_SOURCE_H

#include <stdbool.h>

#include "drivers/error.h"
#include "drivers/keys/keypad.h"

struct key_repeater;

/* A source's place at the keyboard. Start with just `repeater` set. */
struct key_source {
    struct key_repeater *repeater;
    struct driver_error reported; /* the error that it is known to be in */
};

/* Copies the listener. NULL with errno on failure. */
struct key_repeater *key_repeater_new(struct event_base *base,
                                      const struct keypad_settings *settings,
                                      const struct keypad_listener *listener);

/* Accepts NULL. */
void key_repeater_free(struct key_repeater *repeater);

/* The key has gone down or come up. It is borrowed for as long as it is down. */
void key_source_change(struct key_source *source, const struct key_binding *key, bool down);

/* All the source's keys have come up. */
void key_source_release_all(struct key_source *source);

/* Lets go of the source's keys, and tells the listener unless it already knows of this error. */
void key_source_fail(struct key_source *source, const char *error);

void key_source_recover(struct key_source *source);

struct buttons;

/* Borrows all three. NULL with errno if out of memory; other error goes to the keyboard. */
struct buttons *buttons_new(struct event_base *base, const struct keypad_settings *settings,
                            struct key_repeater *repeater);

/* Accepts NULL. */
void buttons_free(struct buttons *buttons);

#define INPUT_FOLDER "/dev/input"

struct input;

/*
 * `device` is a path from the root, or else the name of one of the event devices in `folder`. An
 * empty `map` stands for the usual keys. Borrows everything. NULL with errno if out of memory;
 * other error goes to the keyboard.
 */
struct input *input_new(struct event_base *base, const char *folder, const char *device,
                        const struct keymap *map, struct key_repeater *repeater);

/* Accepts NULL. */
void input_free(struct input *input);

#endif
