#include "daemon/config/print.h"

#include <string.h>

#include "daemon/config/quoting.h"

enum { LINE_WIDTH = 72 };

void config_print_line(const struct config_key *key, const char *value, FILE *out)
{
    fprintf(out, "%s =", table_short_name(key));
    if (*value || key->type->shape == VALUE_LINES) {
        fputc(' ', out);
        quoting_write(value, out);
    }
    fputc('\n', out);
}

/* Repeats the key as often as it takes to keep the lines short. */
static void print_words(const struct config_key *key, const void *field, FILE *out)
{
    char line[LINE_WIDTH + VALUE_TEXT_SIZE] = "";
    size_t used = 0;

    for (size_t i = 0; i < *(const size_t *)field; i++) {
        char word[VALUE_TEXT_SIZE];

        key->type->format(key, field, i, word);
        if (used && used + strlen(word) >= LINE_WIDTH) {
            config_print_line(key, line, out);
            used = 0;
        }
        used += (size_t)snprintf(line + used, sizeof line - used, "%s%s", used ? " " : "", word);
    }
    config_print_line(key, line, out);
}

static const void *field_of(const struct config *config, const struct config_key *key)
{
    return (const char *)config + key->offset;
}

static size_t item_count(const struct config_key *key, const void *field)
{
    return key->type->shape == VALUE_SINGLE ? 1 : *(const size_t *)field;
}

bool config_key_equal(const struct config_key *key, const struct config *a, const struct config *b)
{
    const size_t count = item_count(key, field_of(a, key));
    bool equal = count == item_count(key, field_of(b, key));

    for (size_t i = 0; i < count && equal; i++) {
        char texts[2][VALUE_TEXT_SIZE];

        key->type->format(key, field_of(a, key), i, texts[0]);
        key->type->format(key, field_of(b, key), i, texts[1]);
        equal = strcmp(texts[0], texts[1]) == 0;
    }
    return equal;
}

void config_print_key(const struct config *config, const struct config_key *key, FILE *out)
{
    const void *field = field_of(config, key);
    const size_t count = item_count(key, field);

    if (key->type->shape == VALUE_WORDS) {
        print_words(key, field, out);
        return;
    }
    if (!count) /* an empty value would be one empty item */
        fprintf(out, "; %s =\n", table_short_name(key));
    for (size_t i = 0; i < count; i++) {
        char value[VALUE_TEXT_SIZE];

        key->type->format(key, field, i, value);
        config_print_line(key, value, out);
    }
}

void config_print(const struct config *config, FILE *out)
{
    for (size_t i = 0; table_at(i); i++) {
        const struct config_key *key = table_at(i);

        if (i == 0 || !table_in_section(key, table_at(i - 1)->name))
            fprintf(out, "%s[%.*s]\n", i ? "\n" : "", table_section_length(key), key->name);
        config_print_key(config, key, out);
    }
}
