/*
 * A byte stream as lines. A line ends at LF, CR or NUL, and may arrive in any number of pieces.
 * Telnet negotiation and a byte-order mark are skipped at the start of a line; elsewhere they are
 * data.
 *
 * A line that lies whole in the caller's buffer is not copied, and an idle reader holds no memory.
 */
#ifndef PROTOCOL_LINE_H
#define PROTOCOL_LINE_H

#include <stddef.h>

enum line_state {
    LINE_AT_START,
    LINE_IN_TEXT,
    LINE_SKIPPING,
    LINE_TELNET_COMMAND,
    LINE_TELNET_OPTION,
    LINE_TELNET_SUBNEGOTIATION,
    LINE_TELNET_SUBNEGOTIATION_COMMAND,
};

/* Starts as { .max_length = N }; the rest is private. */
struct line_reader {
    size_t max_length;
    enum line_state state;
    char *buffer; /* the beginning of a line that arrives in pieces */
    size_t buffer_length;
};

/* The bytes not yet looked at. The reader writes into them. */
struct line_input {
    char *bytes;
    size_t length;
};

enum line_result {
    LINE_NONE,      /* the input is used up */
    LINE_READY,     /* *line is the next line, which may be empty */
    LINE_TOO_LONG,  /* *line is only its beginning; the rest will be skipped */
    LINE_NO_MEMORY, /* a line is lost; the rest of it will be skipped */
};

/* Advances `input` past the next line. *line is the caller's to change until the next call. */
enum line_result line_next(struct line_reader *reader, struct line_input *input, char **line);

/* The length of the byte-order mark that `line` begins with, or 0. */
size_t line_mark_length(const char *line);

/* Frees what the reader holds; it can then start on a new stream. */
void line_reset(struct line_reader *reader);

#endif
