/*
 * Where all the sources' keys end up. As on a computer's keyboard, the key that went down last
 * repeats for as long as it is held.
 */
#ifndef DRIVERS_KEYS_KEYBOARD_H
#define DRIVERS_KEYS_KEYBOARD_H

#include <stdbool.h>

#include "drivers/error.h"
#include "drivers/keys/keypad.h"

struct keyboard;

/* A source's place at the keyboard. Start with just `keyboard` set. */
struct key_source {
    struct keyboard *keyboard;
    struct driver_error told; /* the error that it is known to be in */
};

/* Copies the listener. NULL with errno on failure. */
struct keyboard *keyboard_new(struct event_base *base, const struct keypad_settings *settings,
                              const struct keypad_listener *listener);

/* Accepts NULL. */
void keyboard_free(struct keyboard *keyboard);

/* The key has gone down or come up. It is borrowed for as long as it is down. */
void key_source_change(struct key_source *source, const struct key_binding *key, bool down);

/* All the source's keys have come up. */
void key_source_let_go(struct key_source *source);

/* Lets go of the source's keys, and tells the listener unless it already knows of this error. */
void key_source_fail(struct key_source *source, const char *error);

void key_source_recover(struct key_source *source);

#endif
