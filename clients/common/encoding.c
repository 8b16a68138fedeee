#include "clients/common/encoding.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

#include "clients/common/cli.h"
#include "common/converter.h"
#include "common/lenient.h"

/* No string in JSON can hold this, since its quotes would be escaped. */
#define ENCODING_MEMBER "\"encoding\":\""

/* The most bytes that one byte of UTF-8 turns into, counting shift sequences. */
enum { MAX_GROWTH = 8 };

struct encoding encoding_ask(struct lcdmux *lcd)
{
    struct encoding encoding = { "ISO-8859-1" }; /* LCDd's; it refuses the status command */

    lcdmux_command(lcd, "status -json");
    if (lcdmux_commit(lcd) < 0)
        return encoding;

    const char *member = strstr(lcdmux_replies(lcd), ENCODING_MEMBER);
    const char *name = member ? member + strlen(ENCODING_MEMBER) : "auto";
    snprintf(encoding.name, sizeof encoding.name, "%.*s", (int)strcspn(name, "\""), name);
    return encoding;
}

static bool is_named(const struct encoding *encoding, const char *name)
{
    return strcasecmp(encoding->name, name) == 0;
}

char *encoding_convert(const struct encoding *encoding, const char *text)
{
    if (is_named(encoding, "auto") || is_named(encoding, "raw") ||
        !lenient_begin(text, strlen(text)).is_utf8)
        return check_alloc(strdup(text));

    /* Composed, an accented letter converts as one character. */
    char *repaired = check_alloc(lenient_to_utf8(text, strlen(text)));
    char *composed = check_alloc(utf8proc_NFC((const uint8_t *)repaired));
    size_t length = strlen(composed);
    size_t size = MAX_GROWTH * length;
    char *converted = check_alloc(calloc(1, size + 1));

    convert_text(encoding->name, CONVERT_FROM_UTF8 | CONVERT_REPLACING, composed, length, converted,
                 &size);
    if (!size) /* this machine's iconv lacks the encoding */
        memcpy(converted, composed, length + 1);
    free(composed);
    free(repaired);
    return converted;
}

bool encoding_has(const struct encoding *encoding, const char *ch)
{
    if (is_named(encoding, "auto") || is_named(encoding, "utf-8"))
        return true;

    char *converted = encoding_convert(encoding, ch);
    bool lost = is_named(encoding, "raw") || strcmp(converted, "?") == 0;

    free(converted);
    return !lost;
}
