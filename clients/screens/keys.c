/* The keys of a screens file: their table, and how each kind of value is read. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/screens/condition.h"
#include "clients/screens/reader.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/color.h"
#include "common/macros.h"

enum { DURATION_MIN_MS = 10, DURATION_MAX_MS = 7 * 24 * 60 * 60 * 1000 };

struct key {
    enum section_type section;
    const char *name;
    bool (*parse)(struct reader *reader, const struct key *key, const char *value);
    size_t offset;       /* of its member in the section's structure */
    unsigned kinds;      /* in [source]: the kinds that take it, as source_keys */
    const char *choices; /* for parse_choice(): words with commas between them */
    bool repeats;
};

static void *member(const struct reader *reader, const struct key *key)
{
    return (char *)reader->section + key->offset;
}

static bool parse_string(struct reader *reader, const struct key *key, const char *value)
{
    *(const char **)member(reader, key) = value;
    return true;
}

static const char *resolve_path(struct reader *reader, const char *path)
{
    const char *home = getenv("HOME");

    if (strncmp(path, "~/", 2) == 0 && home)
        return parser_join(&reader->parser, home, "", path + 1);
    return *path == '/' ? path : parser_join(&reader->parser, reader->folder, "/", path);
}

static bool parse_path(struct reader *reader, const struct key *key, const char *value)
{
    return parse_string(reader, key, resolve_path(reader, value));
}

static bool parse_duration(struct reader *reader, const struct key *key, const char *value)
{
    static const struct {
        const char *name;
        double ms;
    } units[] = { { "ms", 1 },     { "s", 1e3 },    { "m", 60e3 },
                  { "min", 60e3 }, { "h", 3600e3 }, { "d", 86400e3 } };
    size_t digits = strspn(value, "0123456789.");
    double count;

    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (strcasecmp(skip_blanks(value + digits), units[i].name) != 0 ||
            !value_plain_number(parser_copy(&reader->parser, value, digits), &count))
            continue;
        if (count * units[i].ms < DURATION_MIN_MS || count * units[i].ms > DURATION_MAX_MS)
            return parser_error(&reader->parser, "%s must be from 10ms to 7d, not %.40s", key->name,
                                value);
        *(int *)member(reader, key) = (int)lround(count * units[i].ms);
        return true;
    }
    return parser_error(&reader->parser,
                        "%s takes a time such as 500ms, 10s, 15m or 2h, not \"%.40s\"", key->name,
                        value);
}

static bool parse_real(struct reader *reader, const struct key *key, const char *value)
{
    return value_plain_number(value, member(reader, key)) ||
           parser_error(&reader->parser, "%s takes a number such as 0.001, not \"%.40s\"",
                        key->name, value);
}

/* The one of key->choices that `value` is, or NULL. */
static const char *find_choice(struct parser *parser, const struct key *key, const char *value)
{
    struct suggestion suggestion = { .word = value };
    char *rest = parser_copy(parser, key->choices, strlen(key->choices));

    for (const char *choice; (choice = strtok_r(rest, ", ", &rest));) {
        if (strcasecmp(choice, value) == 0)
            return choice;
        suggestion_consider(&suggestion, choice, choice);
    }
    parser_error(
        parser, "%s cannot be \"%.40s\"%s", key->name, value,
        parser_hint(parser, &suggestion, parser_join(parser, "; expected ", key->choices, "")));
    return NULL;
}

static bool parse_choice(struct reader *reader, const struct key *key, const char *value)
{
    const char *choice = find_choice(&reader->parser, key, value);

    return choice && parse_string(reader, key, choice);
}

static bool parse_boolean(struct reader *reader, const struct key *key, const char *value)
{
    const char *choice = find_choice(&reader->parser, key, value);

    *(bool *)member(reader, key) = choice && strstr("yes true on", choice);
    return choice;
}

static bool parse_color(struct reader *reader, const struct key *key, const char *value)
{
    char text[COLOR_TEXT_SIZE];
    int color;

    if (!color_parse(value, &color))
        return parser_error(&reader->parser, "color cannot be \"%.40s\"; expected " COLOR_EXPECTED,
                            value);
    return parse_string(reader, key,
                        parser_join(&reader->parser, color_format(color, text), "", ""));
}

static bool parse_address(struct reader *reader, const struct key *key, const char *value)
{
    const char *error = strstr(value, "://") || strchr(value, '@')
                            ? "expected HOST or HOST:PORT, and nothing before it"
                            : address_parse(member(reader, key), value, 0);

    return !error || parser_error(&reader->parser, "bad %s: %s", key->name, error);
}

static bool parse_topic(struct reader *reader, const struct key *key, const char *value)
{
    const char *error = source_topic.check ? source_topic.check(value) : NULL;

    return error ? parser_error(&reader->parser, "%s", error) : parse_string(reader, key, value);
}

static bool parse_words(struct reader *reader, const struct key *key, const char *value)
{
    return (*(const char *const **)member(reader, key) = parse_list(&reader->parser, value));
}

static bool parse_header(struct reader *reader, const struct key *key, const char *value)
{
    const char **headers = member(reader, key);
    size_t name_length = strcspn(value, ": ");
    int count = 0;

    while (headers[count])
        count++;
    if (count == HEADERS_MAX)
        return parser_error(&reader->parser, "a source has more than %d headers", HEADERS_MAX);
    if (!name_length || value[name_length] != ':')
        return parser_error(&reader->parser, "a header has the form \"Name: value\"");
    headers[count] = value;
    return true;
}

static bool parse_when(struct reader *reader, const struct key *key, const char *value)
{
    struct parser *parser = &reader->parser;
    struct screen_def *screen = parser->screen;

    (void)key;
    if (screen->condition_count == CONDITIONS_MAX)
        return parser_error(parser, "a screen has more than %d \"when\" lines", CONDITIONS_MAX);
    parser->in_condition = true;

    bool ok = condition_parse(parser, value, &screen->conditions[screen->condition_count++]);
    parser->in_condition = false;
    return ok;
}

/* `file`, `command` and so on, which are the names of the kinds. */
static bool parse_target(struct reader *reader, const struct source_kind *kind, const char *value)
{
    struct parser *parser = &reader->parser;
    struct source_def *source = (struct source_def *)reader->section;

    if (source->kind && source->kind->fields)
        return parser_error(parser, "%s is a built-in source; give yours another name",
                            source->kind->name);
    if (source->kind)
        return parser_error(parser, "source %s has a %s already, and can have only one",
                            source->section.name, source->kind->name);
    source->kind = kind;
    if (kind != &source_command && kind != &source_stream)
        value = parser_unquote(parser, value);
    source->target = kind == &source_file ? resolve_path(reader, value) : value;

    const char *error = kind->check ? kind->check(value) : NULL;
    return !error || parser_error(parser, "%s", error);
}

#define IN_SOURCE(name, parse, member) \
    SOURCE, name, parse, .offset = offsetof(struct source_def, member)
#define IN_SCREEN(name, parse, member) \
    SCREEN, name, parse, .offset = offsetof(struct screen_def, member)
#define IN_MQTT(name, parse, member) MQTT, name, parse, .offset = offsetof(struct mqtt_def, member)
#define IN_MPD(name, parse, member) MPD, name, parse, .offset = offsetof(struct mpd_def, member)

static const struct key keys[] = {
    { IN_SOURCE("every", parse_duration, every_ms), .kinds = KEYS_POLLED },
    { IN_SOURCE("timeout", parse_duration, timeout_ms), .kinds = KEYS_TIMEOUT },
    { IN_SOURCE("stale", parse_duration, stale_ms), .kinds = KEYS_ANY },
    { IN_SOURCE("scale", parse_real, scale), .kinds = KEYS_ANY },
    { IN_SOURCE("offset", parse_real, offset), .kinds = KEYS_ANY },
    { IN_SOURCE("header", parse_header, headers), .kinds = KEYS_HTTP, .repeats = true },
    { IN_SOURCE("token_file", parse_path, token_file), .kinds = KEYS_HTTP },
    { IN_SOURCE("ca_file", parse_path, ca_file), .kinds = KEYS_HTTP },
    { IN_SOURCE("body", parse_string, body), .kinds = KEYS_HTTP },
    { IN_SOURCE("max_age", parse_duration, max_age_ms), .kinds = KEYS_FILE },
    { IN_SOURCE("availability", parse_topic, availability), .kinds = KEYS_TOPIC },

    { IN_SCREEN("when", parse_when, conditions), .repeats = true },
    { IN_SCREEN("priority", parse_choice, priority),
      .choices = "hidden, background, info, foreground, alert" },
    { IN_SCREEN("for", parse_duration, for_ms) },
    { IN_SCREEN("backlight", parse_choice, backlight), .choices = "on, off, blink, flash" },
    { IN_SCREEN("color", parse_color, color) },

    { IN_MQTT("broker", parse_address, broker) },
    { IN_MQTT("user", parse_string, user) },
    { IN_MQTT("password_file", parse_path, password_file) },
    { IN_MQTT("tls", parse_boolean, tls), .choices = "yes, no, true, false, on, off" },
    { IN_MQTT("ca_file", parse_path, ca_file) },
    { IN_MQTT("announce", parse_string, announce) },
    { IN_MQTT("keys", parse_words, keys) },

    { IN_MPD("server", parse_address, server) },
    { IN_MPD("password_file", parse_path, password_file) },
};
_Static_assert(ARRAY_SIZE(keys) <= KEYS_MAX, "key_lines is too short");

static bool reject_key(struct reader *reader, const char *name)
{
    struct parser *parser = &reader->parser;
    struct suggestion suggestion = { .word = name };
    const char *known = "";

    for (const struct source_kind *const *kind = source_kinds; *kind; kind++) {
        if (reader->type != SOURCE || (*kind)->fields)
            continue;
        suggestion_consider(&suggestion, (*kind)->name, (*kind)->name);
        known = parser_join(parser, known, ", ", (*kind)->name);
    }
    for (const struct key *key = keys; key < keys + ARRAY_SIZE(keys); key++) {
        if (key->section != reader->type)
            continue;
        suggestion_consider(&suggestion, key->name, key->name);
        if (strcmp(key->name, parser_join(parser, name, "_file", "")) == 0)
            suggestion = (struct suggestion){ name, key->name, 0 };
        known = parser_join(parser, known, ", ", key->name);
    }
    return parser_error(
        parser, "[%s] has no key \"%.40s\"%s", section_names[reader->type], name,
        parser_hint(parser, &suggestion, parser_join(parser, "; expected", known + 1, "")));
}

static bool has_trailing_comment(const char *value)
{
    return strstr(value, " # ") || strstr(value, " ; ") || strstr(value, "\t# ");
}

bool keys_read(struct reader *reader, const char *name, const char *value)
{
    struct parser *parser = &reader->parser;
    const struct source_kind *kind = reader->type == SOURCE ? source_kind_find(name) : NULL;
    const struct key *key = keys;

    while (key < keys + ARRAY_SIZE(keys) &&
           (key->section != reader->type || strcmp(key->name, name) != 0))
        key++;
    if (key == keys + ARRAY_SIZE(keys) && (!kind || kind->fields))
        return reject_key(reader, name);
    if (!*value)
        return parser_error(parser, "%s has no value", name);
    if (kind != &source_command && kind != &source_stream && !strchr(value, '"') &&
        has_trailing_comment(value))
        return parser_error(parser, "a comment needs a line of its own; if this is part of the "
                                    "value, put quotes around it");

    if (reader->type != SCREEN)
        reader->section->signature = parser_join(parser, reader->section->signature,
                                                 parser_join(parser, "\n", name, "="), value);
    if (kind)
        return parse_target(reader, kind, value);

    int *line = &reader->key_lines[key - keys];
    if (*line && !key->repeats)
        return parser_error(parser, "%s is given twice; the first is on line %d", name, *line);
    *line = parser->at.line;
    return key->parse(reader, key, parser_unquote(parser, value));
}

void keys_check_source(struct reader *reader, const struct source_def *source)
{
    struct parser *parser = &reader->parser;

    if (!source->kind) {
        parser_error(parser, "source %s needs one of file, command, stream, url and topic",
                     source->section.name);
        return;
    }
    for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
        parser->at.line = reader->key_lines[i];
        if (parser->at.line && !(keys[i].kinds & source->kind->keys))
            parser_error(parser, "%s does not apply to %s%s", keys[i].name,
                         source->kind->fields ? "" : "a ", source->kind->name);
    }
}
