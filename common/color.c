#include "common/color.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/macros.h"

static const struct {
    const char *name;
    int color;
} names[] = {
    { "red", 0xFF0000 },  { "green", 0x00FF00 },   { "blue", 0x0000FF },   { "yellow", 0xFFFF00 },
    { "cyan", 0x00FFFF }, { "magenta", 0xFF00FF }, { "orange", 0xFF8000 }, { "white", COLOR_WHITE },
};

bool color_parse(const char *text, int *color)
{
    const char *digits = *text == '#' ? text + 1 : text;

    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        if (strcasecmp(text, names[i].name) == 0) {
            *color = names[i].color;
            return true;
        }
    }
    if (strspn(digits, "0123456789abcdefABCDEF") != 6 || digits[6])
        return false;
    *color = (int)strtol(digits, NULL, 16);
    return true;
}

const char *color_format(int color, char text[COLOR_TEXT_SIZE])
{
    snprintf(text, COLOR_TEXT_SIZE, "%06x", (unsigned)color & COLOR_WHITE);
    for (size_t i = 0; i < ARRAY_SIZE(names); i++)
        if (names[i].color == color)
            snprintf(text, COLOR_TEXT_SIZE, "%s", names[i].name);
    return text;
}

static int mix(int from, int to, int percent)
{
    int color = 0;

    for (enum color_channel channel = 0; channel < COLOR_CHANNELS; channel++) {
        const int sum =
            color_channel(from, channel) * (100 - percent) + color_channel(to, channel) * percent;

        color = color << 8 | sum / 100;
    }
    return color;
}

/* daemon/view/page follows the same rules. */
struct palette palette_under(const struct glass_scheme *scheme, int level, int color)
{
    struct glass_scheme ends = *scheme;
    int peak = 0, hue = 0;

    /* A dark colour is a bright one at a lower level. */
    for (enum color_channel channel = 0; channel < COLOR_CHANNELS; channel++)
        peak = MAX(peak, color_channel(color, channel));
    if (!level || !peak)
        return scheme->off;
    for (enum color_channel channel = 0; channel < COLOR_CHANNELS; channel++)
        hue = hue << 8 | color_channel(color, channel) * UINT8_MAX / peak;
    if (hue != COLOR_WHITE) {
        const int glass = mix(hue, COLOR_WHITE, 25);

        ends.off = (struct palette){ 0x3C4040, 0x303434, 0x363A3A, 0x0C0E14 };
        ends.on = (struct palette){ glass, mix(glass, 0, 16), mix(glass, 0, 12), 0x0C0E14 };
    }

    /* To the eye, even the lowest level is well above off. */
    const int percent = 25 + 75 * level * peak / (100 * UINT8_MAX);

    return (struct palette){
        mix(ends.off.glass, ends.on.glass, percent),
        mix(ends.off.rim, ends.on.rim, percent),
        mix(ends.off.unlit_dot, ends.on.unlit_dot, percent),
        mix(ends.off.lit_dot, ends.on.lit_dot, percent),
    };
}
