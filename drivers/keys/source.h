/*
 * The sources of keys, and the repeater through which they all report. As on a computer's keyboard,
 * the key that went down last repeats for as long as it is held. Private to this folder.
 */
#ifndef DRIVERS_KEYS_SOURCE_H
#define DRIVERS_KEYS_SOURCE_H

#include <stdbool.h>

#include "drivers/error.h"
#include "drivers/keys/keypad.h"

struct key_repeater;

/* One source's connection to the repeater. Initialise only `repeater`. */
struct key_source {
    struct key_repeater *repeater;
    struct driver_error reported; /* its last error, or empty */
};

/* Copies the callbacks. NULL with errno on failure. */
struct key_repeater *key_repeater_new(struct event_base *base,
                                      const struct keypad_settings *settings,
                                      const struct keypad_callbacks *callbacks);

/* Accepts NULL. */
void key_repeater_free(struct key_repeater *repeater);

/* The key has gone down or come up. It is borrowed for as long as it is down. */
void key_source_change(struct key_source *source, const struct key_binding *key, bool down);

/* All the source's keys have come up. */
void key_source_release_all(struct key_source *source);

/* Reports the error, unless it is the same as the last. */
void key_source_warn(struct key_source *source, const char *error);

/* Does the same, and releases the source's keys. */
void key_source_fail(struct key_source *source, const char *error);

void key_source_recover(struct key_source *source);

struct buttons;

/*
 * Buttons on GPIO lines. Borrows its arguments. NULL with errno if out of memory; other errors go
 * to the callbacks.
 */
struct buttons *buttons_new(struct event_base *base, const struct keypad_settings *settings,
                            struct key_repeater *repeater);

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
                        const struct keypad_settings *settings, struct key_repeater *repeater);

/* Accepts NULL. */
void input_free(struct input *input);

#endif
