#include "clients/screens/condition.h"

#include <string.h>

#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/clock.h"
#include "common/macros.h"

enum argument { NOTHING, WORDS, LIMIT, RANGE };

struct test {
    const char *words[3];
    enum argument argument;

    /* `value` is never NULL: `when_stale` is the result then. */
    bool (*holds)(const struct condition *condition, const char *value);
    bool when_stale;
};

static bool always(const struct condition *condition, const char *value)
{
    (void)condition, (void)value;
    return true;
}

static bool never(const struct condition *condition, const char *value)
{
    return !always(condition, value);
}

static bool is_not_empty(const struct condition *condition, const char *value)
{
    (void)condition;
    return *value;
}

static bool has_changed(const struct condition *condition, const char *value)
{
    (void)value;
    return condition->field->changed_at_ms;
}

static bool is(const struct condition *condition, const char *value)
{
    for (const char *const *word = condition->words; *word; word++)
        if (value_equals(value, *word))
            return true;
    return false;
}

static bool is_not(const struct condition *condition, const char *value)
{
    return !is(condition, value);
}

static bool has(const struct condition *condition, const char *value)
{
    for (const char *const *word = condition->words; *word; word++)
        if (strcasestr(value, *word))
            return true;
    return false;
}

/* Of a date, only the time of day counts. */
static bool read_time_of_day(const char *value, double *seconds)
{
    struct tm local;

    if (value_time_of_day(value, seconds))
        return true;
    if (!value_date(value, &local))
        return false;
    *seconds = (local.tm_hour * 60 + local.tm_min) * 60 + local.tm_sec;
    return true;
}

enum scale { INCOMPARABLE, NUMBERS, TIMES };

/* Reads a value and a limit on the scale that the limit is written in. */
static enum scale read_pair(const char *value, const struct operand *operand, double *number,
                            double *limit)
{
    const char *text = operand_value(operand);

    if (value_number(text, limit))
        return value_number(value, number) ? NUMBERS : INCOMPARABLE;
    return read_time_of_day(text, limit) && read_time_of_day(value, number) ? TIMES : INCOMPARABLE;
}

static bool is_below(const struct condition *condition, const char *value)
{
    double number, limit;

    return read_pair(value, &condition->low, &number, &limit) && number < limit;
}

static bool is_above(const struct condition *condition, const char *value)
{
    double number, limit;

    return read_pair(value, &condition->low, &number, &limit) && number > limit;
}

/* A range of times leaves out its end, so that 23:00..06:30 is over at 06:30. */
static bool is_in(const struct condition *condition, const char *value)
{
    double number, low, high;
    enum scale scale = read_pair(value, &condition->low, &number, &low);

    if (!scale || read_pair(value, &condition->high, &number, &high) != scale)
        return false;
    if (scale == NUMBERS)
        return number >= MIN(low, high) && number <= MAX(low, high);
    return low <= high ? number >= low && number < high : number >= low || number < high;
}

/* The first that matches is taken. */
static const struct test tests[] = {
    { { NULL }, NOTHING, is_not_empty, false },
    { { "changes" }, NOTHING, has_changed, false },
    { { "is", "stale" }, NOTHING, never, true },
    { { "is", "not", "stale" }, NOTHING, always, false },
    { { "is", "not" }, WORDS, is_not, false },
    { { "is" }, WORDS, is, false },
    { { "has" }, WORDS, has, false },
    { { "<" }, LIMIT, is_below, false },
    { { ">" }, LIMIT, is_above, false },
    { { "in" }, RANGE, is_in, false },
};

static bool accept_test(const char **cursor, const struct test *test)
{
    const char *text = skip_blanks(*cursor);

    for (size_t i = 0; i < ARRAY_SIZE(test->words) && test->words[i]; i++)
        if (!accept_word(&text, test->words[i]))
            return false;
    /* There is no <= or >=. */
    if (*text == '=' || (test->argument == NOTHING && *text))
        return false;
    *cursor = text;
    return true;
}

/* "x is on and y is off" would otherwise be a test for the words "on and y is off". */
static bool check_one_test(struct parser *parser, const char *text)
{
    if (!strchr(text, '"') && (strcasestr(text, " and ") || strcasestr(text, " or ")))
        return parser_error(parser, "a \"when\" line has one test. For \"and\" add a line, for "
                                    "\"or\" write \"is A, B\", and for the word itself use quotes");
    return true;
}

/* These tests would be read without complaint, and then never do what was meant. */
static bool check_words(struct parser *parser, const char *text, const struct condition *condition)
{
    if (strchr("<>", *text) || (accept_word(&text, "in") && strstr(text, "..")))
        return parser_error(parser, "<, > and \"in\" come straight after the field, as in x > 5");
    if (condition->test->holds != is || condition->field->source->kind == &source_mpd)
        return true;
    for (const char *const *word = condition->words; *word; word++)
        if (value_means_none(*word))
            return parser_error(parser, "\"%s\" counts as no value; write \"is stale\"", *word);
    return true;
}

static bool check_limits(struct parser *parser, const struct condition *condition)
{
    const struct field *field = condition->field;
    double low, high;
    bool has_low = value_plain_number(condition->low.text, &low);
    bool has_high = value_plain_number(condition->high.text, &high);

    if ((has_low || has_high) && field->source->kind == &source_time && !*field->path)
        return parser_error(parser, "a time of day needs its minutes, as in 23:00");
    if (has_low && has_high && low > high)
        return parser_error(parser, "a range of numbers begins with its lower end; only times can "
                                    "cross midnight, as in time in 23:00..06:00");
    return true;
}

static bool parse_argument(struct parser *parser, const char *text, struct condition *condition)
{
    enum argument argument = condition->test->argument;

    if (argument == WORDS)
        return (condition->words = parse_list(parser, text)) &&
               check_words(parser, text, condition);
    if (argument == LIMIT && !parse_operand(parser, &text, &condition->low))
        return false;
    if (argument == RANGE && !parse_range(parser, &text, &condition->low, &condition->high))
        return false;
    text = skip_blanks(text);
    if (*text)
        return parser_error(parser, "expected the end of the line before \"%.40s\"", text);
    return check_limits(parser, condition);
}

bool condition_parse(struct parser *parser, const char *text, struct condition *condition)
{
    if (*text == '{')
        return parser_error(parser, "a \"when\" line names its value without braces");
    if (!check_one_test(parser, text) || !(condition->field = parse_reference(parser, &text)))
        return false;
    text = skip_blanks(text);

    struct suggestion suggestion = { .word = parser_copy(parser, text, word_length(text)) };
    for (const struct test *test = tests; test < tests + ARRAY_SIZE(tests); test++) {
        condition->test = test;
        if (accept_test(&text, test))
            return parse_argument(parser, text, condition);
        if (*test->words && word_length(*test->words))
            suggestion_consider(&suggestion, *test->words, *test->words);
    }
    return parser_error(
        parser, "unknown test \"%.40s\"%s", text,
        parser_hint(parser, &suggestion, "; expected is, is not, has, <, >, in or changes"));
}

uint64_t conditions_hold_until(const struct screen_def *screen, uint64_t hold_ms)
{
    uint64_t until_ms = NEVER;

    for (int i = 0; i < screen->condition_count; i++) {
        const struct condition *condition = &screen->conditions[i];
        const char *value = field_value(condition->field);

        if (!(value ? condition->test->holds(condition, value) : condition->test->when_stale))
            return 0;
        if (condition->test->holds == has_changed)
            until_ms = MIN(until_ms, condition->field->changed_at_ms + hold_ms);
    }
    return until_ms;
}
