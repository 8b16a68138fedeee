/* Conversion between UTF-8 and any encoding that iconv knows. */
#ifndef COMMON_CONVERTER_H
#define COMMON_CONVERTER_H

#include <iconv.h>
#include <stdbool.h>
#include <stddef.h>

enum convert_flags {
    CONVERT_FROM_UTF8 = 0,
    CONVERT_TO_UTF8 = 1,
    /* What cannot be converted becomes U+FFFD, or ? from UTF-8. Without this, it ends the text. */
    CONVERT_REPLACING = 2,
};

struct converter {
    iconv_t iconv;
    unsigned flags;
};

/* False with errno (EINVAL: the encoding is unknown) on failure. */
bool converter_open(struct converter *converter, const char *encoding, unsigned flags);
void converter_close(struct converter *converter);

/*
 * Converts one whole text. *size is the room in `out`, and then how much of it was filled; no NUL
 * is added. An incomplete last character is dropped. True if all was converted exactly.
 */
bool converter_run(struct converter *converter, const char *in, size_t length, char *out,
                   size_t *size);

/* Opens, runs and closes. An unknown encoding fills nothing. */
bool convert_text(const char *encoding, unsigned flags, const char *in, size_t length, char *out,
                  size_t *size);

#endif
