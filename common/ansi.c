#include "common/ansi.h"

#include <stdint.h>
#include <string.h>

enum { ESC = 0x1b };

/* The state after `byte`, by the grammar of ECMA-48. */
static enum ansi_state next_state(enum ansi_state state, uint8_t byte)
{
    if (byte == ESC)
        return ANSI_AFTER_ESC;
    if (state == ANSI_IN_STRING)
        return byte == '\a' ? ANSI_PLAIN : ANSI_IN_STRING;
    if (state == ANSI_IN_CSI)
        return byte >= '@' ? ANSI_PLAIN : ANSI_IN_CSI;
    if (byte == '[')
        return ANSI_IN_CSI;
    if (byte && strchr("]PX^_", byte)) /* OSC, DCS, SOS, PM and APC */
        return ANSI_IN_STRING;
    return byte >= '0' ? ANSI_PLAIN : ANSI_AFTER_ESC;
}

bool ansi_consume(enum ansi_state *state, char byte)
{
    /* Only a string, such as a window's title, may hold more than ASCII. */
    if (byte == '\n' || ((uint8_t)byte >= 0x80 && *state != ANSI_IN_STRING))
        *state = ANSI_PLAIN;
    if (*state == ANSI_PLAIN && byte != ESC)
        return false;
    *state = next_state(*state, (uint8_t)byte);
    return true;
}

char *ansi_strip(char *text)
{
    enum ansi_state state = ANSI_PLAIN;
    char *out = text;

    for (const char *in = text; *in; in++)
        if (!ansi_consume(&state, *in))
            *out++ = *in;
    *out = '\0';
    return text;
}
