#include "clients/common/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

#include "clients/common/cli.h"

#define STATUS_LABEL "\nencoding: "

/* What a byte of UTF-8 can grow to, with the shifts of an encoding that has states. */
enum { MOST_GROWTH = 8 };

struct encoding encoding_ask(struct lcdmux *lcd)
{
    struct encoding encoding = { "ISO-8859-1" }; /* LCDd's, which has no status */

    lcdmux_command(lcd, "status");
    if (lcdmux_commit(lcd) < 0)
        return encoding;

    const char *line = strstr(lcdmux_replies(lcd), STATUS_LABEL);
    const char *name = line ? line + strlen(STATUS_LABEL) : "auto";
    snprintf(encoding.name, sizeof encoding.name, "%.*s", (int)strcspn(name, "\n"), name);
    return encoding;
}

static bool is_called(const struct encoding *encoding, const char *name)
{
    return strcasecmp(encoding->name, name) == 0;
}

static void convert(iconv_t converter, char *in, char *out, size_t room)
{
    size_t left = strlen(in);

    /* What cannot be converted is overwritten, at its last byte, and tried again from there. */
    while (iconv(converter, &in, &left, &out, &room) == (size_t)-1 && *in & 0x80) {
        size_t skipped = (size_t)utf8proc_utf8class[(uint8_t)*in] - 1;

        in += skipped;
        left -= skipped;
        *in = '?';
    }
}

char *encoding_convert(const struct encoding *encoding, const char *text)
{
    uint8_t *composed = NULL;

    /* ROM codes can look like UTF-8. Composing refuses all that is not, and saves the accents. */
    if (is_called(encoding, "auto") || is_called(encoding, "raw") ||
        !(composed = utf8proc_NFC((const uint8_t *)text)))
        return check_alloc(strdup(text));

    iconv_t converter = iconv_open(encoding->name, "UTF-8");
    if ((intptr_t)converter == -1)
        return (char *)composed;

    size_t room = MOST_GROWTH * strlen((char *)composed);
    char *converted = check_alloc(calloc(1, room + 1));
    convert(converter, (char *)composed, converted, room);
    iconv_close(converter);
    free(composed);
    return converted;
}

bool encoding_has(const struct encoding *encoding, const char *ch)
{
    char *converted = encoding_convert(encoding, ch);
    bool lost = is_called(encoding, "raw") || strcmp(converted, "?") == 0;

    free(converted);
    return !lost;
}
