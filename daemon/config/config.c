#include "daemon/config/config.h"

#include <string.h>

#include "daemon/config/load.h"
#include "daemon/config/quoting.h"
#include "daemon/config/table.h"

enum { LINE_WIDTH = 72 };

static void print_line(const struct key *key, const char *value, FILE *out)
{
    fprintf(out, "%s =", table_short_name(key));
    if (*value || key->type->shape == VALUE_LINES) {
        fputc(' ', out);
        quoting_write(value, out);
    }
    fputc('\n', out);
}

/* Repeats the key as often as it takes to keep the lines short. */
static void print_words(const struct key *key, const void *field, FILE *out)
{
    char line[LINE_WIDTH + VALUE_TEXT_SIZE] = "";
    size_t used = 0;

    for (size_t i = 0; i < *(const size_t *)field; i++) {
        char word[VALUE_TEXT_SIZE];

        key->type->format(key, field, i, word);
        if (used && used + strlen(word) >= LINE_WIDTH) {
            print_line(key, line, out);
            used = 0;
        }
        used += (size_t)snprintf(line + used, sizeof line - used, "%s%s", used ? " " : "", word);
    }
    print_line(key, line, out);
}

static void print_key(const struct key *key, const void *field, FILE *out)
{
    const size_t count = key->type->shape == VALUE_SINGLE ? 1 : *(const size_t *)field;

    if (key->type->shape == VALUE_WORDS) {
        print_words(key, field, out);
        return;
    }
    if (!count) /* an empty value would be one empty item */
        fprintf(out, "; %s =\n", table_short_name(key));
    for (size_t i = 0; i < count; i++) {
        char value[VALUE_TEXT_SIZE];

        key->type->format(key, field, i, value);
        print_line(key, value, out);
    }
}

void config_print(const struct config *config, FILE *out)
{
    const struct values values = { .config = *config };
    const struct key *key;

    for (size_t i = 0; (key = table_at(i)); i++) {
        if (i == 0 || !table_in_section(key, table_at(i - 1)->name))
            fprintf(out, "%s[%.*s]\n", i ? "\n" : "", table_section_length(key), key->name);
        print_key(key, (const char *)&values + key->offset, out);
    }
}

static void ignore(void *context, int priority, const char *message)
{
    (void)context, (void)priority, (void)message;
}

void config_defaults(struct config *config)
{
    config_load(config, &(struct config_source){ .name = "" },
                &(struct config_reporter){ .report = ignore });
}

bool address_list_has(const struct address_list *list, const struct address *address)
{
    char wanted[ADDRESS_TEXT_SIZE];
    char other[ADDRESS_TEXT_SIZE];

    address_format(address, wanted);
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(wanted, address_format(&list->items[i], other)) == 0)
            return true;
    return false;
}
