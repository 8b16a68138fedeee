#include "clients/screens/check/listing.h"

#include <string.h>

#include "clients/screens/sources/secrets.h"
#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/cells.h"
#include "common/macros.h"

enum { NAME_COLUMNS = 30, VALUE_COLUMNS = 60 };

struct listing {
    FILE *out;
    const struct source_def *source;
    struct secrets *secrets[SOURCES_MAX]; /* of all addresses, since a named value may repeat any */
    int secrets_count;
    int line_count; /* of the present source */
};

static const char *describe(const struct value *value, struct strf *buffer)
{
    struct value scalar = value_scalar(value);

    if (value->kind == VALUE_LIST) {
        *buffer =
            strf("(a list of %d%s)", value->count, value->count > 1 ? "; the first follows" : "");
        return buffer->text;
    }
    if (scalar.kind != VALUE_MISSING)
        return value_text(&scalar, buffer);
    *buffer = strf("(%s)", *scalar.text ? scalar.text : "has no value now");
    return buffer->text;
}

static void print_field(void *data, const char *path, const struct value *value)
{
    struct listing *listing = data;
    const char *full_name = source_def_name(listing->source);
    struct arena arena = { 0 };
    struct strf buffer;

    if ((value->kind == VALUE_RECORD && !value->own) ||
        (value->kind == VALUE_MISSING && value->absence == ABSENCE_PENDING))
        return;

    char *text = arena_printf(&arena, "%s", describe(value, &buffer));
    char *name = arena_printf(&arena, "%.*s%s%s", (int)strcspn(full_name, "."), full_name,
                              *path ? "." : "", path);
    for (int i = 0; i < listing->secrets_count; i++) {
        secrets_hide(listing->secrets[i], text);
        secrets_hide_in_name(listing->secrets[i], name);
    }

    size_t shown = cells_fit(text, VALUE_COLUMNS);
    text_print_line(listing->out, "  {%s}%*s %.*s%s", name,
                    MAX(NAME_COLUMNS - cells_count(name), 0), "", (int)shown, text,
                    text[shown] ? "..." : "");
    listing->line_count++;
    arena_free(&arena);
}

static void print_source(struct listing *listing, const struct value *root)
{
    bool is_missing = root->kind == VALUE_MISSING;
    bool is_pending = is_missing && root->absence == ABSENCE_PENDING;

    text_print_line(listing->out, "source %s", source_def_name(listing->source));
    listing->line_count = 0;
    if (!is_missing || (root->absence > ABSENCE_NO_READING && !listing->source->value))
        path_walk(root, print_field, listing);
    if (!listing->line_count)
        fprintf(listing->out, "  (%s)\n", is_pending ? "nothing has come so far" : "no value");
    putc('\n', listing->out);
}

void listing_print(FILE *out, const struct scope *scope, const struct program *program)
{
    struct listing listing = { .out = out };

    for (int i = 0; i < program->source_count; i++) {
        const struct source_def *source = program->sources[i];

        if (source->type && source->type->keys & KEYS_HTTP)
            listing.secrets[listing.secrets_count++] =
                secrets_new(source->target, source->headers, source->token_file);
    }
    for (int i = 0; i < program->source_count; i++) {
        listing.source = program->sources[i];
        print_source(&listing, scope->sources[i]);
    }
    while (listing.secrets_count)
        secrets_free(listing.secrets[--listing.secrets_count]);
}
