#include "daemon/config/charset.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/converter.h"
#include "common/macros.h"
#include "common/utf8.h"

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

    bool whole = !encoding || convert_text(encoding, CONVERT_TO_UTF8, bytes, length, text, &size);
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

static bool is_utf8(const char *text)
{
    return utf8_is_valid(text, strlen(text));
}

/* Rewrites `text` only if the result fits, and is or is not UTF-8 as `flags` asks. */
static void recode(char text[CONFIG_ROW_SIZE], const char *encoding, unsigned flags)
{
    char converted[CONFIG_ROW_SIZE] = "";
    size_t length = sizeof converted - 1;

    /* Anything else would be converted once more when it is read back. */
    if (convert_text(encoding, flags, text, strlen(text), converted, &length) &&
        strlen(converted) == length && is_utf8(converted) == (flags == CONVERT_TO_UTF8))
        memcpy(text, converted, sizeof converted);
}

void charset_convert(char text[CONFIG_ROW_SIZE], const char *encoding)
{
    const bool wants_utf8 = strcasecmp(encoding, "auto") == 0 || strcasecmp(encoding, "UTF-8") == 0;

    if (!wants_utf8 && is_utf8(text))
        recode(text, encoding, CONVERT_FROM_UTF8);
    else if (wants_utf8 && !is_utf8(text) && !strchr(text, 0xFF)) /* that one means a block */
        recode(text, "CP1252", CONVERT_TO_UTF8);
}
