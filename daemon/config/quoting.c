#include "daemon/config/quoting.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "common/utf8.h"

#define COMMENT_MARKS "#;"

static const char escape_letters[] = "abfnrtv";
static const char escape_values[] = "\a\b\f\n\r\t\v";

/*
 * The no-break space comes with text pasted from a web page, and a byte-order mark in mid-file with
 * concatenated files.
 */
size_t quoting_blank_length(const char *text)
{
    static const char *const blanks[] = { " ", "\t", "\f", "\v", "\xC2\xA0", "\xEF\xBB\xBF" };

    for (size_t i = 0; i < ARRAY_SIZE(blanks); i++)
        if (strncmp(text, blanks[i], strlen(blanks[i])) == 0)
            return strlen(blanks[i]);
    return 0;
}

char *quoting_skip_blanks(char *text)
{
    while (quoting_blank_length(text) > 0)
        text += quoting_blank_length(text);
    return text;
}

char *quoting_trim(char *text)
{
    char *start = quoting_skip_blanks(text);
    char *end = start;

    for (char *c = start; *c; c = quoting_skip_blanks(c + 1))
        end = c + 1;
    *end = '\0';
    return start;
}

bool quoting_at_end(char *text)
{
    const char next = *quoting_skip_blanks(text);

    return next == '\0' || strchr(COMMENT_MARKS, next);
}

/* *cursor is past the backslash, and is moved past the rest. */
static char read_escape(char **cursor, enum quoting_style style)
{
    const char *text = (*cursor)++;
    const char *letter = strchr(escape_letters, *text);

    if (letter)
        return escape_values[letter - escape_letters];
    if (style != QUOTING_WHOLE || *text != 'x' || !isxdigit((unsigned char)text[1]) ||
        !isxdigit((unsigned char)text[2]))
        return *text;
    *cursor += 2;
    return (char)strtol((char[]){ text[1], text[2], '\0' }, NULL, 16);
}

/* Copies from the opening quote at *in up to the closing one, and moves both cursors on. */
static const char *read_quoted(char **in, char **out, enum quoting_style style)
{
    for (++*in; **in != '"';) {
        char c = *(*in)++;

        if (!c || (c == '\\' && !**in))
            return "the quote is not closed; expected \" before the end of the line";
        if (c == '\\')
            c = read_escape(in, style);
        if (!c)
            return "\\x00 cannot be part of a value";
        *(*out)++ = c;
    }
    ++*in;
    return NULL;
}

static const char *read_word(char **in, char **out)
{
    const char *problem = NULL;

    while (!problem && !quoting_blank_length(*in) && !quoting_at_end(*in)) {
        if (**in == '"')
            problem = read_quoted(in, out, QUOTING_WORD);
        else
            *(*out)++ = *(*in)++;
    }
    return problem;
}

const char *quoting_read(char *text, enum quoting_style style)
{
    char *in = quoting_skip_blanks(text);
    char *out = text;

    if (style == QUOTING_WHOLE && *in != '"') {
        in[strcspn(in, COMMENT_MARKS)] = '\0';
        memmove(text, in, strlen(quoting_trim(in)) + 1);
        return NULL;
    }

    const char *problem =
        style == QUOTING_WORD ? read_word(&in, &out) : read_quoted(&in, &out, style);

    if (!problem && !quoting_at_end(in))
        problem = "more follows the value; put all of it in one pair of straight double quotes";
    *out = '\0';
    return problem;
}

/* How many bytes at the start of `text` make a character that may be written as it is. */
static size_t plain_length(const char *text)
{
    bool c1_control = *text == '\xC2' && (unsigned char)text[1] < 0xA0;

    if (c1_control || iscntrl((unsigned char)*text) || (*text != ' ' && quoting_blank_length(text)))
        return 0;
    return utf8_decode(text, strnlen(text, UTF8_MAX_LENGTH), &(int32_t){ 0 });
}

static bool needs_quotes(const char *value)
{
    const char *end = value;

    while (plain_length(end) > 0)
        end += plain_length(end);
    return *end || !*value || *value == ' ' || end[-1] == ' ' || strpbrk(value, COMMENT_MARKS "\"");
}

void quoting_write(const char *value, FILE *out)
{
    if (!needs_quotes(value)) {
        fputs(value, out);
        return;
    }
    fputc('"', out);
    for (size_t length; *value; value += MAX(length, 1)) {
        length = plain_length(value);
        if (length)
            fprintf(out, "%s%.*s", strchr("\"\\", *value) ? "\\" : "", (int)length, value);
        else
            fprintf(out, "\\x%02X", (unsigned char)*value);
    }
    fputc('"', out);
}
