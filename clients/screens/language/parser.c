#include "clients/screens/language/parser.h"

#include <stdarg.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/values/text.h"

const char *const section_names[] = {
    [SECTION_SOURCE] = "source", [SECTION_SCREEN] = "screen", [SECTION_MENU] = "menu",
    [SECTION_KEYS] = "keys",     [SECTION_LIGHT] = "light",   [SECTION_GLYPH] = "glyph",
    [SECTION_MQTT] = "mqtt",     [SECTION_MPD] = "mpd",
};

void *parser_alloc(struct parser *parser, size_t size)
{
    return arena_alloc(&parser->program->arena, size);
}

void *parser_copy(struct parser *parser, const void *bytes, size_t size)
{
    return arena_copy(&parser->program->arena, bytes, size);
}

char *parser_lower(struct parser *parser, const char *text)
{
    return text_lower(parser_copy(parser, text, strlen(text)));
}

void parser_add_entry(struct hash_table *table, struct hash_entry *entry, const char *key)
{
    check_alloc(hash_add(table, entry, key) ? entry : NULL);
}

__attribute__((format(printf, 4, 0))) static void
report(FILE *out, struct location at, const char *label, const char *format, va_list arguments)
{
    char cause[512];

    vsnprintf(cause, sizeof cause, format, arguments);
    if (out)
        text_print_line(out, "%s:%d: %s%s", at.file, at.line, label, cause);
}

bool parser_error(struct parser *parser, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    parser->error_count++;
    if (++parser->reported_count <= ERRORS_MAX)
        report(parser->errors, parser->at, "", format, arguments);
    va_end(arguments);
    return false;
}

void parser_warn(struct parser *parser, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    report(parser->warnings, parser->at, "warning: ", format, arguments);
    va_end(arguments);
}

const char *parser_hint(struct parser *parser, const struct suggestion *suggestion,
                        const char *otherwise)
{
    return suggestion->best ? parser_printf(parser, "; did you mean \"%s\"?", suggestion->best)
                            : otherwise;
}

const struct source_type *parser_find_type(const struct parser *parser, const char *name)
{
    const struct source_type *const *type = parser->types;

    while (*type && strcmp((*type)->name, name) != 0)
        type++;
    return *type;
}

struct source_def *parser_add_source(struct parser *parser, const char *name)
{
    struct program *program = parser->program;
    const char *key = parser_lower(parser, name);
    struct source_def *source = program_find_source(program, key);

    if (source)
        return source;
    if (program->source_count == SOURCES_MAX) {
        parser_error(parser, "there are more than %d sources", SOURCES_MAX);
        return NULL;
    }

    const struct source_type *type = parser_find_type(parser, key);
    source = parser_alloc(parser, sizeof *source);
    source->section = (struct section){ .name = name, .signature = "" };
    source->type = type && type->fields ? type : NULL;
    source->scale = 1;
    source->index = program->source_count;
    program->sources[program->source_count++] = source;
    parser_add_entry(&program->sources_by_name, &source->entry, key);
    return source;
}

const struct history_def *parser_add_history(struct parser *parser,
                                             const struct expression *expression, const char *what)
{
    struct history_def *history = parser_alloc(parser, sizeof *history);

    if (expression->uses_item || parser->type == SECTION_SOURCE) {
        parser_error(
            parser, "%s follows one value over time, so it cannot be used on a list's items", what);
        return NULL;
    }
    history->index = parser->program->history_count++;
    history->expression = expression;
    STAILQ_INSERT_TAIL(&parser->program->histories, history, link);
    return history;
}
