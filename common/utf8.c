#include "common/utf8.h"

#include <utf8proc.h>

size_t utf8_decode(const char *bytes, size_t length, int32_t *ch)
{
    utf8proc_ssize_t size = utf8proc_iterate((const uint8_t *)bytes, (utf8proc_ssize_t)length, ch);

    return size > 0 ? (size_t)size : 0;
}

size_t utf8_encode(int32_t ch, char bytes[UTF8_MAX_LENGTH])
{
    return (size_t)utf8proc_encode_char(ch, (uint8_t *)bytes);
}

bool utf8_is_valid(const char *bytes, size_t length)
{
    while (length) {
        int32_t ch;
        size_t size = utf8_decode(bytes, length, &ch);

        if (!size)
            return false;
        bytes += size;
        length -= size;
    }
    return true;
}
