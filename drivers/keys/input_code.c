#include "drivers/keys/input_code.h"

#include <ctype.h>
#include <linux/input.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"

#ifdef HAVE_EVDEV
#include <libevdev/libevdev.h>
#else
#define libevdev_event_code_from_name(type, name) ((void)(name), -1)
#define libevdev_event_code_get_name(type, code) ((const char *)NULL)
#endif

static int code_named(unsigned type, const char *text, size_t length)
{
    char name[INPUT_CODE_TEXT_SIZE] = "";

    (void)type; /* without libevdev */
    for (size_t i = 0; i < length && i + 1 < sizeof name; i++)
        name[i] = (char)toupper((unsigned char)text[i]);
    return libevdev_event_code_from_name(type, name);
}

bool input_code_parse(const char *text, unsigned *code)
{
    const size_t length = strlen(text);
    long number;

    if (length && strchr("+-", text[length - 1])) {
        number = code_named(EV_REL, text, length - 1);
        *code = INPUT_CODE_OF_TURN((unsigned)number, text[length - 1] == '+');
        return number >= 0;
    }
    if (isdigit((unsigned char)*text)) {
        char *end;

        number = strtol(text, &end, tolower((unsigned char)text[1]) == 'x' ? 16 : 10);
        if (*end)
            return false;
    } else {
        number = code_named(EV_KEY, text, length);
    }
    *code = (unsigned)number;
    return number >= 0 && number <= KEY_MAX;
}

char *input_code_format(unsigned code, char text[INPUT_CODE_TEXT_SIZE])
{
    const unsigned first_turn = INPUT_CODE_OF_TURN(0, false);
    const bool turn = code >= first_turn;
    const char *name = turn ? libevdev_event_code_get_name(EV_REL, (code - first_turn) / 2)
                            : libevdev_event_code_get_name(EV_KEY, code);

    if (name && turn)
        snprintf(text, INPUT_CODE_TEXT_SIZE, "%s%c", name, code % 2 ? '+' : '-');
    else if (name)
        snprintf(text, INPUT_CODE_TEXT_SIZE, "%s", name);
    else
        snprintf(text, INPUT_CODE_TEXT_SIZE, "%u", code);
    return text;
}

/* Keyboards, number pads, remote controls and rotary encoders, in that order. */
static const struct key_binding default_keys[] = {
    { KEY_ESC, "Escape" },
    { KEY_ENTER, "Enter" },
    { KEY_UP, "Up" },
    { KEY_DOWN, "Down" },
    { KEY_LEFT, "Left" },
    { KEY_RIGHT, "Right" },
    { KEY_KP0, "Escape" },
    { KEY_KPENTER, "Enter" },
    { KEY_KP8, "Up" },
    { KEY_KP2, "Down" },
    { KEY_KP4, "Left" },
    { KEY_KP6, "Right" },
    { KEY_MENU, "Escape" },
    { KEY_BACK, "Escape" },
    { KEY_EXIT, "Escape" },
    { KEY_OK, "Enter" },
    { KEY_SELECT, "Enter" },
    { INPUT_CODE_OF_TURN(REL_X, false), "Up" },
    { INPUT_CODE_OF_TURN(REL_X, true), "Down" },
    { INPUT_CODE_OF_TURN(REL_DIAL, false), "Up" },
    { INPUT_CODE_OF_TURN(REL_DIAL, true), "Down" },
    { INPUT_CODE_OF_TURN(REL_WHEEL, true), "Up" },
    { INPUT_CODE_OF_TURN(REL_WHEEL, false), "Down" },
};

const struct key_binding *input_key_at(const struct keypad_settings *settings, size_t index)
{
    const struct keymap *map = &settings->input_keys;

    if (map->count)
        return index < map->count ? &map->bindings[index] : NULL;
    return index < ARRAY_SIZE(default_keys) ? &default_keys[index] : NULL;
}
