#include "clients/screens/language/expression.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/screens/language/lexer.h"
#include "clients/screens/language/respell.h"
#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

/* Those of a long sum are as deep in its tree. */
enum { OPERANDS_MAX = 256 };

/* The state of reading one expression. */
struct scan {
    struct parser *parser;
    const char *at;
    bool colon_ends;
    int depth; /* of parentheses */
    int operand_count;
};

static struct expression *new_node(struct scan *scan, enum expression_type type, const char *start,
                                   const struct expression *left, const struct expression *right)
{
    struct parser *parser = scan->parser;
    struct expression *node = parser_alloc(parser, sizeof *node);
    int field_count = parser->program->field_count;

    node->type = type;
    node->text = parser_copy(parser, start, MIN((size_t)(scan->at - start), PATH_SIZE));
    node->at = parser->at;
    node->fields = (struct field_range){ left ? left->fields.first : field_count, field_count };
    node->uses_item = (left && left->uses_item) || (right && right->uses_item);
    node->left = left;
    node->right = right;
    return node;
}

/* A path may hold parentheses, but within a group one that it did not open ends it. */
static size_t operand_length(const struct scan *scan, const char *start)
{
    size_t length = word_length(start);
    int open = 0;

    for (size_t i = 0; scan->depth && i < length; i++) {
        if (start[i] == ')' && !open)
            return i;
        open += (start[i] == '(') - (start[i] == ')');
    }
    return length;
}

/* Literals */

struct value literal_of(const char *text)
{
    struct value value = value_of_text(text);

    if (value.kind == VALUE_MISSING) {
        value = value_of_text("");
        value.text = text;
    }
    value.is_literal = true;
    return value;
}

/* Whether it is a number, one with a unit of size or time, or a time of day. */
static bool is_valid_literal(const struct value *value)
{
    const char *unit = value->text + strspn(value->text, DIGITS "+-.");
    double number;

    if (value->kind == VALUE_NUMBER)
        return number_read_plain(value->text, &number) || *unit == 'x';
    if (value->kind == VALUE_TIME || value->unit == &unit_clock)
        return isnan(value->date);

    /* 10k would be 10240. */
    bool is_letter_of_size = value->unit->quantity == QUANTITY_SIZE && !unit[1];
    return value->unit->quantity && !(is_letter_of_size && islower((unsigned char)*unit));
}

static const struct expression *parse_number(struct scan *scan, const char *start)
{
    struct parser *parser = scan->parser;
    size_t length = operand_length(scan, start);

    while ((start[length] == ',' || (start[length] == ':' && (!scan->colon_ends || scan->depth))) &&
           isdigit((unsigned char)start[length + 1]))
        length += 1 + operand_length(scan, start + length + 1);
    scan->at = start + length;

    struct expression *node = new_node(scan, EXPRESSION_LITERAL, start, NULL, NULL);
    struct value *value = &node->literal;
    *value = literal_of(node->text);
    if (!is_valid_literal(value)) {
        const char *meant = value->kind == VALUE_TIME
                                ? parser_printf(parser, "\"%s\"", node->text)
                                : respell(&parser->program->arena, parser->program, node->text);

        parser_error(parser,
                     "expected a number such as 21.5, 500M or 2h, a time such as 06:30, or a "
                     "field, not \"%.40s\"%s",
                     node->text, meant ? parser_printf(parser, "; did you mean %s?", meant) : "");
        return NULL;
    }

    /* So that x * 2h is in seconds. */
    if (value->kind == VALUE_TEXT && value->unit->quantity == QUANTITY_SIZE) {
        value->number *= value->unit->bytes;
        value->unit = &unit_bytes;
    } else if (value->kind == VALUE_TEXT) {
        value->number *= value->unit->seconds;
        value->unit = &unit_seconds;
    }
    return node;
}

static const struct expression *parse_quoted(struct scan *scan, const char *start)
{
    const char *text = read_text_until(scan->parser, &scan->at, "");

    if (!text)
        return NULL;

    struct expression *node = new_node(scan, EXPRESSION_LITERAL, start, NULL, NULL);
    node->literal = literal_of(text);
    return node;
}

/* Fields */

static void reject_unknown_source(struct parser *parser, const char *name, const char *word,
                                  bool may_be_text)
{
    struct program *program = parser->program;
    struct suggestion suggestion = { .word = name };

    if (parser->has_bad_section) {
        parser->error_count++;
        return;
    }
    suggestion_consider(&suggestion, "gap", "gap");
    for (const struct source_type *const *type = parser->types; *type; type++) {
        for (const char *const *field = (*type)->fields; field && *field; field++) {
            suggestion_consider(&suggestion, (*type)->name, (*type)->name);
            if (strcasecmp(*field, name) == 0)
                suggestion_consider(&suggestion, *field,
                                    parser_printf(parser, "%s.%s", (*type)->name, *field));
        }
    }
    for (int i = 0; i < program->source_count; i++)
        suggestion_consider(&suggestion, program->sources[i]->section.name,
                            program->sources[i]->section.name);

    const char *meant = respell(&program->arena, program, word);
    if (meant)
        suggestion.best = meant;
    else if (parser->in_list && !may_be_text && !(suggestion.best && suggestion.distance))
        suggestion.best = parser_printf(parser, ".%s", word);
    parser_error(parser, "there is no [source %.40s]%s", name,
                 parser_hint(parser, &suggestion, may_be_text ? "; plain text needs quotes" : ""));
}

/* The fields of a built-in source are known before it is read. */
static bool check_built_in(struct parser *parser, const struct source_type *type, const char *path,
                           const char *word)
{
    struct suggestion suggestion = { .word = path };

    if (type->missing_library)
        return parser_error(parser, "%s needs %s, and this lcdmux-screens was built without it",
                            type->name, type->missing_library);
    for (const char *const *known = type->fields; *known; known++) {
        if (fnmatch(*known, path, FNM_CASEFOLD) == 0)
            return true;
        suggestion_consider(&suggestion, *known, *known);
    }
    if (!*path)
        return parser_error(parser, "%s needs a field, as in %s.%s", type->name, type->name,
                            *type->fields);

    const char *meant = respell(&parser->program->arena, parser->program, word);
    if (meant)
        suggestion.best = meant;
    return parser_error(parser, "%s has no field \"%.40s\"%s", type->name, path,
                        parser_hint(parser, &suggestion, "; lcdmux-screens(5) lists its fields"));
}

/* One that has a section, or is built in; or NULL. */
static struct source_def *find_source(struct parser *parser, const char *word)
{
    char *name = parser_copy(parser, word, MIN(strcspn(word, "."), word_length(word)));
    const char *key = parser_lower(parser, name);
    const struct source_type *type = parser_find_type(parser, key);

    if (type && type->fields)
        return parser_add_source(parser, name);
    return program_find_source(parser->program, key);
}

static void add_field(struct parser *parser, struct expression *node)
{
    struct program *program = parser->program;

    program->fields = array_grow(program->fields, program->field_count, sizeof *program->fields);
    program->fields[program->field_count++] =
        (struct field){ node->source, node->path, parser->in_condition, .needs_seconds = true };
    node->fields.end = program->field_count;
}

static const struct expression *parse_field(struct scan *scan, const char *start)
{
    struct parser *parser = scan->parser;
    size_t length = operand_length(scan, start);

    if (!check_quote(parser, start))
        return NULL;
    if (!length || length >= PATH_SIZE) {
        parser_error(parser, "expected the name of a source at \"%.40s\"", start);
        return NULL;
    }
    scan->at = start + length;

    struct expression *node = new_node(scan, EXPRESSION_FIELD, start, NULL, NULL);
    size_t name_length = strcspn(node->text, ".");
    node->path = node->text + name_length + (name_length < length);
    node->source = find_source(parser, node->text);
    if (!node->source) {
        bool may_be_text = !*node->path && (scan->operand_count > 1 || parser->in_condition);

        reject_unknown_source(parser, parser_copy(parser, start, name_length), node->text,
                              may_be_text);
        return NULL;
    }
    if (source_is_built_in(node->source)) {
        const struct source_type *type = node->source->type;

        if (!check_built_in(parser, type, node->path, node->text))
            return NULL;
        if (type->part && fnmatch(type->part_pattern, node->path, FNM_CASEFOLD) == 0)
            node->source = parser_add_source(parser, type->part->name);
    }
    if (node->source)
        add_field(parser, node);
    return node->source ? node : NULL;
}

static const struct expression *parse_item(struct scan *scan, const char *start)
{
    scan->at = start + MAX(operand_length(scan, start), 1);

    struct expression *node = new_node(scan, EXPRESSION_ITEM, start, NULL, NULL);
    if (!scan->parser->in_list) {
        parser_error(scan->parser,
                     "%.40s is in a list's item, so it belongs after \"each = LIST\" or in where "
                     "or sort; elsewhere name its source, as in NAME%.40s",
                     node->text, node->text[1] ? node->text : "");
        return NULL;
    }
    node->path = node->text + 1;
    node->uses_item = true;
    return node;
}

/* Operators */

static const struct expression *parse_alternatives(struct scan *scan);
static const struct expression *parse_operand(struct scan *scan);

static const struct expression *parse_group(struct scan *scan, const char *start)
{
    if (scan->depth == PARENTHESES_MAX) {
        parser_error(scan->parser, "parentheses are nested more than %d deep", PARENTHESES_MAX);
        return NULL;
    }
    scan->at = start + 1;
    scan->depth++;

    const struct expression *inner = parse_alternatives(scan);
    scan->depth--;
    scan->at = skip_blanks(scan->at);
    if (!inner || text_accept(&scan->at, ")"))
        return inner;
    if (expect_end(scan->parser, scan->at, "an operator or )"))
        parser_error(scan->parser, "a ( is not closed");
    return NULL;
}

/* `count` may be a source's name, so it counts only before an operand. */
static bool accept_count(struct scan *scan)
{
    const char *next = scan->at;

    if (!accept_word(&next, "count") || !word_length(next) || strchr("+-*/)", *next))
        return false;

    struct strf word = strf("%.*s", (int)word_length(next), next);
    if (text_is_one_of(text_lower(word.text), strlen(word.text),
                       "or is has in includes changes arrives ascending descending"))
        return false;
    scan->at = next;
    return true;
}

static const struct expression *parse_count(struct scan *scan, const char *start)
{
    const struct expression *list = parse_operand(scan);

    if (!list)
        return NULL;
    expression_is_list(scan->parser, list);
    return new_node(scan, EXPRESSION_COUNT, start, list, NULL);
}

static const struct expression *parse_operand(struct scan *scan)
{
    const char *start = skip_blanks(scan->at);
    bool is_fraction = *start == '.' && isdigit((unsigned char)start[1]) && !scan->parser->in_list;

    if (++scan->operand_count > OPERANDS_MAX) {
        parser_error(scan->parser, "an expression has more than %d operands", OPERANDS_MAX);
        return NULL;
    }
    if (*start == '"')
        return parse_quoted(scan, start);
    if (is_fraction || (*start && strchr(DIGITS "+-", *start)))
        return parse_number(scan, start);
    if (*start == '.')
        return parse_item(scan, start);
    if (*start == '(' && !find_source(scan->parser, start))
        return parse_group(scan, start);
    return accept_count(scan) ? parse_count(scan, start) : parse_field(scan, start);
}

/* `operators` has two for each level of precedence, the loosest first. */
static const struct expression *parse_operations(struct scan *scan, const char *const *operators)
{
    if (!*operators)
        return parse_operand(scan);

    const char *start = skip_blanks(scan->at);
    const struct expression *left = parse_operations(scan, operators + 1);
    if (!left)
        return NULL;
    for (;;) {
        char sign = accept_operator(&scan->at, *operators);
        if (!sign)
            return left;

        const struct expression *right = parse_operations(scan, operators + 1);
        if (!right)
            return NULL;

        struct expression *node = new_node(scan, EXPRESSION_OPERATOR, start, left, right);
        node->sign = sign;
        left = node;
    }
}

static const struct expression *parse_alternatives(struct scan *scan)
{
    static const char *const operators[] = { "+-", "*/", NULL };
    const char *start = skip_blanks(scan->at);
    const struct expression *left = parse_operations(scan, operators);

    while (left && accept_word(&scan->at, "or")) {
        const struct expression *right = parse_operations(scan, operators);

        left = right ? new_node(scan, EXPRESSION_OR, start, left, right) : NULL;
    }
    return left;
}

static const struct expression *parse_whole(struct parser *parser, const char **cursor,
                                            bool colon_ends)
{
    struct scan scan = { .parser = parser, .at = *cursor, .colon_ends = colon_ends };
    const struct expression *expression = parse_alternatives(&scan);

    *cursor = scan.at;
    return expression;
}

const struct expression *parse_expression(struct parser *parser, const char **cursor)
{
    return parse_whole(parser, cursor, false);
}

const struct expression *parse_expression_in_row(struct parser *parser, const char **cursor)
{
    return parse_whole(parser, cursor, true);
}

bool parse_range(struct parser *parser, const char **cursor, const struct expression **low,
                 const struct expression **high)
{
    *low = parse_expression(parser, cursor);
    if (!*low)
        return false;
    if (!accept_word(cursor, ".."))
        return parser_error(parser, "expected a range with two dots, such as 0..100");
    *high = parse_expression(parser, cursor);
    return *high;
}

void expression_needs_only_minutes(struct parser *parser, const struct expression *expression)
{
    if (expression->type == EXPRESSION_FIELD)
        parser->program->fields[expression->fields.first].needs_seconds = false;
    if (expression->type == EXPRESSION_OR) {
        expression_needs_only_minutes(parser, expression->left);
        expression_needs_only_minutes(parser, expression->right);
    }
}

void expression_is_list(struct parser *parser, const struct expression *expression)
{
    if (expression->type == EXPRESSION_FIELD)
        parser->program->fields[expression->fields.first].is_list = true;
    if (expression->type == EXPRESSION_OR) {
        expression_is_list(parser, expression->left);
        expression_is_list(parser, expression->right);
    }
}
