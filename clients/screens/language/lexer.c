#include "clients/screens/language/lexer.h"

#include <ctype.h>
#include <string.h>

#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

size_t word_length(const char *text)
{
    size_t length = strcspn(text, PATH_STOPS);
    const char *dots = memmem(text, length, "..", 2);

    if (dots)
        return (size_t)(dots - text);
    return length && strncmp(text + length - 1, "!=", 2) == 0 ? length - 1 : length;
}

bool accept_word(const char **cursor, const char *word)
{
    const char *start = skip_blanks(*cursor);
    size_t length = strlen(word);

    if (strncasecmp(start, word, length) != 0 ||
        (isalpha((unsigned char)*word) && word_length(start + length)))
        return false;
    *cursor = skip_blanks(start + length);
    return true;
}

char accept_operator(const char **cursor, const char *operators)
{
    const char *at = skip_blanks(*cursor);

    if (at == *cursor || !*at || !strchr(operators, *at) ||
        (at[1] && !isblank((unsigned char)at[1])))
        return 0;
    *cursor = at + 1;
    return *at;
}

bool expect_end(struct parser *parser, const char *text, const char *expected)
{
    text = skip_blanks(text);
    if (*text && strchr("+-*/", *text))
        return parser_error(parser, "an operator has a blank on each side, as in a %c b", *text);
    return !*text || parser_error(parser, "expected %s before \"%.40s\"", expected, text);
}

bool check_quote(struct parser *parser, const char *text)
{
    static const char *const others[] = { "'", "‘", "“", "„" };

    for (size_t i = 0; i < ARRAY_SIZE(others); i++)
        if (text_accept(&text, others[i]))
            return parser_error(parser, "text goes between straight double quotes, as in \"none\"");
    return true;
}

const char *read_text_until(struct parser *parser, const char **cursor, const char *stops)
{
    const char *start = skip_blanks(*cursor);
    bool is_quoted = text_accept(&start, "\"");
    const char *end = is_quoted ? strchr(start, '"') : start + strcspn(start, stops);

    if (!is_quoted && !check_quote(parser, start))
        return NULL;
    if (!end) {
        parser_error(parser, "a quote is not closed");
        return NULL;
    }
    *cursor = is_quoted ? end + 1 : end;
    while (!is_quoted && end > start && isblank((unsigned char)end[-1]))
        end--;
    return text_blank_controls(parser_copy(parser, start, (size_t)(end - start)));
}

const char *const *read_words(struct parser *parser, const char *text)
{
    const char *words[WORDS_MAX + 1] = { 0 };
    size_t count = 0;

    do {
        if (count == WORDS_MAX) {
            parser_error(parser, "a list has more than %d words", WORDS_MAX);
            return NULL;
        }
        if (strchr(",", *skip_blanks(text))) {
            parser_error(parser, "a word is missing; write \"\" for an empty one");
            return NULL;
        }
        words[count] = read_text_until(parser, &text, ",");
        if (!words[count++])
            return NULL;
    } while (accept_word(&text, ","));

    if (!expect_end(parser, text, "a comma"))
        return NULL;
    return parser_copy(parser, words, (count + 1) * sizeof *words);
}

const char *unquote(struct parser *parser, const char *text)
{
    size_t length = strlen(text);

    if (length > 2 && strchr("\"'", *text) && strchr(text + 1, *text) == text + length - 1)
        return parser_copy(parser, text + 1, length - 2);
    return text;
}

const char *key_name_spelling(const char *name)
{
    static const char *const usual[] = { "Up", "Down", "Left", "Right", "Enter", "Escape" };

    for (size_t i = 0; i < ARRAY_SIZE(usual); i++)
        if (strcasecmp(name, usual[i]) == 0)
            return usual[i];
    return name;
}
