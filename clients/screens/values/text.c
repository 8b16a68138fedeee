#include "clients/screens/values/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "common/ansi.h"
#include "common/lenient.h"
#include "common/macros.h"

char *text_lower(char *text)
{
    for (char *c = text; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return text;
}

char *text_blank_controls(char *text)
{
    char *out = text;

    for (const unsigned char *in = (unsigned char *)text; *in; in++) {
        bool is_c1 = *in == 0xC2 && in[1] >= 0x80 && in[1] < 0xA0;

        *out++ = (char)(*in < ' ' || *in == 0x7F || is_c1 ? ' ' : *in);
        in += is_c1;
    }
    *out = '\0';
    return text;
}

static char *copy_trimmed(struct arena *arena, const char *text, size_t length)
{
    while (length && text[length - 1] == ' ')
        length--;
    for (; length && *text == ' '; length--)
        text++;
    return arena_copy(arena, text, length);
}

static bool is_printable_ascii(const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)bytes[i] < ' ' || (unsigned char)bytes[i] > '~')
            return false;
    return true;
}

char *text_clean(struct arena *arena, const char *bytes, size_t length)
{
    length = MIN(length, TEXT_LENGTH_MAX);
    if (is_printable_ascii(bytes, length))
        return copy_trimmed(arena, bytes, length);

    char *converted = text_blank_controls(ansi_strip(check_alloc(lenient_to_utf8(bytes, length))));
    char *text = copy_trimmed(arena, converted, strlen(converted));
    free(converted);
    return text;
}

void text_print_line(FILE *out, const char *format, ...)
{
    va_list arguments;
    char *line;

    va_start(arguments, format);
    check_alloc(vasprintf(&line, format, arguments) < 0 ? NULL : line);
    va_end(arguments);
    fprintf(out, "%s\n", text_blank_controls(line));
    free(line);
}

bool text_accept(const char **cursor, const char *prefix)
{
    size_t length = strlen(prefix);

    if (strncmp(*cursor, prefix, length) != 0)
        return false;
    *cursor += length;
    return true;
}

bool text_is_one_of(const char *word, size_t length, const char *words)
{
    while (*words) {
        size_t known_length = strcspn(words, " ");

        if (known_length == length && memcmp(words, word, length) == 0)
            return true;
        words += known_length;
        words += strspn(words, " ");
    }
    return false;
}
