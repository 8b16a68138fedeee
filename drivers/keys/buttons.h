/* Buttons on GPIO lines as a source of keys. */
#ifndef DRIVERS_KEYS_BUTTONS_H
#define DRIVERS_KEYS_BUTTONS_H

#include "drivers/keys/keyboard.h"

struct buttons;

/* Borrows all three. NULL with errno if out of memory; other error goes to the keyboard. */
struct buttons *buttons_new(struct event_base *base, const struct keypad_settings *settings,
                            struct keyboard *keyboard);

/* Accepts NULL. */
void buttons_free(struct buttons *buttons);

#endif
