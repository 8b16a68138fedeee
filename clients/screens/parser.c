#include "clients/screens/parser.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/fields.h"
#include "clients/screens/format.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/macros.h"

struct block {
    struct block *next;
    alignas(max_align_t) char bytes[];
};

void *parser_alloc(struct parser *parser, size_t size)
{
    struct block *block = check_alloc(calloc(1, sizeof *block + size));

    block->next = parser->definitions->blocks;
    parser->definitions->blocks = block;
    return block->bytes;
}

void *parser_copy(struct parser *parser, const void *bytes, size_t size)
{
    return memcpy(parser_alloc(parser, size + 1), bytes, size);
}

const char *parser_join(struct parser *parser, const char *a, const char *b, const char *c)
{
    char *text = parser_alloc(parser, strlen(a) + strlen(b) + strlen(c) + 1);

    stpcpy(stpcpy(stpcpy(text, a), b), c);
    return text;
}

const char *parser_unquote(struct parser *parser, const char *value)
{
    size_t length = strlen(value);

    if (length > 2 && strchr("\"'", *value) && strchr(value + 1, *value) == value + length - 1)
        return parser_copy(parser, value + 1, length - 2);
    return value;
}

char *parser_lower(struct parser *parser, const char *text)
{
    return text_lower(parser_copy(parser, text, strlen(text)));
}

void definitions_free(struct definitions *definitions)
{
    struct source_def *source;
    struct field *field;

    if (!definitions)
        return;
    STAILQ_FOREACH (source, &definitions->sources, link) {
        STAILQ_FOREACH (field, &source->fields, link)
            free(field->text);
        hash_take_all(&source->fields_by_path);
    }
    hash_take_all(&definitions->sources_by_name);
    hash_take_all(&definitions->screens_by_name);
    for (struct block *block = definitions->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    free(definitions);
}

bool parser_error(struct parser *parser, const char *format, ...)
{
    char cause[512];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (++parser->error_count <= ERRORS_MAX)
        text_print_line(parser->errors, "%s:%d: %s", parser->at.file, parser->at.line, cause);
    return false;
}

const char *parser_hint(struct parser *parser, const struct suggestion *suggestion,
                        const char *otherwise)
{
    if (!suggestion->best)
        return otherwise;

    struct strf hint = strf("; did you mean \"%s\"?", suggestion->best);
    return parser_copy(parser, hint.text, strlen(hint.text));
}

const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

size_t word_length(const char *text)
{
    size_t length = strcspn(text, FIELD_PATH_STOPS);
    const char *dots = memmem(text, length, "..", 2);

    return dots ? (size_t)(dots - text) : length;
}

bool accept_word(const char **cursor, const char *word)
{
    const char *start = skip_blanks(*cursor);
    size_t length = strlen(word);

    if (strncasecmp(start, word, length) != 0 || (word_length(word) && word_length(start + length)))
        return false;
    *cursor = skip_blanks(start + length);
    return true;
}

/* Single quotes, and the curled ones of a word processor, would become part of the text. */
static bool check_quote(struct parser *parser, const char *text)
{
    static const char *const others[] = { "'", "‘", "“", "„" };

    for (size_t i = 0; i < ARRAY_SIZE(others); i++)
        if (strncmp(text, others[i], strlen(others[i])) == 0)
            return parser_error(parser, "text goes between straight double quotes, as in \"none\"");
    return true;
}

const char *parse_text(struct parser *parser, const char **cursor, const char *stops)
{
    const char *start = skip_blanks(*cursor);
    const char *end = *start == '"' ? strchr(start + 1, '"') : start + strcspn(start, stops);

    if (!check_quote(parser, start))
        return NULL;
    if (!end) {
        parser_error(parser, "a quote is not closed");
        return NULL;
    }
    *cursor = end + (*start == '"');
    if (*start == '"')
        start++;
    else
        while (end > start && isblank((unsigned char)end[-1]))
            end--;
    return parser_copy(parser, start, (size_t)(end - start));
}

const char *const *parse_list(struct parser *parser, const char *text)
{
    const char *items[LIST_LENGTH_MAX + 1] = { 0 };
    size_t count = 0;

    do {
        if (count == LIST_LENGTH_MAX) {
            parser_error(parser, "a list has more than %d words", LIST_LENGTH_MAX);
            return NULL;
        }
        if (strchr(",", *skip_blanks(text))) {
            parser_error(parser, "a word is missing; write \"\" for an empty one");
            return NULL;
        }
        if (!(items[count++] = parse_text(parser, &text, ",")))
            return NULL;
    } while (accept_word(&text, ","));

    if (*skip_blanks(text)) {
        parser_error(parser, "expected a comma before \"%.40s\"", skip_blanks(text));
        return NULL;
    }
    return parser_copy(parser, items, (count + 1) * sizeof *items);
}

void parser_add_entry(struct hash_table *table, struct hash_entry *entry, const char *key)
{
    check_alloc(hash_add(table, entry, key) ? entry : NULL);
}

struct source_def *parser_source(struct parser *parser, const char *name)
{
    struct definitions *definitions = parser->definitions;
    const char *key = parser_lower(parser, name);
    struct hash_entry *entry = hash_find(&definitions->sources_by_name, key);

    if (entry)
        return HASH_OWNER(entry, struct source_def, entry);
    if (definitions->sources_by_name.count == SOURCES_MAX) {
        parser_error(parser, "there are more than %d sources", SOURCES_MAX);
        return NULL;
    }

    struct source_def *source = parser_alloc(parser, sizeof *source);
    const struct source_kind *kind = source_kind_find(key);
    source->section = (struct section){ .name = name, .signature = "" };
    source->kind = kind && kind->fields ? kind : NULL;
    source->scale = 1;
    STAILQ_INIT(&source->fields);
    STAILQ_INSERT_TAIL(&definitions->sources, source, link);
    parser_add_entry(&definitions->sources_by_name, &source->entry, key);
    return source;
}

static struct field *find_or_add_field(struct parser *parser, struct source_def *source,
                                       const char *path)
{
    const char *key = parser_lower(parser, path);
    struct field *first = HASH_OWNER(hash_find(&source->fields_by_path, key), struct field, entry);
    struct field *field = fields_find(source, path);

    if (field)
        return field;
    field = parser_alloc(parser, sizeof *field);
    *field = (struct field){ .source = source, .path = path, .used_at = parser->at, .stale = true };
    STAILQ_INSERT_TAIL(&source->fields, field, link);
    if (first) {
        field->other_case = first->other_case;
        first->other_case = field;
    } else {
        parser_add_entry(&source->fields_by_path, &field->entry, key);
    }
    return field;
}

struct field *parser_field(struct parser *parser, struct source_def *source, const char *path)
{
    struct field_use *use = parser_alloc(parser, sizeof *use);

    *use = (struct field_use){ parser->screen->uses, find_or_add_field(parser, source, path),
                               parser->in_condition };
    parser->screen->uses = use;
    return use->field;
}

/* The fields of a built-in source are known before it is read. */
static bool check_built_in(struct parser *parser, const struct source_kind *kind, const char *path)
{
    struct suggestion suggestion = { .word = path };
    const char *const *known = kind->fields;

    for (; *known; known++) {
        if (fnmatch(*known, path, FNM_CASEFOLD) == 0)
            return true;
        suggestion_consider(&suggestion, *known, *known);
    }
    if (!*path)
        return parser_error(parser, "%s needs a field, as in %s.%s", kind->name, kind->name,
                            *kind->fields);
    return parser_error(parser, "%s has no field \"%.40s\"%s", kind->name, path,
                        parser_hint(parser, &suggestion, "; lcdmux-screens(5) lists its fields"));
}

struct field *parse_reference(struct parser *parser, const char **cursor)
{
    const char *start = skip_blanks(*cursor);
    size_t length = word_length(start);
    char *name = parser_copy(parser, start, length);
    char *path = name + strcspn(name, ".");

    if (!check_quote(parser, start))
        return NULL;
    if (path == name || length >= FIELD_PATH_SIZE) {
        parser_error(parser, "expected the name of a source at \"%.40s\"", start);
        return NULL;
    }
    if (*path)
        *path++ = '\0';
    *cursor = start + length;

    struct source_def *source = parser_source(parser, name);
    if (source && source->kind && source->kind->fields &&
        !check_built_in(parser, source->kind, path))
        return NULL;
    if (source && source->kind == &source_sys && fnmatch("temperature*", path, FNM_CASEFOLD) == 0)
        source = parser_source(parser, source_sensors.name);
    return source ? parser_field(parser, source, path) : NULL;
}

bool parse_operand(struct parser *parser, const char **cursor, struct operand *operand)
{
    const char *start = skip_blanks(*cursor);
    const char *dots = strstr(start, "..");
    size_t length = MIN(strcspn(start, " \t"), dots ? (size_t)(dots - start) : SIZE_MAX);
    double number;

    *operand = (struct operand){ .text = parser_copy(parser, start, length) };
    if (value_plain_number(operand->text, &number) || value_time_of_day(operand->text, &number)) {
        *cursor = start + length;
        return true;
    }
    if (!word_length(start) || strchr("0123456789+-.", *start))
        return parser_error(parser,
                            "expected a number such as 21.5, a time such as 06:30, or a field, "
                            "not \"%.40s\"",
                            operand->text);
    return (operand->field = parse_reference(parser, cursor));
}

bool parse_range(struct parser *parser, const char **cursor, struct operand *low,
                 struct operand *high)
{
    if (!parse_operand(parser, cursor, low))
        return false;
    if (!accept_word(cursor, ".."))
        return parser_error(parser, "expected a range with two dots, such as 0..100");
    return parse_operand(parser, cursor, high);
}

/* `text` is what stands between the braces. */
static bool parse_value(struct parser *parser, const char *text, struct piece *piece)
{
    struct operand alternatives[LIST_LENGTH_MAX] = { 0 };
    int count = 0;

    if (accept_word(&text, "gap")) {
        piece->type = PIECE_GAP;
        return !*text || parser_error(parser, "{gap} takes nothing more");
    }
    if (!*skip_blanks(text))
        return parser_error(parser, "{} is empty; write {{ for a brace");
    do {
        if (count == LIST_LENGTH_MAX)
            return parser_error(parser, "a value has more than %d alternatives", LIST_LENGTH_MAX);

        struct operand *next = &alternatives[count++];
        if (*skip_blanks(text) == '"' ? !(next->text = parse_text(parser, &text, ""))
                                      : !(next->field = parse_reference(parser, &text)))
            return false;
    } while (accept_word(&text, "or"));

    piece->type = PIECE_VALUE;
    piece->alternatives = parser_copy(parser, alternatives, (size_t)count * sizeof *alternatives);
    piece->alternative_count = count;
    if (!accept_word(&text, ":") && *skip_blanks(text))
        return parser_error(parser, "expected \"or\", \":\" or \"}\" before \"%.40s\"",
                            skip_blanks(text));
    return format_parse(parser, skip_blanks(text), piece);
}

/* The closing brace, which is the first outside quotes; or NULL. */
static const char *find_closing_brace(const char *text)
{
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        if (*text == '}' && !quoted)
            return text;
    }
    return NULL;
}

/* A single blank between two words belongs to the literal. */
static size_t literal_length(const char *text)
{
    size_t length = strcspn(text, " {");

    while (text[length] == ' ' && !strchr(" {", text[length + 1]))
        length += 1 + strcspn(text + length + 1, " {");
    return length;
}

static bool parse_piece(struct parser *parser, const char **cursor, struct piece *piece)
{
    const char *text = *cursor;

    if (*text != '{') {
        size_t length = *text == ' ' ? strspn(text, " ") : literal_length(text);

        piece->type = *text == ' ' ? PIECE_BLANKS : PIECE_LITERAL;
        piece->text = parser_copy(parser, text, length);
        *cursor += length;
        return true;
    }
    if (text[1] == '{') {
        piece->text = "{";
        *cursor += 2;
        return true;
    }

    const char *end = find_closing_brace(text);
    if (!end)
        return parser_error(parser, "\"%.40s\" lacks its closing %s; write {{ for a brace", text,
                            strchr(text, '}') ? "quote" : "}");
    *cursor = end + 1;
    return parse_value(parser, parser_copy(parser, text + 1, (size_t)(end - text - 1)), piece);
}

bool parse_row(struct parser *parser, const char *text, struct row *row)
{
    struct piece pieces[PIECES_MAX] = { 0 };

    for (row->count = 0; *text; row->count++) {
        if (row->count == PIECES_MAX)
            return parser_error(parser, "a row has more than %d parts", PIECES_MAX);
        if (!parse_piece(parser, &text, &pieces[row->count]))
            return false;
    }
    row->pieces = parser_copy(parser, pieces, (size_t)row->count * sizeof *pieces);
    return true;
}
