#include "clients/screens/language/settings.h"

#include <stddef.h>
#include <string.h>

#include "clients/screens/language/lexer.h"
#include "clients/screens/language/setting_values.h"
#include "clients/screens/values/tree.h"
#include "common/macros.h"

#define IN(section, structure, name, parse, member) \
    SECTION_##section, name, parse, .offset = offsetof(struct structure, member)
#define IN_SOURCE(...) IN(SOURCE, source_def, __VA_ARGS__)
#define IN_SCREEN(...) IN(SCREEN, screen_def, __VA_ARGS__)
#define IN_MENU(...) IN(MENU, menu_def, __VA_ARGS__)
#define IN_LIGHT(...) IN(LIGHT, light_def, __VA_ARGS__)
#define IN_MQTT(...) IN(MQTT, mqtt_def, __VA_ARGS__)
#define IN_MPD(...) IN(MPD, mpd_def, __VA_ARGS__)

static const struct setting settings[] = {
    { IN_SOURCE("value", parse_value, value), .keys = KEYS_VALUES, .keeps_quotes = true },
    { IN_SOURCE("every", parse_duration, every_ms), .keys = KEYS_POLLED },
    { IN_SOURCE("timeout", parse_duration, section.timeout_ms), .keys = KEYS_TIMEOUT },
    { IN_SOURCE("stale", parse_duration, stale_ms), .keys = KEYS_VALUES },
    { IN_SOURCE("max_age", parse_duration, max_age_ms), .keys = KEYS_FILE },
    { IN_SOURCE("availability", parse_topic, availability), .keys = KEYS_TOPIC },
    { IN_SOURCE("merge", parse_boolean, merges), .keys = KEYS_MESSAGES },
    { IN_SOURCE("columns", parse_columns, columns), .keys = KEYS_TEXT, .keeps_quotes = true },
    { IN_SOURCE("scale", parse_real, scale), .keys = KEYS_VALUES },
    { IN_SOURCE("offset", parse_real, offset), .keys = KEYS_VALUES },
    { IN_SOURCE("where", parse_test, section), .keys = KEYS_VALUES, .repeats = true },
    { IN_SOURCE("sort", parse_sort, sort), .keys = KEYS_VALUES },
    { IN_SOURCE("limit", parse_whole, limit), .keys = KEYS_VALUES, .least = 1,
      .most = TREE_VALUES_MAX },
    { IN_SOURCE("header", parse_header, headers), .keys = KEYS_HTTP, .repeats = true },
    { IN_SOURCE("body", parse_string, body), .keys = KEYS_HTTP },
    { IN_SOURCE("token_file", parse_path, token_file), .keys = KEYS_HTTP },
    { IN_SOURCE("ca_file", parse_path, ca_file), .keys = KEYS_HTTP },

    { IN_SCREEN("when", parse_test, section), .repeats = true },
    { IN_SCREEN("each", parse_each, each) },
    { IN_SCREEN("priority", parse_choice, priority),
      .choices = "hidden, background, info, foreground, alert" },
    { IN_SCREEN("for", parse_duration, for_ms) },
    { IN_SCREEN("backlight", parse_choice, backlight), .choices = "on, off, blink, flash" },
    { IN_SCREEN("color", parse_color, color) },
    { IN_SCREEN("run", parse_action, run), .is_command = true },
    { IN_SCREEN("timeout", parse_duration, section.timeout_ms) },

    { IN_MENU("when", parse_test, section), .repeats = true },
    { IN_MENU("label", parse_label, label) },
    { IN_MENU("value", parse_value, value), .keeps_quotes = true },
    { IN_MENU("each", parse_each, each) },
    { IN_MENU("choices", parse_words, choices), .keeps_quotes = true },
    { IN_MENU("range", parse_number_range, range) },
    { IN_MENU("confirm", parse_boolean, confirms) },
    { IN_MENU("run", parse_action, run), .is_command = true },
    { IN_MENU("timeout", parse_duration, section.timeout_ms) },

    { IN(KEYS, section, "timeout", parse_duration, timeout_ms) },

    { IN_LIGHT("when", parse_test, section), .repeats = true },
    { IN_LIGHT("brightness", parse_whole, brightness), .least = 0, .most = 100 },
    { IN_LIGHT("backlight", parse_choice, backlight), .choices = "on, off" },
    { IN_LIGHT("color", parse_color, color) },

    { IN_MQTT("broker", parse_address, broker) },
    { IN_MQTT("user", parse_string, user) },
    { IN_MQTT("password_file", parse_path, password_file) },
    { IN_MQTT("tls", parse_boolean, tls) },
    { IN_MQTT("ca_file", parse_path, ca_file) },
    { IN_MQTT("announce", parse_string, announce) },
    { IN_MQTT("keys", parse_words, keys) },

    { IN_MPD("server", parse_address, server) },
    { IN_MPD("password_file", parse_path, password_file) },
};
_Static_assert(ARRAY_SIZE(settings) <= SECTION_KEYS_MAX, "key_lines is too short");

static const struct setting *find_setting(enum section_type section, const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
        if (settings[i].section == section && strcmp(settings[i].name, name) == 0)
            return &settings[i];
    return NULL;
}

static bool takes_bindings(enum section_type section)
{
    return section == SECTION_SCREEN || section == SECTION_KEYS;
}

static bool reject_key(struct parser *parser, const char *name)
{
    struct suggestion suggestion = { .word = name };
    const char *known = takes_bindings(parser->type) ? ", on KEY" : "";

    if (parser->type == SECTION_GLYPH)
        return parser_error(parser, "[glyph] has no keys, only eight rows such as |.###.|");
    for (const struct source_type *const *type = parser->types; *type; type++) {
        if (parser->type != SECTION_SOURCE || (*type)->fields)
            continue;
        suggestion_consider(&suggestion, (*type)->name, (*type)->name);
        known = parser_printf(parser, "%s, %s", known, (*type)->name);
    }
    for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
        if (settings[i].section != parser->type)
            continue;
        suggestion_consider(&suggestion, settings[i].name, settings[i].name);
        if (strcmp(settings[i].name, parser_printf(parser, "%s_file", name)) == 0)
            suggestion = (struct suggestion){ name, settings[i].name, 0 };
        known = parser_printf(parser, "%s, %s", known, settings[i].name);
    }
    if (takes_bindings(parser->type) && key_name_spelling(name) != name)
        suggestion.best = parser_printf(parser, "on %s", key_name_spelling(name));
    if (parser->type != SECTION_SOURCE && strstr(" where sort limit ", strf(" %s ", name).text))
        return parser_error(parser, "%s belongs in a [source], which may have value = LIST", name);
    return parser_error(
        parser, "[%s] has no key \"%.40s\"%s", section_names[parser->type], name,
        parser_hint(parser, &suggestion, parser_printf(parser, "; expected%s", known + 1)));
}

/* `file`, `command` and so on, which are the names of the types. */
static bool parse_target(struct parser *parser, const struct source_type *type, const char *value)
{
    struct source_def *source = (struct source_def *)parser->section;

    if (source_is_built_in(source))
        return parser_error(parser, "%s is a built-in source; give yours another name",
                            source->type->name);
    if (source->type)
        return parser_error(parser, "source %s has a %s already, and can have only one",
                            source->section.name, source->type->name);
    source->type = type;
    if (type->target_form != TARGET_COMMAND)
        value = unquote(parser, value);
    source->target = type->target_form == TARGET_PATH ? resolve_path(parser, value) : value;

    const char *error = type->check ? type->check(value) : NULL;
    return !error || parser_error(parser, "%s", error);
}

static bool has_trailing_comment(const char *value)
{
    return !strchr(value, '"') &&
           (strstr(value, " # ") || strstr(value, " ; ") || strstr(value, "\t# "));
}

bool parse_setting(struct parser *parser, const char *name, const char *value)
{
    const struct setting *setting = find_setting(parser->type, name);
    const struct source_type *type = parser_find_type(parser, name);

    if (!setting && (parser->type != SECTION_SOURCE || !type || type->fields))
        return reject_key(parser, name);
    if (!*value)
        return parser_error(parser, "%s has no value", name);

    bool is_command = setting ? setting->is_command : type->target_form == TARGET_COMMAND;
    if (!is_command && has_trailing_comment(value))
        return parser_error(parser, "a comment needs a line of its own; if this is part of the "
                                    "value, put quotes around it");

    int *line = setting ? &parser->key_lines[setting - settings] : NULL;
    if (setting && *line && !setting->repeats)
        return parser_error(parser, "%s is given twice; the first is on line %d", name, *line);

    bool ok = setting ? setting->parse(parser, setting,
                                       is_command || setting->keeps_quotes ? value
                                                                           : unquote(parser, value))
                      : parse_target(parser, type, value);
    if (line)
        *line = parser->at.line;
    if (ok)
        parser->section->signature =
            parser_printf(parser, "%s\n%s=%s", parser->section->signature, name, value);
    return ok;
}

bool parse_binding(struct parser *parser, const char *key, const char *line)
{
    if (!takes_bindings(parser->type))
        return parser_error(parser, "\"on KEY\" belongs in a [screen] or in [keys]");
    if (strpbrk(key, " \t,"))
        return parser_error(parser, "\"on\" takes one key, as in on Up = COMMAND");
    if (!*line)
        return parser_error(parser, "on %.40s has no command", key);

    struct binding **end = parser->type == SECTION_KEYS
                               ? &parser->program->bindings
                               : &((struct screen_def *)parser->section)->bindings;
    int count = 0;
    for (key = key_name_spelling(key); *end; end = &(*end)->next, count++)
        if (strcmp((*end)->key, key) == 0)
            return parser_error(parser, "on %.40s is given twice; the first is at %s:%d", key,
                                (*end)->action.at.file, (*end)->action.at.line);
    if (count == WORDS_MAX)
        return parser_error(parser, "there are more than %d keys", WORDS_MAX);
    *end = parser_alloc(parser, sizeof **end);
    **end = (struct binding){ .key = key, .action = { line, parser->at, parser->section } };
    return true;
}

void check_source_settings(struct parser *parser, const struct source_def *source)
{
    const struct source_type *type = source->type;

    if (!type && !source->value) {
        parser_error(parser, "source %s needs one of file, command, stream, url, topic and value",
                     source->section.name);
        return;
    }
    if (type && source->value) {
        parser_error(parser,
                     "source %s has both a %s and a value; give the value a [source] of its own",
                     source->section.name, type->name);
        return;
    }
    for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
        parser->at.line = parser->key_lines[i];
        if (parser->at.line && !(settings[i].keys & (type ? type->keys : KEYS_VALUES)))
            parser_error(parser, "%s does not apply to %s%s", settings[i].name,
                         source_is_built_in(source) ? "" : "a ", type ? type->name : "value");
    }
}
