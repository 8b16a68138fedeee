/*
 * One number for anything on an input device that can be named as a key: the code of a key or a
 * button as the kernel gives it, or one direction of a relative axis, such as a rotary encoder's.
 */
#ifndef DRIVERS_KEYS_INPUT_CODE_H
#define DRIVERS_KEYS_INPUT_CODE_H

#include <stdbool.h>

#include "drivers/keys/settings.h"

#define INPUT_CODE_OF_TURN(axis, positive) (0x1000U + 2U * (axis) + (positive))

#ifdef HAVE_EVDEV
#define INPUT_CODE_EXAMPLES "such as KEY_OK=Enter, 28=Enter or REL_X+=Down"
#else
#define INPUT_CODE_EXAMPLES "such as 28=Enter; this lcdmuxd was built without libevdev's names"
#endif

enum { INPUT_CODE_TEXT_SIZE = 48 };

/* Reads a key's number or name (KEY_OK, BTN_0), or an axis and a sign (REL_X+), in any case. */
bool input_code_parse(const char *text, unsigned *code);

/* Writes a form that input_code_parse() reads, and returns `text`. */
char *input_code_format(unsigned code, char text[INPUT_CODE_TEXT_SIZE]);

/* The `input_keys` in turn, or the default keys if there are none; NULL past the last. */
const struct key_binding *input_key_at(const struct keypad_settings *settings, size_t index);

#endif
