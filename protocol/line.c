#include "protocol/line.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"

/* RFC 854. WILL and the three codes after it are followed by an option. */
enum { TELNET_SE = 240, TELNET_SB = 250, TELNET_WILL = 251, TELNET_IAC = 255 };

static enum line_state after_telnet_byte(enum line_state state, unsigned char byte)
{
    switch (state) {
    case LINE_AT_START:
        return byte == TELNET_IAC ? LINE_TELNET_COMMAND : LINE_IN_TEXT;
    case LINE_TELNET_COMMAND:
        if (byte == TELNET_SB)
            return LINE_TELNET_SUBNEGOTIATION;
        if (byte < TELNET_SE || byte == TELNET_IAC)
            return LINE_IN_TEXT;
        return byte >= TELNET_WILL ? LINE_TELNET_OPTION : LINE_AT_START;
    case LINE_TELNET_SUBNEGOTIATION:
        return byte == TELNET_IAC ? LINE_TELNET_SUBNEGOTIATION_COMMAND : LINE_TELNET_SUBNEGOTIATION;
    case LINE_TELNET_SUBNEGOTIATION_COMMAND:
        return byte == TELNET_SE ? LINE_AT_START : LINE_TELNET_SUBNEGOTIATION;
    default:
        return LINE_AT_START;
    }
}

static void consume(struct line_input *input, size_t count)
{
    input->bytes += count;
    input->length -= count;
}

static size_t text_length(const struct line_input *input)
{
    size_t length = 0;

    for (; length < input->length; length++) {
        unsigned char byte = (unsigned char)input->bytes[length];
        if (byte <= '\r' && (byte == '\n' || byte == '\r' || byte == '\0'))
            break;
    }
    return length;
}

static void free_buffer(struct line_reader *reader)
{
    free(reader->buffer);
    reader->buffer = NULL;
    reader->buffer_length = 0;
}

static bool append(struct line_reader *reader, const char *text, size_t length)
{
    char *buffer = realloc(reader->buffer, reader->buffer_length + length + 1);

    if (!buffer)
        return false;
    memcpy(buffer + reader->buffer_length, text, length);
    reader->buffer = buffer;
    reader->buffer_length += length;
    buffer[reader->buffer_length] = '\0';
    return true;
}

static enum line_result read_text(struct line_reader *reader, struct line_input *input, char **line)
{
    char *text = input->bytes;
    size_t length = text_length(input);
    size_t room = reader->max_length - reader->buffer_length;
    bool ended = length < input->length;

    consume(input, ended ? length + 1 : length);
    if (ended && !reader->buffer && length <= room) {
        reader->state = LINE_AT_START;
        text[length] = '\0';
        *line = text;
        return LINE_READY;
    }

    bool stored = append(reader, text, MIN(length, room));
    if (stored && !ended && length <= room)
        return LINE_NONE;
    reader->state = ended ? LINE_AT_START : LINE_SKIPPING;
    *line = reader->buffer;
    if (!stored)
        return LINE_NO_MEMORY;
    return length <= room ? LINE_READY : LINE_TOO_LONG;
}

static void skip_text(struct line_reader *reader, struct line_input *input)
{
    consume(input, text_length(input));
    if (input->length) {
        consume(input, 1);
        reader->state = LINE_AT_START;
    }
}

enum line_result line_next(struct line_reader *reader, struct line_input *input, char **line)
{
    if (reader->buffer && reader->state != LINE_IN_TEXT)
        free_buffer(reader);
    while (input->length) {
        if (reader->state == LINE_IN_TEXT) {
            enum line_result result = read_text(reader, input, line);

            if (result == LINE_READY)
                *line += line_mark_length(*line);
            return result;
        }
        if (reader->state == LINE_SKIPPING) {
            skip_text(reader, input);
            continue;
        }
        reader->state = after_telnet_byte(reader->state, (unsigned char)*input->bytes);
        if (reader->state != LINE_IN_TEXT)
            consume(input, 1);
    }
    return LINE_NONE;
}

size_t line_mark_length(const char *line)
{
    static const char mark[] = "\xEF\xBB\xBF";

    return strncmp(line, mark, strlen(mark)) == 0 ? strlen(mark) : 0;
}

void line_reset(struct line_reader *reader)
{
    free_buffer(reader);
    reader->state = LINE_AT_START;
}
