#include "daemon/text/decoder.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <strings.h>

#include "common/macros.h"
#include "daemon/text/typesetter.h"
#include "drivers/frame.h"

enum { CHAR_REPLACEMENT = 0xFFFD };
enum { CHUNK_SIZE = 256 };

enum encoding { ENCODING_AUTO, ENCODING_RAW, ENCODING_NAMED };

struct decoder {
    enum encoding encoding;
    iconv_t to_utf8; /* for a named encoding */
};

struct decoder *decoder_new(const char *encoding)
{
    if (*encoding == '\0') { /* iconv would take it for the locale's */
        errno = EINVAL;
        return NULL;
    }

    struct decoder *decoder = calloc(1, sizeof *decoder);

    if (!decoder)
        return NULL;
    if (strcasecmp(encoding, "auto") == 0) {
        decoder->encoding = ENCODING_AUTO;
    } else if (strcasecmp(encoding, "raw") == 0) {
        decoder->encoding = ENCODING_RAW;
    } else {
        decoder->encoding = ENCODING_NAMED;
        decoder->to_utf8 = iconv_open("UTF-8", encoding);
        if ((intptr_t)decoder->to_utf8 == -1) {
            free(decoder);
            return NULL;
        }
    }
    return decoder;
}

void decoder_free(struct decoder *decoder)
{
    if (decoder && decoder->encoding == ENCODING_NAMED)
        iconv_close(decoder->to_utf8);
    free(decoder);
}

static size_t run_raw(const uint8_t *bytes, size_t length, uint32_t *chars, size_t room)
{
    size_t count = MIN(length, room);

    for (size_t i = 0; i < count; i++)
        chars[i] = bytes[i] == ' ' ? ' ' : CHAR_RAW + (uint32_t)bytes[i];
    return count;
}

/* Nearly all text is printable ASCII. False if this is not, with `chars` spoilt. */
static bool copy_ascii(const uint8_t *bytes, size_t length, uint32_t *chars, size_t room)
{
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] < ' ' || bytes[i] > '~')
            return false;
        if (i < room)
            chars[i] = bytes[i];
    }
    return true;
}

/* Under LCDd's default map Latin-1 clients send 0xFF for a block, and some still do. */
static void add_latin1(struct typesetter *setter, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        typesetter_add(setter, bytes[i] == 0xFF ? CHAR_BLOCK : bytes[i]);
}

/* One call of iconv(); with NULLs it gives what it held back and forgets its state. */
static int convert_chunk(iconv_t to_utf8, char **bytes, size_t *length, struct typesetter *setter)
{
    char chunk[CHUNK_SIZE];
    char *end = chunk;
    size_t space = sizeof chunk;
    int error = iconv(to_utf8, bytes, length, &end, &space) == (size_t)-1 ? errno : 0;

    if (!typesetter_add_utf8(setter, chunk, (size_t)(end - chunk)))
        typesetter_add(setter, CHAR_REPLACEMENT); /* glibc passes numbers beyond Unicode */
    return error;
}

static void add_converted(struct typesetter *setter, iconv_t to_utf8, const char *bytes,
                          size_t length)
{
    char *next = (char *)bytes; /* iconv() only reads it */

    while (length > 0) {
        int error = convert_chunk(to_utf8, &next, &length, setter);

        if (error == 0 || error == E2BIG)
            continue;

        /* An illegal byte is skipped; a character cut short is all that is left. */
        size_t skipped = error == EILSEQ ? MIN(length, 1) : length;

        typesetter_add(setter, CHAR_REPLACEMENT);
        next += skipped;
        length -= skipped;
    }
    convert_chunk(to_utf8, NULL, NULL, setter);
}

size_t decoder_run(struct decoder *decoder, const char *bytes, size_t length, uint32_t *chars,
                   size_t room)
{
    if (decoder->encoding == ENCODING_RAW)
        return run_raw((const uint8_t *)bytes, length, chars, room);
    if (decoder->encoding == ENCODING_AUTO &&
        copy_ascii((const uint8_t *)bytes, length, chars, room))
        return MIN(length, room);

    struct typesetter setter = { .chars = chars, .room = room };

    if (decoder->encoding == ENCODING_NAMED) {
        add_converted(&setter, decoder->to_utf8, bytes, length);
    } else if (!typesetter_add_utf8(&setter, bytes, length)) {
        setter = (struct typesetter){ .chars = chars, .room = room };
        add_latin1(&setter, (const uint8_t *)bytes, length);
    }
    return typesetter_finish(&setter);
}
