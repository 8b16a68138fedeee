/*
 * Reads text whose encoding nobody has declared. That is UTF-8, unless it is plainly not; then it
 * is CP1252, which is Latin-1 with Windows' punctuation at 0x80 to 0x9F.
 *
 * UTF-8 is often damaged: `printf %.16s` and `cut -c` count bytes and so cut characters in two, and
 * scripts join it with a Latin-1 degree sign. The remains of a cut character are dropped, and a
 * stray byte is read as CP1252.
 */
#ifndef COMMON_LENIENT_H
#define COMMON_LENIENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct lenient_reader {
    const uint8_t *start, *next, *end;
    bool is_utf8; /* though it may be damaged */
};

/* Looks at the whole text, which it borrows, and decides on the encoding. */
struct lenient_reader lenient_begin(const char *bytes, size_t length);

/* The next code point, or -1 at the end. */
int32_t lenient_next(struct lenient_reader *reader);

/* All of it as a string of valid UTF-8, which the caller frees. NULL if out of memory. */
char *lenient_to_utf8(const char *bytes, size_t length);

#endif
