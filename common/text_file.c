#include "common/text_file.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/converter.h"
#include "common/lenient.h"
#include "common/macros.h"
#include "common/utf8.h"

#define UTF8_MARK "\xEF\xBB\xBF"

enum { DOS_END_OF_FILE = 0x1A };

/* A file begins with a byte-order mark or else with an ASCII character, here "?". */
static const struct {
    const char *start;
    size_t length;
    const char *encoding;
} wide_forms[] = {
    { "\xFF\xFE\0\0", 4, "UTF-32LE" }, { "?\0\0\0", 4, "UTF-32LE" },
    { "\0\0\xFE\xFF", 4, "UTF-32BE" }, { "\0\0\0?", 4, "UTF-32BE" },
    { "\xFF\xFE", 2, "UTF-16LE" },     { "?\0", 2, "UTF-16LE" },
    { "\xFE\xFF", 2, "UTF-16BE" },     { "\0?", 2, "UTF-16BE" },
};

static bool starts_like(const char *bytes, const char *start, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const bool is_ascii_char = bytes[i] && !(bytes[i] & 0x80);
        const bool matches = start[i] == '?' ? is_ascii_char : bytes[i] == start[i];

        if (!matches)
            return false;
    }
    return true;
}

/* NULL for an encoding that is built on ASCII. */
static const char *wide_encoding(const char *bytes, size_t length)
{
    for (size_t i = 0; i < ARRAY_SIZE(wide_forms); i++)
        if (length >= wide_forms[i].length &&
            starts_like(bytes, wide_forms[i].start, wide_forms[i].length))
            return wide_forms[i].encoding;
    return NULL;
}

/* Turns CRLF and CR into LF, and returns the number of the line on which the text ends. */
static int unify_line_ends(char *text, size_t length)
{
    const size_t mark = length >= 3 && memcmp(text, UTF8_MARK, 3) == 0 ? 3 : 0;
    char *out = text;
    int line = 1;

    text[length] = '\0';
    for (const char *in = text + mark; *in; in++) {
        if (*in == '\r' && (in[1] == '\n' || (in[1] == '\r' && in[2] == '\n')))
            continue;
        if (*in == '\r' || *in == '\n') {
            *out++ = '\n';
            line++;
        } else {
            *out++ = *in;
        }
    }
    if (out > text && out[-1] == DOS_END_OF_FILE)
        out--;
    *out = '\0';
    return line;
}

char *text_file_decode(const char *bytes, size_t length, struct text_file_error *error)
{
    const char *encoding = wide_encoding(bytes, length);
    size_t size = encoding ? 2 * length : length;
    char *text = malloc(size + 1);

    if (!text) {
        error->line = 0;
        snprintf(error->text, sizeof error->text, "%s", strerror(ENOMEM));
        return NULL;
    }
    if (!encoding && length)
        memcpy(text, bytes, length);

    bool whole = !encoding || convert_text(encoding, CONVERT_TO_UTF8, bytes, length, text, &size);
    bool binary = memchr(text, '\0', size);

    error->line = unify_line_ends(text, size);
    if (whole && !binary)
        return text;
    if (binary)
        snprintf(error->text, sizeof error->text,
                 "this line holds a NUL byte; expected a text file");
    else
        snprintf(error->text, sizeof error->text,
                 "the file begins as %s but cannot be read as that; save it as UTF-8", encoding);
    free(text);
    return NULL;
}

/* 0xFF is left out, since files for LCDd use it for a full block. */
static bool is_beyond_ascii(char byte)
{
    return (unsigned char)byte >= 0x80 && (unsigned char)byte != 0xFF;
}

/* The letters of Windows-1252 beyond ASCII, and the marks that may stand within a word. */
static bool belongs_in_word(char byte)
{
    return (unsigned char)byte >= 0xC0 ||
           strchr("\x85\x8A\x8C\x8E\x92\x96\x97\x9A\x9C\x9E\xA0\xAD\xB0\xB4\xB5\xB7", byte);
}

/*
 * In Western languages, accented letters come singly or in pairs among ASCII ones. Other scripts
 * make whole words of such bytes, and Central European letters appear as symbols within a word.
 */
static bool looks_western(const char *text)
{
    for (const char *run = text; *run; run++) {
        size_t length = 0;

        while (is_beyond_ascii(run[length]))
            length++;
        if (!length)
            continue;

        bool follows_letter = run > text && isalpha((unsigned char)run[-1]);
        bool precedes_letter = isalpha((unsigned char)run[length]);

        if (length > 2 || (length == 2 && !follows_letter && !precedes_letter))
            return false;
        if (follows_letter && precedes_letter &&
            !(belongs_in_word(run[0]) && belongs_in_word(run[length - 1])))
            return false;
        run += length - 1;
    }
    return true;
}

char *text_file_line_to_utf8(const char *line, bool *doubtful)
{
    const size_t length = strlen(line);

    *doubtful = !utf8_is_valid(line, length) &&
                (lenient_begin(line, length).is_utf8 || !looks_western(line));
    return lenient_to_utf8(line, length);
}
