#include "clients/screens/readers/lines.h"

#include <ctype.h>
#include <string.h>

#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"

/* Returns the field that had the name already, or NULL. A repeat takes no memory. */
static struct value *add_if_new(struct builder *record, const char *name, size_t name_length,
                                const char *value, const char *value_end)
{
    struct tree *tree = record->tree;
    struct arena scratch = { 0 };
    const char *key = path_name(&scratch, name, name_length);
    struct value *earlier = key ? builder_find(record, key) : NULL;

    if (key && !earlier)
        builder_add_member(record, arena_copy(&tree->arena, key, strlen(key)),
                           tree_add_reading(tree, value, (size_t)(value_end - value)));
    arena_free(&scratch);
    return earlier;
}

/* The first : or = of a line, passing over a time of day at its start; or `end`. */
static const char *find_separator(const char *line, const char *end)
{
    const char *at = line + strspn(line, DIGITS);

    while (at > line && *at == ':' && isdigit((unsigned char)at[1]))
        at += 1 + strspn(at + 1, DIGITS);
    while (at < end && *at != ':' && *at != '=')
        at++;
    return at;
}

void lines_add_field(struct builder *record, const char *line, const char *end)
{
    const char *separator = find_separator(line, end);
    const char *name_end = separator;
    const char *value = separator + 1;

    if (separator == end)
        return;
    while (name_end > line && isblank((unsigned char)name_end[-1]))
        name_end--;
    /* KEY="value", as in /etc/os-release. */
    if (*separator == '=' && end - value >= 2 && *value == '"' && end[-1] == '"') {
        value++;
        end--;
    }

    struct value *earlier = add_if_new(record, line, (size_t)(name_end - line), value, end);
    if (earlier)
        earlier->is_repeated = true;
}

static size_t name_length(const char *word)
{
    size_t length = 0;

    while (isalnum((unsigned char)word[length]) || (unsigned char)word[length] >= 0x80 ||
           (word[length] && strchr("_.-", word[length])))
        length++;
    return length;
}

/* A value in quotes may hold blanks. A comma or semicolon after a value is not part of it. */
static void add_words(struct builder *record, const char *line, const char *end)
{
    for (const char *word = line; word < end && !record->tree->error; word += strspn(word, " \t")) {
        const char *name = word;
        size_t length = name_length(name);
        const char *value = name + length + 1;

        word += strcspn(word, " \t\r\n");
        if (!length || name[length] != '=')
            continue;

        const char *quote =
            *value == '"' ? memchr(value + 1, '"', (size_t)(end - value - 1)) : NULL;
        if (quote) {
            add_if_new(record, name, length, value + 1, quote);
            word = quote + 1;
        } else {
            add_if_new(record, name, length, value, word - (word[-1] == ',' || word[-1] == ';'));
        }
    }
}

static void for_each_line(struct builder *record, const char *text,
                          void (*add)(struct builder *, const char *, const char *))
{
    while (*text && !record->tree->error) {
        const char *end = text + strcspn(text, "\r\n");

        add(record, text, end);
        text = end + strspn(end, " \t\r\n");
    }
}

struct value *lines_read(struct tree *tree, const char *text)
{
    struct builder record = { .tree = tree, .kind = VALUE_RECORD };

    for_each_line(&record, text, lines_add_field);
    for_each_line(&record, text, add_words);
    return builder_finish(&record);
}
