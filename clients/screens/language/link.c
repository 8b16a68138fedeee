#include "clients/screens/language/link.h"

#include <string.h>

static bool check_library(struct parser *parser, const char *what, const struct source_type *type)
{
    return !type->missing_library ||
           parser_error(parser, "%s needs %s, and this lcdmux-screens was built without it", what,
                        type->missing_library);
}

/* A change to the section of its server counts as a change to the source. */
static void link_server(struct parser *parser, struct source_def *source)
{
    const struct program *program = parser->program;
    const struct source_type *type = source->type;
    const struct section *server =
        type->server == SERVER_MQTT ? &program->mqtt.section : &program->mpd.section;

    if (!server->at.file && !source_is_built_in(source))
        parser_error(parser, "a %s needs an [mqtt] section with broker = HOST", type->name);
    source->section.signature =
        parser_printf(parser, "%s\n%s", source->section.signature, server->signature);
}

/* The section of a built-in source counts for its part too, which --check lists even if unused. */
static void link_part(struct parser *parser, const struct source_def *whole)
{
    struct source_def *part = parser_add_source(parser, whole->type->part->name);

    if (part) {
        part->section = whole->section;
        part->every_ms = whole->every_ms;
    }
}

static void link_sources(struct parser *parser)
{
    struct program *program = parser->program;

    for (int i = 0; i < program->source_count; i++) {
        struct source_def *source = program->sources[i];

        parser->at = source->section.at;
        if (!source->type ||
            (parser->at.file && !check_library(parser, source->type->name, source->type)))
            continue;
        if (source->type->server)
            link_server(parser, source);
        if (source->type->part)
            link_part(parser, source);
    }
    parser->at = program->mqtt.section.at;
    for (const struct source_type *const *type = parser->types; *type; type++)
        if (program->mqtt.announce && (*type)->server == SERVER_MQTT)
            check_library(parser, "announce", *type);
}

/* Notes how the source uses itself and, if it is a named value, the sources of its expression. */
static void note_uses(const struct program *program, struct source_def *source)
{
    struct field_range fields =
        source->value ? source->value->fields : (struct field_range){ 0, 0 };

    source->is_used_as_list |= source->sort || source->limit;
    source->needs_each_message |= source->section.conditions || source->merges;
    source->is_used_within |= source->is_used_as_list || source->needs_each_message;
    for (int i = fields.first; i < fields.end; i++) {
        struct source_def *used = program->sources[program->fields[i].source->index];

        used->is_used_within = true;
        used->is_used_as_list |= source->is_used_as_list && !*program->fields[i].path;
        used->needs_each_message |= source->needs_each_message;
    }
}

static void note_all_uses(const struct program *program)
{
    for (int i = 0; i < program->field_count; i++) {
        const struct field *field = &program->fields[i];
        struct source_def *source = program->sources[field->source->index];

        source->is_used = true;
        source->is_used_as_list |= field->is_list && !*field->path;
        source->is_used_within |= field->is_list || *field->path;
    }
    for (int i = program->source_count - 1; i >= 0; i--)
        note_uses(program, program->sources[i]);
}

enum visit { UNVISITED, ON_PATH, PLACED };

struct ordering {
    enum visit visits[SOURCES_MAX];
    struct source_def *placed[SOURCES_MAX];
    int count;
};

/* Places the source after those that it uses. */
static bool place_source(struct parser *parser, struct ordering *ordering,
                         struct source_def *source)
{
    const struct program *program = parser->program;

    if (ordering->visits[source->index] == PLACED)
        return true;
    ordering->visits[source->index] = ON_PATH;
    for (int i = source->section.fields.first; i < source->section.fields.end; i++) {
        struct source_def *used = program->sources[program->fields[i].source->index];

        parser->at = source->section.at;
        if (used == source)
            return parser_error(parser,
                                "source %s uses itself; a field of its items begins with a dot",
                                source->section.name);
        if (ordering->visits[used->index] == ON_PATH)
            return parser_error(parser, "source %s uses %s, which leads back to it in a circle",
                                source->section.name, used->section.name);
        if (!place_source(parser, ordering, used))
            return false;
    }
    ordering->visits[source->index] = PLACED;
    ordering->placed[ordering->count++] = source;
    return true;
}

static void order_sources(struct parser *parser)
{
    struct program *program = parser->program;
    struct ordering ordering = { .count = 0 };

    for (int i = 0; i < program->source_count; i++)
        if (!place_source(parser, &ordering, program->sources[i]))
            return;
    for (int i = 0; i < ordering.count; i++) {
        program->sources[i] = ordering.placed[i];
        program->sources[i]->index = i;
    }
}

static void link_menu(struct parser *parser, struct menu_def *menu)
{
    struct menu_def *entry;

    STAILQ_FOREACH (entry, &menu->entries, link) {
        bool has_entries = !STAILQ_EMPTY(&entry->entries);

        parser->at = entry->section.at;
        if (has_entries && entry->run.line)
            parser_error(parser, "menu %s has entries of its own, so it cannot have run",
                         entry->section.name);
        else if (has_entries)
            entry->type = MENU_SUBMENU;
        else if (!entry->run.line && !entry->label)
            parser_error(parser, "menu %s needs run = COMMAND, or label = TEXT",
                         entry->section.name);
        link_menu(parser, entry);
    }
}

void link_program(struct parser *parser)
{
    link_sources(parser);
    order_sources(parser);
    note_all_uses(parser->program);
    link_menu(parser, &parser->program->menu);
}
