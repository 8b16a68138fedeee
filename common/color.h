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

/* The colours in which a view draws a panel. */
struct palette {
    int glass, rim; /* the middle and the edge of the glass, since the light is never quite even */
    int unlit_dot, lit_dot;
};

/* A kind of glass: with its backlight off, and under white light at full level. */
struct glass_scheme {
    struct palette off, on;
};

/*
 * The palette under a backlight of this level, which is 0 for off, and this colour. Light that is
 * not white is drawn as on an RGB module, whatever the scheme: dark dots on coloured glass.
 */
struct palette palette_under(const struct glass_scheme *scheme, int level, int color);

#endif
