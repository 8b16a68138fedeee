/* Colours as 0xRRGGBB, and as users write them. */
#ifndef COMMON_COLOR_H
#define COMMON_COLOR_H

#include <stdbool.h>
#include <stdint.h>

enum { COLOR_WHITE = 0xFFFFFF, COLOR_TEXT_SIZE = 8 };
enum color_channel { COLOR_RED, COLOR_GREEN, COLOR_BLUE, COLOR_CHANNELS };

/* What color_parse() accepts, for error messages. */
#define COLOR_EXPECTED "red, green, blue, yellow, cyan, magenta, orange, white or RRGGBB"

static inline uint8_t color_channel(int color, enum color_channel channel)
{
    return (uint8_t)(color >> 8 * (COLOR_BLUE - channel));
}

/* Reads a name in any letter case, or six hexadecimal digits after an optional #. */
bool color_parse(const char *text, int *color);

/* Writes its name if it has one, else RRGGBB. Returns `text`. */
const char *color_format(int color, char text[COLOR_TEXT_SIZE]);

#endif
