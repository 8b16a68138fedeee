#include "daemon/text/decoder.h"

#include <stdlib.h>
#include <strings.h>
#include <utf8proc.h>

#include "common/cells.h"
#include "common/converter.h"
#include "common/lenient.h"
#include "common/macros.h"
#include "common/utf8.h"
#include "drivers/frame.h"
#include "protocol/token.h"

enum { RIGHT_ARROW_CONTROL = 0x1A, LEFT_ARROW_CONTROL = 0x1B }; /* as in LCDd's character maps */

/* No letter composes with more marks than fit. Dropping the rest keeps sorting them linear. */
enum { GRAPHEME_SIZE = 32 };

enum decoder_kind { DECODER_AUTO, DECODER_RAW, DECODER_ICONV };

struct decoder {
    enum decoder_kind kind;
    struct converter converter; /* for DECODER_ICONV */
};

/* Where the characters go, and the cell that is being collected. */
struct cell_writer {
    uint32_t *chars;
    size_t room, count;
    struct segmenter segmenter;
    char grapheme[GRAPHEME_SIZE];
    size_t grapheme_length;
};

struct decoder *decoder_new(const char *encoding)
{
    struct decoder *decoder = calloc(1, sizeof *decoder);

    if (!decoder)
        return NULL;
    if (strcasecmp(encoding, "auto") == 0) {
        decoder->kind = DECODER_AUTO;
    } else if (strcasecmp(encoding, "raw") == 0) {
        decoder->kind = DECODER_RAW;
    } else if (converter_open(&decoder->converter, encoding, CONVERT_TO_UTF8 | CONVERT_REPLACING)) {
        decoder->kind = DECODER_ICONV;
    } else {
        free(decoder);
        return NULL;
    }
    return decoder;
}

void decoder_free(struct decoder *decoder)
{
    if (decoder && decoder->kind == DECODER_ICONV)
        converter_close(&decoder->converter);
    free(decoder);
}

/* Control characters and all kinds of space become a plain space, except for LCDd's arrows. */
static int32_t printable_form(int32_t ch)
{
    if (ch == RIGHT_ARROW_CONTROL)
        return U'→';
    if (ch == LEFT_ARROW_CONTROL)
        return U'←';
    if (utf8proc_category(ch) == UTF8PROC_CATEGORY_CC || *utf8proc_category_string(ch) == 'Z')
        return ' ';
    return ch;
}

/* The first character of the grapheme's composed form. */
static int32_t compose(const char *grapheme, size_t length)
{
    const utf8proc_option_t nfc = UTF8PROC_COMPOSE | UTF8PROC_STABLE;
    int32_t points[GRAPHEME_SIZE * 2]; /* at worst a code point's two bytes turn into three */

    if (length == 1)
        return *grapheme;

    utf8proc_ssize_t count = utf8proc_decompose((const uint8_t *)grapheme, (utf8proc_ssize_t)length,
                                                points, ARRAY_SIZE(points), nfc);
    utf8proc_normalize_utf32(points, count, nfc);
    return points[0];
}

static void end_cell(struct cell_writer *writer)
{
    if (writer->grapheme_length && writer->count < writer->room)
        writer->chars[writer->count++] =
            (uint32_t)printable_form(compose(writer->grapheme, writer->grapheme_length));
    writer->grapheme_length = 0;
}

static void add_code_point(struct cell_writer *writer, int32_t ch)
{
    struct segment segments[SEGMENTS_MAX];
    int count = segmenter_add(&writer->segmenter, ch, segments);

    for (int i = 0; i < count; i++) {
        if (segments[i].starts_cell)
            end_cell(writer);
        if (writer->grapheme_length + UTF8_MAX_LENGTH <= GRAPHEME_SIZE)
            writer->grapheme_length +=
                utf8_encode(segments[i].ch, writer->grapheme + writer->grapheme_length);
    }
}

static void add_undeclared(struct cell_writer *writer, const char *bytes, size_t length)
{
    struct lenient_reader reader = lenient_begin(bytes, length);

    /* Under LCDd's default map Latin-1 clients send 0xFF for a block, and some still do. */
    while (writer->count < writer->room) {
        int32_t ch = lenient_next(&reader);

        if (ch < 0)
            break;
        add_code_point(writer, reader.next[-1] == 0xFF ? CHAR_BLOCK : ch);
    }
}

static void add_converted(struct cell_writer *writer, struct converter *converter,
                          const char *bytes, size_t length)
{
    char utf8[UTF8_MAX_LENGTH * PROTOCOL_LINE_MAX];
    size_t size = sizeof utf8;

    converter_run(converter, bytes, length, utf8, &size);
    for (size_t at = 0; at < size && writer->count < writer->room;) {
        int32_t ch;
        size_t used = utf8_decode(utf8 + at, size - at, &ch);

        /* glibc's iconv lets numbers beyond Unicode through. */
        add_code_point(writer, used ? ch : UTF8_REPLACEMENT);
        at += MAX(used, 1);
    }
}

size_t decoder_run_raw(const char *bytes, size_t length, uint32_t *chars, size_t room)
{
    size_t count = MIN(length, room);

    for (size_t i = 0; i < count; i++)
        chars[i] = bytes[i] == ' ' ? ' ' : CHAR_RAW + (uint32_t)(uint8_t)bytes[i];
    return count;
}

/* The fast path for printable ASCII. False, with `chars` partly written, for any other text. */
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

size_t decoder_run(struct decoder *decoder, const char *bytes, size_t length, uint32_t *chars,
                   size_t room)
{
    if (decoder->kind == DECODER_RAW)
        return decoder_run_raw(bytes, length, chars, room);
    if (decoder->kind == DECODER_AUTO && copy_ascii((const uint8_t *)bytes, length, chars, room))
        return MIN(length, room);

    struct cell_writer writer = { .chars = chars, .room = room };

    if (decoder->kind == DECODER_ICONV)
        add_converted(&writer, &decoder->converter, bytes, length);
    else
        add_undeclared(&writer, bytes, length);
    end_cell(&writer);
    return writer.count;
}
