#include "common/converter.h"

#include <errno.h>
#include <stdint.h>

#include "common/macros.h"
#include "common/utf8.h"

bool converter_open(struct converter *converter, const char *encoding, unsigned flags)
{
    if (!*encoding) { /* iconv would take that for the locale's */
        errno = EINVAL;
        return false;
    }
    converter->flags = flags;
    converter->iconv =
        flags & CONVERT_TO_UTF8 ? iconv_open("UTF-8", encoding) : iconv_open(encoding, "UTF-8");
    return (intptr_t)converter->iconv != -1;
}

void converter_close(struct converter *converter)
{
    iconv_close(converter->iconv);
}

/* Writes the replacement for the illegal character at `in`, and returns that character's length. */
static size_t replace(struct converter *converter, const char *in, size_t length, char **out,
                      size_t *room)
{
    int32_t ch;

    if (!(converter->flags & CONVERT_TO_UTF8)) {
        char question_mark[] = "?";
        char *next = question_mark;
        size_t left = 1;

        /* Through iconv, since the encoding may have to shift back to ASCII. */
        iconv(converter->iconv, &next, &left, out, room);
        return MAX(utf8_decode(in, length, &ch), 1);
    }

    size_t size = *room >= UTF8_MAX_LENGTH ? utf8_encode(UTF8_REPLACEMENT, *out) : 0;
    *out += size;
    *room -= size;
    return 1;
}

bool converter_run(struct converter *converter, const char *in, size_t length, char *out,
                   size_t *size)
{
    char *next = (char *)in; /* iconv() only reads it */
    size_t room = *size;
    bool exact = true;

    while (length) {
        size_t inexact = iconv(converter->iconv, &next, &length, &out, &room);

        bool is_at_illegal_char = inexact == (size_t)-1 && errno == EILSEQ && length;

        exact &= inexact == 0;
        if (!is_at_illegal_char || !(converter->flags & CONVERT_REPLACING))
            break;

        size_t skipped = replace(converter, next, length, &out, &room);
        next += skipped;
        length -= skipped;
    }
    /* Some converters hold a letter back until they know that no accent follows. */
    exact &= iconv(converter->iconv, NULL, NULL, &out, &room) == 0;
    iconv(converter->iconv, NULL, NULL, NULL, NULL);
    *size -= room;
    return exact;
}

bool convert_text(const char *encoding, unsigned flags, const char *in, size_t length, char *out,
                  size_t *size)
{
    struct converter converter;

    if (!converter_open(&converter, encoding, flags)) {
        *size = 0;
        return false;
    }

    bool exact = converter_run(&converter, in, length, out, size);
    converter_close(&converter);
    return exact;
}
