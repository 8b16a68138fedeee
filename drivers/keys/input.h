/*
 * A Linux input device as a source of keys: a keypad, a remote control or a rotary encoder. It may
 * be plugged in and out at any time. input.c is built with libevdev, input_none.c without.
 */
#ifndef DRIVERS_KEYS_INPUT_H
#define DRIVERS_KEYS_INPUT_H

#include "drivers/keys/keyboard.h"

#define INPUT_FOLDER "/dev/input"

struct input;

/*
 * `device` is a path from the root, or else the name of one of the event devices in `folder`. An
 * empty `map` stands for the usual keys. Borrows everything. NULL with errno if out of memory;
 * other error goes to the keyboard.
 */
struct input *input_new(struct event_base *base, const char *folder, const char *device,
                        const struct keymap *map, struct keyboard *keyboard);

/* Accepts NULL. */
void input_free(struct input *input);

#endif
