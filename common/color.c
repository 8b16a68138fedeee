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
    const char *digits = text + (*text == '#');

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
