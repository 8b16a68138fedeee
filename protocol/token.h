/* Splitting a line into tokens, and quoting one. docs/protocol.md has the rules. */
#ifndef PROTOCOL_TOKEN_H
#define PROTOCOL_TOKEN_H

#include <stddef.h>

enum {
    PROTOCOL_LINE_MAX = 8191, /* bytes, without the line end */
    PROTOCOL_TOKENS_MAX = 39, /* including the command */
};

/*
 * Takes the next token off the line at *cursor, which it rewrites in place. Returns 1 with *token
 * pointing into the line, 0 at the line's end, or -1 with *token a constant phrase saying what is
 * wrong.
 */
int token_next(char **cursor, const char **token);

/*
 * Writes `text` as exactly one token, whatever it holds. As with snprintf(), the result is cut to
 * `size` and the length it needs is returned.
 */
size_t token_quote(char *out, size_t size, const char *text);

/* The character that a backslash followed by `c` stands for. */
char token_unescape(char c);

#endif
