/* UTF-8, one code point at a time. */
#ifndef COMMON_UTF8_H
#define COMMON_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { UTF8_MAX_LENGTH = 4, UTF8_REPLACEMENT = 0xFFFD };

/* The length of the character that `bytes` begin with. 0, with *ch -1, if there is no valid one. */
size_t utf8_decode(const char *bytes, size_t length, int32_t *ch);

/* Returns the number of bytes written. It adds no NUL. */
size_t utf8_encode(int32_t ch, char bytes[UTF8_MAX_LENGTH]);

bool utf8_is_valid(const char *bytes, size_t length);

#endif
