#include "clients/screens/language/condition.h"

#include <string.h>

#include "clients/screens/language/expression.h"
#include "clients/screens/language/lexer.h"
#include "clients/screens/values/date.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

enum argument { NOTHING, HISTORY, WORDS, LIMIT, RANGE };

struct test_form {
    const char *words[3];
    enum argument argument;
    enum test test;
    bool is_negated;
};

/* The first that matches is taken. */
static const struct test_form forms[] = {
    { { NULL }, NOTHING, TEST_HAS_VALUE, false },
    { { "changes" }, HISTORY, TEST_CHANGES, false },
    { { "arrives" }, HISTORY, TEST_ARRIVES, false },
    { { "is", "stale" }, NOTHING, TEST_IS_STALE, false },
    { { "is", "not", "stale" }, NOTHING, TEST_IS_STALE, true },
    { { "is", "not" }, WORDS, TEST_IS, true },
    { { "is" }, WORDS, TEST_IS, false },
    { { "has", "not" }, WORDS, TEST_HAS, true },
    { { "has" }, WORDS, TEST_HAS, false },
    { { "includes" }, WORDS, TEST_INCLUDES, false },
    { { "=" }, LIMIT, TEST_EQUAL, false },
    { { "!=" }, LIMIT, TEST_EQUAL, true },
    { { "<=" }, LIMIT, TEST_AT_MOST, false },
    { { ">=" }, LIMIT, TEST_AT_LEAST, false },
    { { "<" }, LIMIT, TEST_BELOW, false },
    { { ">" }, LIMIT, TEST_ABOVE, false },
    { { "in" }, RANGE, TEST_IN, false },
};

/* What other languages write. */
static const char *const foreign_forms[][2] = {
    { "==", "=" }, { "<>", "!=" }, { "=<", "<=" }, { "=>", ">=" }, { "contains", "has" },
};

static bool accept_form(const char **cursor, const struct test_form *form)
{
    const char *text = skip_blanks(*cursor);

    for (size_t i = 0; i < ARRAY_SIZE(form->words) && form->words[i]; i++)
        if (!accept_word(&text, form->words[i]))
            return false;
    if (form->argument <= HISTORY && *text)
        return false;

    /* "has not" alone looks for the word "not". */
    if (form->test == TEST_HAS && form->is_negated && strchr(",", *text))
        return false;
    *cursor = text;
    return true;
}

static bool reject_second_test(struct parser *parser, const char *key)
{
    return parser_error(parser,
                        "a \"%s\" line has one test. For \"and\" add a line, for \"or\" write "
                        "\"is A, B\", and for the word itself use quotes",
                        key);
}

/* This test would be read without complaint, and then never do what was meant. */
static bool check_word(struct parser *parser, const struct condition *condition, const char *word,
                       bool is_quoted)
{
    const struct source_def *source = condition->subject->source;
    size_t name_length = strcspn(word, ".");
    struct strf name = strf("%.*s", (int)name_length, word);

    if (condition->test != TEST_IS)
        return true;
    if (!is_quoted && word[name_length] &&
        program_find_source(parser->program, text_lower(name.text)))
        parser_warn(parser, "\"is\" takes %.40s as a word; to compare with that field, use %s",
                    word, condition->is_negated ? "!=" : "=");
    if (condition->is_negated || (source && source_is_built_in(source)) ||
        !text_is_one_of(word, strlen(word), "unknown unavailable"))
        return true;
    return parser_error(parser, "\"%s\" counts as no value; write \"is stale\"", word);
}

static bool parse_words(struct parser *parser, const char *key, const char *text,
                        struct condition *condition)
{
    const char *after_in = text;

    if (!strchr(text, '"') && (strcasestr(text, " and ") || strcasestr(text, " or ")))
        return reject_second_test(parser, key);
    if ((*text && strchr("<>=", *text)) || (accept_word(&after_in, "in") && strstr(text, "..")))
        return parser_error(parser, "<, > and \"in\" come straight after the field, as in x > 5");

    const char *const *words = read_words(parser, text);
    if (!words)
        return false;
    while (words[condition->word_count])
        condition->word_count++;

    struct value *values = parser_alloc(parser, (size_t)condition->word_count * sizeof *values);
    for (int i = 0; i < condition->word_count; i++) {
        values[i] = literal_of(words[i]);
        if (!check_word(parser, condition, words[i], strchr(text, '"')))
            return false;
    }
    condition->words = values;
    return true;
}

static bool is_literal_number(const struct expression *expression)
{
    return expression && expression->type == EXPRESSION_LITERAL &&
           expression->literal.kind == VALUE_NUMBER;
}

static bool is_whole_minute(const struct expression *expression)
{
    return !expression || (expression->type == EXPRESSION_LITERAL &&
                           expression->literal.time_of_day % MINUTE_S == 0);
}

static bool check_limits(struct parser *parser, const struct condition *condition)
{
    const struct expression *subject = condition->subject;
    const struct expression *low = condition->low;
    const struct expression *high = condition->high;

    /* The only built-in source that has a value of its own is the clock. */
    bool is_clock = subject->source && source_is_built_in(subject->source) && !*subject->path;
    if (is_clock && (is_literal_number(low) || is_literal_number(high)))
        return parser_error(parser, "a time of day needs its minutes, as in 23:00");
    if (is_literal_number(low) && is_literal_number(high) &&
        low->literal.number > high->literal.number)
        return parser_error(parser, "a range of numbers begins with its lower end; only times can "
                                    "cross midnight, as in time in 23:00..06:00");
    return true;
}

static bool parse_limits(struct parser *parser, const char *key, const char *text,
                         struct condition *condition, enum argument argument)
{
    if (argument == RANGE && !parse_range(parser, &text, &condition->low, &condition->high))
        return false;
    if (argument == LIMIT)
        condition->low = parse_expression(parser, &text);
    if (!condition->low)
        return false;

    /* As in "x > 5 or y". */
    const struct expression *last = condition->high ? condition->high : condition->low;
    bool has_useless_or = last->type == EXPRESSION_OR &&
                          (last->left->type == EXPRESSION_LITERAL || *skip_blanks(text));
    if (has_useless_or || accept_word(&text, "and"))
        return reject_second_test(parser, key);
    return expect_end(parser, text, "the end of the line") && check_limits(parser, condition);
}

static bool reject_test(struct parser *parser, const char *key, const char *text)
{
    struct suggestion suggestion = { .word = parser_copy(parser, text, word_length(text)) };

    if (accept_word(&text, "and"))
        return reject_second_test(parser, key);
    if (strchr("+-*/", *text))
        return expect_end(parser, text, "a test");
    for (size_t i = 0; i < ARRAY_SIZE(forms); i++)
        if (*forms[i].words && word_length(*forms[i].words))
            suggestion_consider(&suggestion, *forms[i].words, *forms[i].words);
    for (size_t i = 0; i < ARRAY_SIZE(foreign_forms); i++)
        if (accept_word(&(const char *){ text }, foreign_forms[i][0]))
            suggestion.best = foreign_forms[i][1];
    return parser_error(parser, "unknown test \"%.40s\"%s", text,
                        parser_hint(parser, &suggestion,
                                    "; expected is, has, includes, =, !=, <, <=, >, >=, in, "
                                    "changes or arrives"));
}

static const struct test_form *find_form(const char **cursor)
{
    for (size_t i = 0; i < ARRAY_SIZE(foreign_forms); i++)
        if (accept_word(&(const char *){ *cursor }, foreign_forms[i][0]))
            return NULL;
    for (size_t i = 0; i < ARRAY_SIZE(forms); i++)
        if (accept_form(cursor, &forms[i]))
            return &forms[i];
    return NULL;
}

static bool parse_test(struct parser *parser, const char *key, const char *text,
                       struct condition *condition)
{
    if (*text == '{')
        return parser_error(parser, "a \"%s\" line names its value without braces", key);
    condition->subject = parse_expression(parser, &text);
    if (!condition->subject)
        return false;

    const struct test_form *form = find_form(&text);
    if (!form)
        return reject_test(parser, key, skip_blanks(text));
    condition->test = form->test;
    condition->is_negated = form->is_negated;
    switch (form->argument) {
    case HISTORY:
        condition->history = parser_add_history(parser, condition->subject, *form->words);
        return condition->history;
    case WORDS:
        return parse_words(parser, key, text, condition);
    case LIMIT:
    case RANGE:
        return parse_limits(parser, key, text, condition, form->argument);
    default:
        return true;
    }
}

bool parse_condition(struct parser *parser, const char *key, const char *text)
{
    struct condition *condition = parser_alloc(parser, sizeof *condition);

    if (parser->condition_count++ == CONDITIONS_MAX)
        return parser_error(parser, "a %s has more than %d \"%s\" lines",
                            section_names[parser->type], CONDITIONS_MAX, key);
    parser->in_condition = true;

    bool ok = parse_test(parser, key, text, condition);
    parser->in_condition = false;
    if (!ok)
        return false;
    if (is_whole_minute(condition->low) && is_whole_minute(condition->high))
        expression_needs_only_minutes(parser, condition->subject);
    condition->next = parser->section->conditions;
    parser->section->conditions = condition;
    return true;
}
