/*
 * The lines of the files. They are gone through twice: first for the names of the sources, since a
 * source may be used before its section, and then for everything.
 *
 * A line that cannot be read may hold a secret, so errors quote keys but not whole lines.
 */
#include "clients/screens/language/parse.h"

#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/language/lexer.h"
#include "clients/screens/language/link.h"
#include "clients/screens/language/sections.h"
#include "clients/screens/language/settings.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"
#include "common/text_file.h"

#define NO_BREAK_SPACE "\u00A0"

/* `line` is trimmed UTF-8, no comment, and the function's to change and to keep. */
typedef bool line_fn(struct parser *parser, char *line);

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

/* Outside rows, a no-break space is a blank that was copied from a web page. */
static void replace_no_break_spaces(char *text)
{
    char *out = text;

    for (const char *in = text; *in;) {
        if (text_accept(&in, NO_BREAK_SPACE))
            *out++ = ' ';
        else
            *out++ = *in++;
    }
    *out = '\0';
}

/* What stands between the brackets, or NULL. A menu's label may hold brackets itself. */
static const char *take_heading(struct parser *parser, char *line)
{
    bool may_hold_brackets = accept_word(&(const char *){ line + 1 }, "menu") ||
                             accept_word(&(const char *){ line + 1 }, "glyph");
    char *bracket = may_hold_brackets ? strrchr(line, ']') : strchr(line, ']');

    if (!bracket || bracket[1]) {
        parser_error(parser, "a section's line must end with ], and nothing may follow");
        return NULL;
    }
    *bracket = '\0';
    return trim(line + 1);
}

static bool declare_line(struct parser *parser, char *line)
{
    const char *heading = take_heading(parser, line);

    if (!heading || !declare_section(parser, heading))
        parser->has_bad_section = true;
    return true;
}

/* A section with a mistake is not checked as a whole, since that would only repeat the mistake. */
static void close_section(struct parser *parser)
{
    if (parser->type < SECTION_NONE && parser->error_count == parser->errors_before_section)
        end_section(parser);
    parser->type = SECTION_BAD;
    parser->errors_before_section = parser->error_count;
}

static bool read_row(struct parser *parser, char *line)
{
    size_t length = strlen(line);

    if (length < 2 || line[length - 1] != '|')
        return parser_error(parser, "a row must end with |, and nothing may follow that");
    line[length - 1] = '\0';
    return add_row(parser, line + 1);
}

static bool read_setting(struct parser *parser, char *line)
{
    char *value = line;
    char *name = trim(strsep(&value, "="));
    const char *key = name;
    bool is_binding = accept_word(&key, "on") && *key;

    if (!value || !*name || (name[word_length(name)] && !is_binding))
        return parser_error(parser, "expected KEY = VALUE, a [section], a |row| or a # comment");
    if (parser->type == SECTION_NONE)
        return parser_error(parser, "%.40s needs a [source NAME] or [screen NAME] above it", name);
    if (is_binding)
        return parse_binding(parser, key, trim(value));
    return parse_setting(parser, text_lower(name), trim(value));
}

static bool read_line(struct parser *parser, char *line)
{
    if (*line == '[') {
        close_section(parser);

        const char *heading = take_heading(parser, line);
        return heading && begin_section(parser, heading);
    }
    if (parser->type == SECTION_BAD)
        return false;
    return *line == '|' ? read_row(parser, line) : read_setting(parser, line);
}

static void read_raw_line(struct parser *parser, const char *raw, line_fn *read)
{
    bool doubtful = false;
    char *converted = check_alloc(text_file_line_to_utf8(raw, &doubtful));
    char *line = trim(converted);

    if (*line != '|')
        replace_no_break_spaces(line);

    size_t length = strlen(line);
    if (length && *line != '#' && *line != ';' && (read != declare_line || *line == '[')) {
        if (doubtful && *line == '|')
            text_print_line(parser->errors, "%s:%d: warning: this row " TEXT_FILE_DOUBT,
                            parser->at.file, parser->at.line, line);
        if (length > LINE_LENGTH_MAX)
            parser_error(parser, "the line is longer than %d bytes", LINE_LENGTH_MAX);
        else
            read(parser, parser_copy(parser, line, length));
    }
    free(converted);
}

static void read_file(struct parser *parser, const struct screens_file *file, line_fn *read)
{
    const char *slash = strrchr(file->path, '/');
    struct text_file_error error;
    char *text = text_file_decode(file->bytes, file->length, &error);

    parser->at = (struct location){ parser_printf(parser, "%s", file->path), 0 };
    parser->folder =
        slash ? parser_copy(parser, file->path, MAX((size_t)(slash - file->path), 1)) : ".";
    parser->type = SECTION_NONE;
    if (!text) {
        parser->at.line = MAX(error.line, 1);
        parser->has_bad_section = true;
        parser_error(parser, "%s", error.text);
    }
    for (char *rest = text; rest && parser->reported_count < ERRORS_MAX;) {
        parser->at.line++;
        read_raw_line(parser, strsep(&rest, "\n"), read);
    }
    close_section(parser);
    free(text);
}

static struct program *program_new(void)
{
    struct program *program = check_alloc(calloc(1, sizeof *program));

    STAILQ_INIT(&program->histories);
    STAILQ_INIT(&program->screens);
    STAILQ_INIT(&program->menu.entries);
    STAILQ_INIT(&program->lights);
    STAILQ_INIT(&program->glyphs);
    program->mqtt.section.signature = program->mpd.section.signature = "";
    return program;
}

struct program *program_parse(const struct screens_file *files, int count,
                              const struct source_type *const *types, FILE *errors)
{
    struct parser parser = { .program = program_new(), .types = types };
    char *warnings;
    size_t length;

    for (int i = 0; i < count; i++)
        read_file(&parser, &files[i], declare_line);

    parser.error_count = parser.reported_count = parser.errors_before_section = 0;
    parser.errors = errors;
    parser.warnings = check_alloc(open_memstream(&warnings, &length));
    for (int i = 0; i < count; i++)
        read_file(&parser, &files[i], read_line);
    if (!parser.error_count)
        link_program(&parser);
    fclose(parser.warnings);
    parser.program->warnings = parser_copy(&parser, warnings, length);
    free(warnings);

    if (!parser.error_count)
        return parser.program;
    program_free(parser.program);
    return NULL;
}
