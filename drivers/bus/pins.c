#include "drivers/bus/pins.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/color.h"
#include "common/macros.h"

enum { HIGHEST_PIN = 0xFFFF }; /* the kernel counts a GPIO chip's lines in 16 bits */

#define BLANKS " \t"
#define SEPARATORS BLANKS ","

/* In the order in which a map is written. */
static const struct {
    enum signal signal;
    const char *name;
} names[SIGNAL_COUNT] = {
    { SIGNAL_RS, "rs" },
    { SIGNAL_RW, "rw" },
    { SIGNAL_E, "e" },
    { SIGNAL_E2, "e2" },
    { SIGNAL_BACKLIGHT, "backlight" },
    { SIGNAL_BACKLIGHT2, "backlight2" },
    { SIGNAL_BACKLIGHT3, "backlight3" },
    { SIGNAL_D0, "d0" },
    { SIGNAL_D1, "d1" },
    { SIGNAL_D2, "d2" },
    { SIGNAL_D3, "d3" },
    { SIGNAL_D4, "d4" },
    { SIGNAL_D5, "d5" },
    { SIGNAL_D6, "d6" },
    { SIGNAL_D7, "d7" },
};

const char *signal_name(enum signal signal)
{
    size_t i = 0;

    while (i + 1 < ARRAY_SIZE(names) && names[i].signal != signal)
        i++;
    return names[i].name;
}

/* SIGNAL_COUNT if there is none. */
static enum signal signal_named(const char *name, size_t length)
{
    for (size_t i = 0; i < ARRAY_SIZE(names); i++)
        if (strlen(names[i].name) == length && strncasecmp(names[i].name, name, length) == 0)
            return names[i].signal;
    return SIGNAL_COUNT;
}

static bool parse_pin(struct pin *pin, const char *text, size_t length)
{
    bool active_low = *text == '!';
    const char *digits = text + active_low;
    char *end;
    unsigned long number = strtoul(digits, &end, 10);

    if (!isdigit((unsigned char)*digits) || end != text + length || number > HIGHEST_PIN)
        return false;
    *pin = (struct pin){ .wired = true, .active_low = active_low, .number = (unsigned)number };
    return true;
}

/* Reads one SIGNAL=PIN and moves *cursor past it. */
static int parse_pair(struct pin_map *map, const char **cursor, struct driver_error *error)
{
    const char *text = *cursor;
    size_t length = strcspn(text, SEPARATORS "=");
    enum signal signal = signal_named(text, length);

    if (signal == SIGNAL_COUNT)
        return error_set(error,
                         "\"%.*s\" is not a signal; expected rs, rw, e, e2, d0 to d7, backlight, "
                         "backlight2 or backlight3",
                         (int)MIN(length, 40), text);

    const char *name = signal_name(signal);

    if (map->pins[signal].wired)
        return error_set(error, "%s is given twice", name);
    text += length;
    text += strspn(text, BLANKS);
    if (*text != '=')
        return error_set(error, "%s has no pin; expected %s=NUMBER", name, name);
    text += 1 + strspn(text + 1, BLANKS);
    length = strcspn(text, SEPARATORS);
    if (!parse_pin(&map->pins[signal], text, length))
        return error_set(error,
                         "\"%.*s\" is not a pin for %s; expected a decimal number, after ! if "
                         "it is active low",
                         (int)MIN(length, 40), text, name);
    *cursor = text + length;
    return 0;
}

int pin_map_parse(struct pin_map *map, const char *text, struct driver_error *error)
{
    struct pin_map parsed = { 0 };

    for (text += strspn(text, SEPARATORS); *text; text += strspn(text, SEPARATORS))
        if (parse_pair(&parsed, &text, error) < 0)
            return -1;
    *map = parsed;
    return 0;
}

void pin_map_format(const struct pin_map *map, char text[PIN_MAP_TEXT_SIZE])
{
    text[0] = '\0';
    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        const struct pin *pin = &map->pins[names[i].signal];
        size_t used = strlen(text);

        if (pin->wired)
            snprintf(text + used, PIN_MAP_TEXT_SIZE - used, "%s%s=%s%u", used ? " " : "",
                     names[i].name, pin->active_low ? "!" : "", pin->number);
    }
}

unsigned pin_map_wired(const struct pin_map *map)
{
    unsigned signals = 0;

    for (unsigned signal = 0; signal < SIGNAL_COUNT; signal++)
        signals |= (unsigned)map->pins[signal].wired << signal;
    return signals;
}

unsigned pin_map_backlight_features(const struct pin_map *map)
{
    const unsigned wired = pin_map_wired(map) & SIGNALS_BACKLIGHT;

    return (wired ? BACKLIGHT_SWITCH : 0U) | (wired == SIGNALS_BACKLIGHT ? BACKLIGHT_COLOR : 0U);
}

unsigned signals_of_output(struct backlight_output *output, unsigned features)
{
    const int color = output->color;
    unsigned signals = 0;
    int strongest = 0;

    if (!(features & BACKLIGHT_COLOR))
        return signals_of_backlight(output->on);
    for (unsigned channel = 0; channel < COLOR_CHANNELS; channel++)
        strongest = MAX(strongest, color_channel(color, channel));
    output->color = 0;
    for (unsigned channel = 0; channel < COLOR_CHANNELS; channel++) {
        const bool lit = 2 * color_channel(color, channel) > strongest;

        signals |= (unsigned)lit << (SIGNAL_BACKLIGHT + channel);
        output->color = output->color << 8 | (lit ? 0xFF : 0);
    }
    return output->on ? signals : 0;
}

uint32_t pin_map_mask(const struct pin_map *map, unsigned signals)
{
    return pin_map_encode(map, signals) ^ pin_map_encode(map, 0);
}

uint32_t pin_map_encode(const struct pin_map *map, unsigned signals)
{
    uint32_t port = 0;

    for (unsigned signal = 0; signal < SIGNAL_COUNT; signal++) {
        const struct pin *pin = &map->pins[signal];

        if (pin->wired)
            port |= ((signals >> signal & 1) ^ pin->active_low) << pin->number;
    }
    return port;
}

unsigned pin_map_decode(const struct pin_map *map, uint32_t port)
{
    unsigned signals = 0;

    for (unsigned signal = 0; signal < SIGNAL_COUNT; signal++) {
        const struct pin *pin = &map->pins[signal];

        if (pin->wired)
            signals |= ((port >> pin->number & 1) ^ pin->active_low) << signal;
    }
    return signals;
}

static int check_complete(const struct pin_map *map, struct driver_error *error)
{
    unsigned wired = pin_map_wired(map);
    bool eight_bit = wired & SIGNALS_LOW_DATA;
    unsigned data = eight_bit ? SIGNALS_DATA : SIGNALS_DATA & ~SIGNALS_LOW_DATA;
    unsigned missing = (data | SIGNALS_RS | 1U << SIGNAL_E) & ~wired;

    if (!missing)
        return 0;
    error_set(error, "no pin is given for");
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        if (missing >> signal & 1)
            error_append(error, " %s", signal_name(signal));
    return error_append(error, "; %s",
                        missing & SIGNALS_LOW_DATA
                            ? "name all of d0 to d3 for 8 bits, or none for 4"
                            : "a panel needs rs, e and d4 to d7");
}

static int check_distinct(const struct pin_map *map, struct driver_error *error)
{
    for (enum signal a = 0; a < SIGNAL_COUNT; a++)
        for (enum signal b = a + 1; b < SIGNAL_COUNT; b++)
            if (map->pins[a].wired && map->pins[b].wired &&
                map->pins[a].number == map->pins[b].number)
                return error_set(error, "%s and %s are both on pin %u; each needs its own",
                                 signal_name(a), signal_name(b), map->pins[a].number);
    return 0;
}

int pin_map_check(const struct bus_settings *settings, struct driver_error *error)
{
    if (check_complete(&settings->map, error) < 0 || check_distinct(&settings->map, error) < 0)
        return -1;
    if (settings->read_back == READ_BACK_YES && !settings->map.pins[SIGNAL_RW].wired)
        return error_set(error, "read_back = yes needs a pin for rw");
    return 0;
}

int pin_map_check_within(const struct pin_map *map, unsigned signals, uint32_t allowed,
                         const char *why, struct driver_error *error)
{
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        const struct pin *pin = &map->pins[signal];

        if (pin->wired && signals >> signal & 1 &&
            (pin->number >= 32 || !(allowed >> pin->number & 1)))
            return error_set(error, "%s cannot be on pin %u: %s", signal_name(signal), pin->number,
                             why);
    }
    return 0;
}
