/* The syntax after the "=" of a line: blanks, a value with or without quotes, a comment. */
#ifndef DAEMON_CONFIG_QUOTING_H
#define DAEMON_CONFIG_QUOTING_H

#include <stdbool.h>
#include <stdio.h>

enum quoting_style {
    /* lcdmuxd.conf: optional quotes around the whole value, within which \xNN is a byte. */
    QUOTING_WHOLE,
    /* LCDd.conf: a value is one word, any part of which may be quoted. */
    QUOTING_WORD,
};

/* Moves past blanks, among which are the no-break space and the byte-order mark. */
char *quoting_skip_blanks(char *text);

/* Cuts off the blanks at the end, and returns what follows those at the start. */
char *quoting_trim(char *text);

/* Whether `text` holds only blanks and a comment. */
bool quoting_at_end(char *text);

/* Replaces `text` in place by its value. Returns NULL, or a constant error message. */
const char *quoting_read(char *text, enum quoting_style style);

/* Writes `value` for QUOTING_WHOLE, as valid UTF-8 and in quotes only if it needs them. */
void quoting_write(const char *value, FILE *out);

/* The bytes in the blank that `text` begins with; 0 if it begins with none. */
size_t quoting_blank_length(const char *text);

#endif
