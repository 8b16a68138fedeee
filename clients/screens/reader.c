/*
 * The lines of a screens file: sections, and the checks that need all files. Keys are read by
 * keys.c, rows and references by parser.c, formats by format.c and tests by condition.c.
 *
 * A line that cannot be read may hold a secret, so errors quote keys but not whole lines.
 */
#include "clients/screens/reader.h"

#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/macros.h"
#include "common/text_file.h"

#define NO_BREAK_SPACE "\u00A0"

enum { NAME_LENGTH_MAX = 40 };

const char *const section_names[] = {
    [SOURCE] = "source", [SCREEN] = "screen", [MQTT] = "mqtt", [MPD] = "mpd"
};

/* Sections */

/* A section with a mistake is not checked as a whole, since that would only repeat the mistake. */
static void end_section(struct reader *reader)
{
    struct parser *parser = &reader->parser;
    const struct mqtt_def *mqtt = &parser->definitions->mqtt;
    struct location here = parser->at;

    if (reader->type < NO_SECTION && parser->error_count == reader->errors_before) {
        parser->at = reader->section->at;
        if (reader->type == SOURCE)
            keys_check_source(reader, (struct source_def *)reader->section);
        else if (reader->type == SCREEN && !parser->screen->row_count)
            parser_error(parser, "screen %s has no rows; write each between bars, as |Hello|",
                         reader->section->name);
        else if (reader->type == MQTT && !*mqtt->broker.name)
            parser_error(parser, "[mqtt] needs broker = HOST");
        else if (reader->type == MQTT && mqtt->keys && !mqtt->announce)
            parser_error(parser, "keys needs announce = NAME, since they go to Home Assistant");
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

    const char *name = parser_unquote(parser, text);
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
    return keys_read(reader, text_lower(line), trim(mark + 1));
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

    parser->at = (struct location){ parser_join(parser, file->path, "", ""), 0 };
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
    for (const struct source_kind *const *kind = source_kinds; *kind; kind++) {
        for (const char *const *field = (*kind)->fields; field && *field; field++) {
            suggestion_consider(&suggestion, (*kind)->name, (*kind)->name);
            if (strcasecmp(*field, suggestion.word) == 0)
                suggestion_consider(&suggestion, *field,
                                    parser_join(parser, (*kind)->name, ".", *field));
        }
    }
    STAILQ_FOREACH (source, &parser->definitions->sources, link)
        if (source->section.at.file)
            suggestion_consider(&suggestion, source->section.name, source->section.name);
    parser_error(
        parser, "there is no [source %.40s]%s", unknown->section.name,
        parser_hint(parser, &suggestion,
                    STAILQ_FIRST(&unknown->fields)->required ? "" : "; plain text needs quotes"));
}

/* They are read apart from the rest of sys, but its section counts for them too. */
static void add_sensors(struct parser *parser, const struct source_def *sys)
{
    struct source_def *sensors = parser_source(parser, source_sensors.name);

    if (sensors) {
        sensors->section = sys->section;
        sensors->every_ms = sys->every_ms;
    }
}

/* What can only be checked when all files have been read. */
static void finish_source(struct parser *parser, struct source_def *source)
{
    const struct definitions *definitions = parser->definitions;
    const struct source_kind *kind = source->kind;
    const struct section *shared = kind == &source_topic ? &definitions->mqtt.section
                                   : kind == &source_mpd ? &definitions->mpd.section
                                                         : NULL;

    if (source->section.at.file)
        parser->at = source->section.at;
    else if (!STAILQ_EMPTY(&source->fields))
        parser->at = STAILQ_FIRST(&source->fields)->used_at;
    if (!kind)
        reject_unknown_source(parser, source);
    else if (!kind->start)
        parser_error(parser, "%s needs %s, and this lcdmux-screens was built without it",
                     kind->name, kind->library);
    else if (kind == &source_topic && !definitions->mqtt.section.at.file)
        parser_error(parser, "a topic needs an [mqtt] section with broker = HOST");
    else if (kind == &source_sys)
        add_sensors(parser, source);
    else if (shared)
        source->section.signature =
            parser_join(parser, source->section.signature, "\n", shared->signature);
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
