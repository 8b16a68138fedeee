/*
 * The sources of keys, and the tracker that turns their keys' movements into presses. Private to
 * this folder.
 *
 * An ordinary key is pressed as it goes down, and the one that went down last repeats while it is
 * held. A key with a second name is pressed once: under that name when it has been held long
 * enough, or else under its own when it comes up.
 */
#ifndef DRIVERS_KEYS_SOURCE_H
#define DRIVERS_KEYS_SOURCE_H

#include <stdbool.h>

#include "drivers/error.h"
#include "drivers/keys/keypad.h"

struct key_tracker;

/* One source's connection to the tracker. Initialise only `tracker`. */
struct key_source {
    struct key_tracker *tracker;
    struct driver_error reported; /* its last error, or empty */
};

/* Borrows the settings, and copies the callbacks. NULL with errno on failure. */
struct key_tracker *key_tracker_new(struct event_base *base, const struct keypad_settings *settings,
                                    const struct keypad_callbacks *callbacks);

/* Accepts NULL. */
void key_tracker_free(struct key_tracker *tracker);

/* The key has gone down or come up. It is borrowed for as long as it is down. */
void key_source_change(struct key_source *source, const struct key_binding *key, bool down);

/* Forgets the keys that are down, without a press: the source has gone. */
void key_source_forget_keys(struct key_source *source);

/* Reports the error, unless it is the same as the last. */
void key_source_warn(struct key_source *source, const char *error);

/* Does the same, and forgets the source's keys. */
void key_source_fail(struct key_source *source, const char *error);

void key_source_recover(struct key_source *source);

struct buttons;

/*
 * Buttons on GPIO lines. Borrows its arguments. NULL with errno if out of memory; other errors go
 * to the callbacks.
 */
struct buttons *buttons_new(struct event_base *base, const struct keypad_settings *settings,
                            struct key_tracker *tracker);

/* Accepts NULL. */
void buttons_free(struct buttons *buttons);

#define INPUT_FOLDER "/dev/input"

struct input;

/*
 * A Linux input device, which may be plugged in and out at any time. `device` is an absolute path,
 * or else the name of one of the event devices in `folder`. Empty `input_keys` select the
 * default keys. Borrows its arguments. NULL with errno if out of memory; other errors go to the
 * callbacks. input.c is built with libevdev, input_none.c without.
 */
struct input *input_new(struct event_base *base, const char *folder, const char *device,
                        const struct keypad_settings *settings, struct key_tracker *tracker);

/* Accepts NULL. */
void input_free(struct input *input);

#endif
