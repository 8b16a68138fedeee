#include "clients/screens/language/respell.h"

#include <ctype.h>
#include <string.h>

#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"

static bool begins_with_source(const struct program *program, const char *text)
{
    struct strf name = strf("%.*s", (int)strcspn(text, ".[)+-*/"), text);

    return program_find_source(program, text_lower(name.text));
}

/* A hyphen is common in names, so it counts only before another field. */
static bool is_operator(const struct program *program, const char *word, const char *at)
{
    const char *next = at + 1 + strspn(at + 1, "(");
    bool before_field = *next == '.' || begins_with_source(program, next);

    if (at == word || at[-1] == '.' || at[-1] == '[' || !strchr("+-*/", *at))
        return false;
    return before_field || *at == '+' || *at == '*' || next[strspn(next, DIGITS ".)")] == '\0';
}

const char *respell(struct arena *arena, const struct program *program, const char *word)
{
    size_t name_length = strcspn(word, "(");
    size_t length = strlen(word);
    char result[3 * PATH_SIZE];
    char *out = result;

    if (word[name_length] && word[length - 1] == ')' &&
        text_is_one_of(word, name_length, "count len length"))
        return arena_printf(arena, "count %.*s", (int)(length - name_length - 2),
                            word + name_length + 1);
    if (*word == '-' && begins_with_source(program, word + 1))
        return arena_printf(arena, "0 - %s", word + 1);

    for (const char *at = word; *at && at < word + PATH_SIZE - 1; at++) {
        if (is_operator(program, word, at))
            out += sprintf(out, " %c ", *at);
        else if (*at == '[' && (at == word || at[-1] != '.'))
            *out++ = '.';
        else if (!strchr("[]'", *at))
            *out++ = *at;
    }
    *out = '\0';
    return strcmp(result, word) == 0 ? NULL : arena_printf(arena, "%s", result);
}
