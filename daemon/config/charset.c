#include "daemon/config/charset.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

#include "common/macros.h"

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
    for (size_t i = 0; i < length; i++)
        if (start[i] == '?' ? !bytes[i] || bytes[i] & 0x80 : bytes[i] != start[i])
            return false;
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

/* Stores in *size how much of `out` it filled. False unless all of `in` was converted exactly. */
static bool convert(const char *to, const char *from, const char *in, size_t length, char *out,
                    size_t *size)
{
    iconv_t converter = iconv_open(to, from);
    char *next = (char *)in;
    size_t room = *size;

    *size = 0;
    if ((intptr_t)converter == -1)
        return false;

    char *end = out;
    bool exact = iconv(converter, &next, &length, &end, &room) == 0;

    iconv_close(converter);
    *size = (size_t)(end - out);
    return exact;
}

/* Ends `text` after `length` bytes, or at a NUL within them, and returns the line that is on. */
static int unify_line_ends(char *text, size_t length)
{
    char *out = text;
    int line = 1;

    text[length] = '\0';
    for (const char *in = text; *in; in++) {
        if (*in == '\r' && (in[1] == '\n' || (in[1] == '\r' && in[2] == '\n')))
            continue;
        *out = (char)(*in == '\r' ? '\n' : *in);
        line += *out++ == '\n';
    }
    if (out > text && out[-1] == DOS_END_OF_FILE)
        out--;
    *out = '\0';
    return line;
}

char *charset_read_file(const char *bytes, size_t length, const char *file, struct report *report)
{
    const char *encoding = wide_encoding(bytes, length);
    size_t size = encoding ? 2 * length : length;
    char *text = malloc(size + 1);
    struct origin origin = { .file = file };

    if (!text) {
        report_error(report, origin, "%s", strerror(ENOMEM));
        return NULL;
    }
    if (!encoding && length)
        memcpy(text, bytes, length);

    bool whole = !encoding || convert("UTF-8", encoding, bytes, length, text, &size);
    bool binary = memchr(text, '\0', size);

    origin.line = unify_line_ends(text, size);
    if (whole && !binary)
        return text;
    if (binary)
        report_error(report, origin, "this line holds a NUL byte; expected a text file");
    else
        report_error(report, origin,
                     "the file begins as %s but cannot be read as that; save it as UTF-8",
                     encoding);
    free(text);
    return NULL;
}

size_t charset_utf8_length(const char *text)
{
    utf8proc_int32_t ch;
    utf8proc_ssize_t length =
        utf8proc_iterate((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)strnlen(text, 4), &ch);

    return length > 0 ? (size_t)length : 0;
}

static bool is_utf8(const char *text)
{
    for (size_t length; (length = charset_utf8_length(text));)
        text += length;
    return !*text;
}

/* Rewrites `text` only if the result fits, and is or is not UTF-8 as `to` would have it. */
static void recode(char text[CONFIG_ROW_SIZE], const char *to, const char *from)
{
    char converted[CONFIG_ROW_SIZE] = "";
    size_t length = sizeof converted - 1;

    /* Anything else would be converted once more when it is read back. */
    if (convert(to, from, text, strlen(text), converted, &length) && strlen(converted) == length &&
        is_utf8(converted) == (strcmp(to, "UTF-8") == 0))
        memcpy(text, converted, sizeof converted);
}

void charset_convert(char text[CONFIG_ROW_SIZE], const char *encoding)
{
    const bool wants_utf8 = strcasecmp(encoding, "auto") == 0 || strcasecmp(encoding, "UTF-8") == 0;

    if (!wants_utf8 && is_utf8(text))
        recode(text, encoding, "UTF-8");
    else if (wants_utf8 && !is_utf8(text) && !strchr(text, 0xFF)) /* that one means a block */
        recode(text, "UTF-8", "CP1252");
}
