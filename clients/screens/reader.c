/*
 * The lines of a screens file: sections, and the table of their keys. Rows and references are read
 * by parser.c, formats by format.c and tests by condition.c.
 *
 * A line that cannot be read may hold a secret, so errors quote keys but not whole lines.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/condition.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/color.h"
#include "common/macros.h"
#include "common/text_file.h"

#define NO_BREAK_SPACE "\u00A0"

enum { DURATION_MIN_MS = 10, DURATION_MAX_MS = 7 * 24 * 60 * 60 * 1000, NAME_LENGTH_MAX = 40 };

enum section_type { SOURCE, SCREEN, MQTT, MPD, NO_SECTION, BAD_SECTION };

static const char *const section_names[] = {
    [SOURCE] = "source", [SCREEN] = "screen", [MQTT] = "mqtt", [MPD] = "mpd"
};

struct reader;

struct key {
    enum section_type section;
    const char *name;
    bool (*parse)(struct reader *reader, const struct key *key, const char *value);
    size_t offset;       /* of its member in the section's structure */
    unsigned kinds;      /* in [source]: the kinds that take it, as source_keys */
    const char *choices; /* for parse_choice(): words with commas between them */
    bool repeats;
};

enum { KEYS_MAX = 32 };

struct reader {
    struct parser parser;
    const char *folder;
    enum section_type type;
    struct section *section; /* which is the first member of its structure */
    int errors_before;       /* the count when the section began */
    int key_lines[KEYS_MAX]; /* where each key was given in this section, or 0 */
};

static void *member(const struct reader *reader, const struct key *key)
{
    return (char *)reader->section + key->offset;
}

/* The texts joined into one. */
static const char *join(struct parser *parser, const char *a, const char *b, const char *c)
{
    char *text = parser_alloc(parser, strlen(a) + strlen(b) + strlen(c) + 1);

    stpcpy(stpcpy(stpcpy(text, a), b), c);
    return text;
}

/* Values */

static const char *unquote(struct parser *parser, const char *value)
{
    size_t length = strlen(value);

    if (length > 2 && strchr("\"'", *value) && strchr(value + 1, *value) == value + length - 1)
        return parser_copy(parser, value + 1, length - 2);
    return value;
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
        return join(&reader->parser, home, "", path + 1);
    return *path == '/' ? path : join(&reader->parser, reader->folder, "/", path);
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
    parser_error(parser, "%s cannot be \"%.40s\"%s", key->name, value,
                 parser_hint(parser, &suggestion, join(parser, "; expected ", key->choices, "")));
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
    return parse_string(reader, key, join(&reader->parser, color_format(color, text), "", ""));
}

static bool parse_address(struct reader *reader, const struct key *key, const char *value)
{
    const char *error = strstr(value, "://") || strchr(value, '@')
                            ? "expected HOST or HOST:PORT, and nothing before it"
                            : address_parse(member(reader, key), value, 0);

    return !error || parser_error(&reader->parser, "bad %s: %s", key->name, error);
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
        value = unquote(parser, value);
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

/* Keys */

static bool reject_key(struct reader *reader, const char *name)
{
    struct parser *parser = &reader->parser;
    struct suggestion suggestion = { .word = name };
    const char *known = "";

    for (const struct source_kind *const *kind = source_kinds; *kind; kind++) {
        if (reader->type != SOURCE || (*kind)->fields)
            continue;
        suggestion_consider(&suggestion, (*kind)->name, (*kind)->name);
        known = join(parser, known, ", ", (*kind)->name);
    }
    for (const struct key *key = keys; key < keys + ARRAY_SIZE(keys); key++) {
        if (key->section != reader->type)
            continue;
        suggestion_consider(&suggestion, key->name, key->name);
        if (strcmp(key->name, join(parser, name, "_file", "")) == 0)
            suggestion = (struct suggestion){ name, key->name, 0 };
        known = join(parser, known, ", ", key->name);
    }
    return parser_error(
        parser, "[%s] has no key \"%.40s\"%s", section_names[reader->type], name,
        parser_hint(parser, &suggestion, join(parser, "; expected", known + 1, "")));
}

static bool has_trailing_comment(const char *value)
{
    return strstr(value, " # ") || strstr(value, " ; ") || strstr(value, "\t# ");
}

static bool read_key(struct reader *reader, const char *name, const char *value)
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
        reader->section->signature =
            join(parser, reader->section->signature, join(parser, "\n", name, "="), value);
    if (kind)
        return parse_target(reader, kind, value);

    int *line = &reader->key_lines[key - keys];
    if (*line && !key->repeats)
        return parser_error(parser, "%s is given twice; the first is on line %d", name, *line);
    *line = parser->at.line;
    return key->parse(reader, key, unquote(parser, value));
}

/* Sections */

static void check_source(struct reader *reader, const struct source_def *source)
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

/* A section with a mistake is not checked as a whole, since that would only repeat the mistake. */
static void end_section(struct reader *reader)
{
    struct parser *parser = &reader->parser;
    struct location here = parser->at;

    if (reader->type < NO_SECTION && parser->error_count == reader->errors_before) {
        parser->at = reader->section->at;
        if (reader->type == SOURCE)
            check_source(reader, (struct source_def *)reader->section);
        else if (reader->type == SCREEN && !parser->screen->row_count)
            parser_error(parser, "screen %s has no rows; write each between bars, as |Hello|",
                         reader->section->name);
        else if (reader->type == MQTT && !*parser->definitions->mqtt.broker.name)
            parser_error(parser, "[mqtt] needs broker = HOST");
    }
    parser->at = here;
    reader->type = BAD_SECTION;
    reader->errors_before = parser->error_count;
    memset(reader->key_lines, 0, sizeof reader->key_lines);
}

static struct section *find_screen(struct parser *parser, const char *name)
{
    struct definitions *definitions = parser->definitions;
    const char *key = parser_lower(parser, name);
    struct hash_entry *entry = hash_find(&definitions->screens_by_name, key);

    if (entry)
        return &HASH_OWNER(entry, struct screen_def, entry)->section;
    if (definitions->screens_by_name.count == SCREENS_MAX) {
        parser_error(parser, "there are more than %d screens", SCREENS_MAX);
        return NULL;
    }
    parser->screen = parser_alloc(parser, sizeof *parser->screen);
    parser->screen->priority = "info";
    STAILQ_INSERT_TAIL(&definitions->screens, parser->screen, link);
    parser_add_entry(&definitions->screens_by_name, &parser->screen->entry, key);
    return &parser->screen->section;
}

/* The structure for a section, whether or not that has been given before. NULL after an error. */
static struct section *find_section(struct parser *parser, enum section_type type, const char *name)
{
    if (type == MQTT || type == MPD) {
        if (!*name)
            return type == MQTT ? &parser->definitions->mqtt.section
                                : &parser->definitions->mpd.section;
        parser_error(parser, "[%s] takes no name", section_names[type]);
    } else if (!*name) {
        parser_error(parser, "a name is missing, as in [%s NAME]", section_names[type]);
    } else if (strlen(name) > NAME_LENGTH_MAX) {
        parser_error(parser, "a name is longer than %d bytes", NAME_LENGTH_MAX);
    } else if (type == SCREEN) {
        return find_screen(parser, name);
    } else if (name[word_length(name)] || strchr(name, '.') || strchr("0123456789+-", *name)) {
        parser_error(parser, "a source's name is one word that begins with a letter, without dots");
    } else if (strcasecmp(name, "gap") == 0 || strcasecmp(name, "or") == 0) {
        parser_error(parser, "\"%s\" has a meaning in rows; give the source another name", name);
    } else {
        return (struct section *)parser_source(parser, name);
    }
    return NULL;
}

/* `text` is what stands between the brackets. */
static bool begin_section(struct reader *reader, const char *text)
{
    struct parser *parser = &reader->parser;
    struct suggestion suggestion = { parser_copy(parser, text, word_length(text)), NULL, 0 };
    enum section_type type = SOURCE;

    for (; type < NO_SECTION && !accept_word(&text, section_names[type]); type++)
        suggestion_consider(&suggestion, section_names[type], section_names[type]);
    if (type == NO_SECTION)
        return parser_error(
            parser, "unknown section \"%.40s\"%s", suggestion.word,
            parser_hint(parser, &suggestion,
                        "; expected [source NAME], [screen NAME], [mqtt] or [mpd]"));

    const char *name = unquote(parser, text);
    struct section *section = find_section(parser, type, name);
    if (!section)
        return false;
    if (section->at.file)
        return parser_error(parser, "[%s%s%s] is given twice; the first is at %s:%d",
                            section_names[type], *name ? " " : "", name, section->at.file,
                            section->at.line);
    *section = (struct section){ name, parser->at, reader->folder, reader->folder };
    reader->section = section;
    reader->type = type;
    return true;
}

/* Lines */

/* Also trims Unicode's usual blanks, and the byte-order mark of a file that was appended. */
static char *trim(char *text)
{
    static const char *const blanks[] = { " ", "\t", "\f", NO_BREAK_SPACE, "\u3000", "\uFEFF" };
    char *end = text + strlen(text);

    for (size_t i = 0; i < ARRAY_SIZE(blanks) && text < end;) {
        size_t length = strlen(blanks[i]);
        bool fits = length <= (size_t)(end - text);

        if (fits && memcmp(text, blanks[i], length) == 0) {
            text += length;
            i = 0;
        } else if (fits && memcmp(end - length, blanks[i], length) == 0) {
            end -= length;
            i = 0;
        } else {
            i++;
        }
    }
    *end = '\0';
    return text;
}

static bool read_row(struct reader *reader, char *line)
{
    struct parser *parser = &reader->parser;
    size_t length = strlen(line);

    if (reader->type != SCREEN)
        return parser_error(parser, "a row needs a [screen NAME] above it");
    if (length < 2 || line[length - 1] != '|')
        return parser_error(parser, "a row must end with |, and nothing may follow that");
    if (parser->screen->row_count == ROWS_MAX)
        return parser_error(parser, "a screen has more than %d rows", ROWS_MAX);
    for (size_t i = 0; i < length; i++)
        parser->screen->rows_hash = 31 * parser->screen->rows_hash + (unsigned char)line[i];
    line[length - 1] = '\0';
    return parse_row(parser, text_blank_controls(line + 1),
                     &parser->screen->rows[parser->screen->row_count++]);
}

/* Outside rows, a no-break space is a blank that was copied from a web page. */
static void replace_no_break_spaces(char *text)
{
    char *out = text;

    for (; *text; text++) {
        bool found = strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)) == 0;

        *out++ = (char)(found ? ' ' : *text);
        text += found;
    }
    *out = '\0';
}

/* `line` is trimmed UTF-8, and no comment. */
static bool read_line(struct reader *reader, char *line)
{
    struct parser *parser = &reader->parser;
    char *mark = line + strcspn(line, *line == '[' ? "]" : "=");

    if (*line == '[') {
        end_section(reader);
        if (!*mark || mark[1])
            return parser_error(parser, "a section's line must end with ], and nothing may follow");
        *mark = '\0';
        return begin_section(reader, trim(line + 1));
    }
    if (reader->type == BAD_SECTION)
        return false;
    if (*line == '|')
        return read_row(reader, line);

    bool is_key = *mark;
    *mark = '\0';
    line = trim(line);
    if (!is_key || !*line || line[word_length(line)])
        return parser_error(parser, "expected KEY = VALUE, a [section], a |row| or a # comment");
    if (reader->type == NO_SECTION)
        return parser_error(parser, "%.40s needs a [source NAME] or [screen NAME] above it", line);
    return read_key(reader, text_lower(line), trim(mark + 1));
}

static void read_raw_line(struct reader *reader, const char *raw)
{
    struct parser *parser = &reader->parser;
    bool doubtful = false;
    char *converted = check_alloc(text_file_line_to_utf8(raw, &doubtful));
    char *line = trim(converted);

    if (*line != '|')
        replace_no_break_spaces(line);

    size_t length = strlen(line);
    if (length && *line != '#' && *line != ';') {
        if (doubtful && *line == '|')
            text_print_line(parser->errors, "%s:%d: warning: this row " TEXT_FILE_DOUBT,
                            parser->at.file, parser->at.line, line);
        if (length > LINE_LENGTH_MAX)
            parser_error(parser, "the line is longer than %d bytes", LINE_LENGTH_MAX);
        else
            read_line(reader, parser_copy(parser, line, length));
    }
    free(converted);
}

static void read_file(struct reader *reader, const struct screens_file *file)
{
    struct parser *parser = &reader->parser;
    const char *slash = strrchr(file->path, '/');
    struct text_file_error error;
    char *text = text_file_decode(file->bytes, file->length, &error);

    parser->at = (struct location){ join(parser, file->path, "", ""), 0 };
    reader->folder =
        slash ? parser_copy(parser, file->path, MAX((size_t)(slash - file->path), 1)) : ".";
    reader->type = NO_SECTION;
    if (!text) {
        parser->at.line = MAX(error.line, 1);
        parser_error(parser, "%s", error.text);
    }
    for (char *rest = text; rest && parser->error_count < ERRORS_MAX;) {
        parser->at.line++;
        read_raw_line(reader, strsep(&rest, "\n"));
    }
    end_section(reader);
    free(text);
}

/* The whole */

static void reject_unknown_source(struct parser *parser, const struct source_def *unknown)
{
    struct suggestion suggestion = { .word = unknown->section.name };
    const struct source_def *source;

    suggestion_consider(&suggestion, "gap", "gap");
    for (const struct source_kind *const *kind = source_kinds; *kind; kind++)
        if ((*kind)->fields)
            suggestion_consider(&suggestion, (*kind)->name, (*kind)->name);
    STAILQ_FOREACH (source, &parser->definitions->sources, link)
        if (source->section.at.file)
            suggestion_consider(&suggestion, source->section.name, source->section.name);
    parser_error(parser, "there is no [source %.40s]%s", unknown->section.name,
                 parser_hint(parser, &suggestion, ""));
}

/* What can only be checked when all files have been read. */
static void finish_source(struct parser *parser, struct source_def *source)
{
    const struct definitions *definitions = parser->definitions;
    const struct source_kind *kind = source->kind;
    const struct section *shared = kind == &source_topic ? &definitions->mqtt.section
                                   : kind == &source_mpd ? &definitions->mpd.section
                                                         : NULL;

    parser->at =
        source->section.at.file ? source->section.at : STAILQ_FIRST(&source->fields)->used_at;
    if (!kind)
        reject_unknown_source(parser, source);
    else if (!kind->start)
        parser_error(parser, "%s needs %s, and this lcdmux-screens was built without it",
                     kind->name, kind->library);
    else if (kind == &source_topic && !definitions->mqtt.section.at.file)
        parser_error(parser, "a topic needs an [mqtt] section with broker = HOST");
    else if (shared)
        source->section.signature =
            join(parser, source->section.signature, "\n", shared->signature);
}

struct definitions *definitions_parse(const struct screens_file *files, int count, FILE *errors)
{
    struct definitions *definitions = check_alloc(calloc(1, sizeof *definitions));
    struct reader reader = { .parser = { .definitions = definitions, .errors = errors } };
    struct parser *parser = &reader.parser;
    struct source_def *source;

    STAILQ_INIT(&definitions->sources);
    STAILQ_INIT(&definitions->screens);
    definitions->mqtt.section.signature = definitions->mpd.section.signature = "";
    for (int i = 0; i < count; i++)
        read_file(&reader, &files[i]);

    /* A source may only seem to be missing because of an earlier mistake. */
    if (!parser->error_count) {
        STAILQ_FOREACH (source, &definitions->sources, link)
            finish_source(parser, source);
        parser->at = definitions->mqtt.section.at;
        if (definitions->mqtt.announce && !source_topic.start)
            parser_error(parser, "announce needs %s, and this lcdmux-screens was built without it",
                         source_topic.library);
    }
    if (!parser->error_count)
        return definitions;
    definitions_free(definitions);
    return NULL;
}
