/*
 * Every physical source of key presses, as one object in the daemon's event loop: buttons on GPIO
 * lines, Linux input devices, and the keys that share the panel's bus. A held key repeats, or makes
 * a long press.
 *
 * A missing or failing source does not make these calls fail: it is reported once and reopened when
 * it returns. While no key is held, no source has failed and no line is polled, no timer runs.
 */
#ifndef DRIVERS_KEYS_KEYPAD_H
#define DRIVERS_KEYS_KEYPAD_H

#include <stdint.h>

#include "drivers/keys/settings.h"

struct event_base;
struct keypad;

/* The strings are borrowed for the call. Neither function may free the keypad. */
struct keypad_callbacks {
    void (*press)(void *context, const char *key);
    void (*error)(void *context, const char *text); /* the cause and its remedy, for the log */
    void *context;
};

/*
 * Copies the settings and the callbacks, and opens the sources; errors may be reported before it
 * returns. For other settings, free the keypad and make a new one. NULL with errno on failure.
 */
struct keypad *keypad_new(struct event_base *base, const struct keypad_settings *settings,
                          const struct keypad_callbacks *callbacks);

/* Accepts NULL. */
void keypad_free(struct keypad *keypad);

/* Takes the keys now held on the panel's bus, in the bits of drivers/bus/bus.h. */
void keypad_set_held(struct keypad *keypad, uint64_t held);

/* The bus has failed, so the keys that were held on it give no further press. */
void keypad_forget_held(struct keypad *keypad);

#endif
