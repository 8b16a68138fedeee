#include "daemon/config/builder.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "daemon/config/quoting.h"

enum { QUOTED_BYTES = 60 };

static int parse_item(const struct config_key *key, void *field, const char *text,
                      struct driver_error *why)
{
    struct driver_error expected;

    if (key->type->parse(key, field, text, &expected) == 0)
        return 0;
    if (*expected.text == '"') /* it already quotes the part that is wrong */
        return error_set(why, "%s", expected.text);
    return error_set(why, "\"%.*s%s\" is not valid; %s", QUOTED_BYTES, text,
                     strlen(text) > QUOTED_BYTES ? "..." : "", expected.text);
}

/* The bytes in the separator of items that `text` begins with; 0 if it begins with none. */
static size_t separator_length(const char *text, enum value_shape shape)
{
    if (shape == VALUE_LINES)
        return *text == '\n' ? 1 : 0;
    return *text == ',' ? 1 : quoting_blank_length(text);
}

static int parse_list(const struct config_key *key, void *field, const char *text,
                      struct driver_error *why)
{
    const enum value_shape shape = key->type->shape;

    for (;;) {
        char item[VALUE_TEXT_SIZE];
        size_t length = 0;

        while (text[length] && !separator_length(text + length, shape))
            length++;
        if (length >= sizeof item)
            return error_set(why, "\"%.*s...\" is too long", QUOTED_BYTES, text);
        snprintf(item, sizeof item, "%.*s", (int)length, text);
        if ((length || shape == VALUE_LINES) && parse_item(key, field, item, why) < 0)
            return -1;
        if (!text[length])
            return 0;
        text += length + separator_length(text + length, shape);
    }
}

static int assign(struct config *config, const struct config_key *key, const char *text,
                  bool append, struct driver_error *why)
{
    void *field = (char *)config + key->offset;

    if (key->type->shape == VALUE_SINGLE)
        return parse_item(key, field, text, why);
    if (!append)
        memset(field, 0, key->size);
    return parse_list(key, field, text, why);
}

void builder_init(struct config_builder *builder, struct config_report *report)
{
    struct driver_error why;

    memset(builder, 0, sizeof *builder);
    builder->report = report;
    for (size_t i = 0; table_at(i); i++) {
        const struct config_key *key = table_at(i);

        if (key->default_text && assign(&builder->config, key, key->default_text, false, &why) < 0)
            report_error(report, (struct origin){ .key = key->name }, "%s", why.text);
    }
}

int builder_try(struct config_builder *builder, const char *name, const char *text,
                struct origin origin, struct driver_error *why)
{
    const struct config_key *key = table_find(name);

    assert(key);

    const bool append = origin.line && builder_origin(builder, name);

    /* It is not yet known how many items this line adds, so it is recorded for all that may come.
     */
    if (key->type->shape == VALUE_LINES) {
        const size_t *count = (const void *)((const char *)&builder->config + key->offset);

        for (size_t i = append ? *count : 0; i < BUILDER_MAX_ITEMS; i++)
            builder->item_lines[table_index(key)][i] = origin.line;
    }
    if (assign(&builder->config, key, text, append, why) < 0)
        return -1;
    builder->origins[table_index(key)] = origin;
    return 0;
}

bool builder_set(struct config_builder *builder, const char *name, const char *text,
                 struct origin origin)
{
    struct driver_error why;

    if (!table_find(name))
        table_explain_unknown(name, &why);
    else if (builder_try(builder, name, text, origin, &why) == 0)
        return true;
    return report_error(builder->report, origin, "%s", why.text);
}

const struct origin *builder_origin(const struct config_builder *builder, const char *name)
{
    const struct config_key *key = table_find(name);

    assert(key);

    const struct origin *origin = &builder->origins[table_index(key)];

    return origin->file || origin->key ? origin : NULL;
}

struct origin builder_item_origin(const struct config_builder *builder, const char *name,
                                  size_t index)
{
    const size_t key = table_index(table_find(name));
    struct origin origin = builder->origins[key];

    if (index < BUILDER_MAX_ITEMS)
        origin.line = builder->item_lines[key][index];
    return origin;
}
