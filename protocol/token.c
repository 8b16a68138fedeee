#include "protocol/token.h"

#include <stdbool.h>
#include <string.h>

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

char token_unescape(char c)
{
    switch (c) {
    case 'n':
        return '\n';
    case 'r':
        return '\r';
    case 't':
        return '\t';
    default:
        return c;
    }
}

static int refuse(const char **token, const char *why)
{
    *token = why;
    return -1;
}

int token_next(char **cursor, const char **token)
{
    char *in = *cursor;

    while (is_blank(*in))
        in++;
    if (!*in)
        return 0;

    char *out = in;
    char closer = 0;
    *token = out;
    for (; *in; in++) {
        if (*in == '\\') {
            in++;
            if (!*in)
                return refuse(token, "the line ends in a backslash; write \\\\ for one");
            *out++ = token_unescape(*in);
        } else if (closer ? *in == closer : is_blank(*in)) {
            /* A closing quote ends the token, even with no blank after it. */
            closer = 0;
            in++;
            break;
        } else if (!closer && (*in == '"' || *in == '{')) {
            closer = *in == '"' ? '"' : '}';
        } else {
            *out++ = *in;
        }
    }
    if (closer)
        return refuse(token, closer == '"' ? "a quote is still open; expected \""
                                           : "a brace is still open; expected }");
    *out = '\0';
    *cursor = in;
    return 1;
}

static size_t put(char *out, size_t size, size_t length, char c)
{
    if (length + 1 < size)
        out[length] = c;
    return length + 1;
}

size_t token_quote(char *out, size_t size, const char *text)
{
    static const char special[] = "\"\\\n\r\t";
    static const char escaped[] = "\"\\nrt";
    size_t length = put(out, size, 0, '"');

    for (; *text; text++) {
        const char *found = strchr(special, *text);
        if (found) {
            length = put(out, size, length, '\\');
            length = put(out, size, length, escaped[found - special]);
        } else {
            length = put(out, size, length, *text);
        }
    }
    length = put(out, size, length, '"');
    if (size)
        out[length < size ? length : size - 1] = '\0';
    return length;
}
