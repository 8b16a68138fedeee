#include "clients/screens/evaluation/tests.h"

#include <ctype.h>
#include <string.h>

#include "clients/screens/evaluation/evaluate.h"
#include "clients/screens/values/compare.h"
#include "common/clock.h"
#include "common/macros.h"

enum result { FAILS, HOLDS, LACKS_SOURCE };

static enum result result_of_missing(const struct scope *scope, const struct expression *expression,
                                     const struct value *missing)
{
    scope_report(scope, expression, missing, false);
    return missing->absence <= ABSENCE_NO_READING ? LACKS_SOURCE : FAILS;
}

/* A record that shows as a line counts as that line. */
static struct value evaluate_subject(const struct scope *scope, const struct expression *subject)
{
    struct value value = evaluate(scope, subject);

    return value.kind == VALUE_RECORD && value.own ? evaluate_scalar(scope, subject) : value;
}

/* Of alternatives any may hold, although `or` would stop at a first that is false. */
static enum result has_value(const struct scope *scope, const struct expression *subject)
{
    if (subject->type == EXPRESSION_OR) {
        enum result left = has_value(scope, subject->left);
        enum result right = left == HOLDS ? HOLDS : has_value(scope, subject->right);

        return right == FAILS ? left : right;
    }

    struct value value = evaluate_subject(scope, subject);
    if (value.kind == VALUE_MISSING)
        return result_of_missing(scope, subject, &value);

    bool is_false = value.kind == VALUE_BOOLEAN && strcmp(value.text, "false") == 0;
    return is_false || value_is_empty(&value) ? FAILS : HOLDS;
}

/* A point is part of a word only between two other parts, as in 1.5. */
static bool continues_word(const char *text, const char *at, int direction)
{
    if (*at == '.')
        return (direction > 0 || at > text) && isalnum((unsigned char)at[direction]);
    return isalnum((unsigned char)*at) || (unsigned char)*at >= 0x80 || *at == '_' || *at == '-';
}

static bool has_whole_word(const char *text, const char *word)
{
    size_t length = strlen(word);

    for (const char *at = text; *at && length; at++) {
        bool begins_word = at == text || !continues_word(text, at - 1, -1);

        if (begins_word && strncasecmp(at, word, length) == 0 &&
            !continues_word(text, at + length, 1))
            return true;
    }
    return false;
}

static bool matches_word(enum test test, const struct value *value, const struct value *word)
{
    struct strf buffer;

    for (int i = 0; value->kind == VALUE_LIST && i < value->count; i++) {
        struct value item = value_scalar(value->members[i]);

        if (value_is_word(&item, word))
            return true;
    }

    const char *text = value->kind == VALUE_LIST ? NULL : value_text(value, &buffer);
    if (!text)
        return false;
    if (test == TEST_IS)
        return value_is_word(value, word);
    return test == TEST_HAS ? strcasestr(text, word->text) != NULL
                            : has_whole_word(text, word->text);
}

static enum result test_words(const struct scope *scope, const struct condition *condition)
{
    struct value value = evaluate(scope, condition->subject);
    bool matches = false;

    if (value.kind != VALUE_LIST || condition->test != TEST_INCLUDES)
        value = evaluate_scalar(scope, condition->subject);
    if (value.kind == VALUE_MISSING)
        return result_of_missing(scope, condition->subject, &value);
    for (int i = 0; i < condition->word_count; i++)
        matches = matches || matches_word(condition->test, &value, &condition->words[i]);
    return matches != condition->is_negated ? HOLDS : FAILS;
}

static void check_limit(const struct scope *scope, const struct condition *condition,
                        const struct value *value, const struct value *limit)
{
    bool has_size_unit = value->unit->quantity == QUANTITY_SIZE && value->unit->bytes > 1;

    if (has_size_unit && limit->unit == &unit_none && limit->number != 0)
        scope_warn(scope, condition->subject,
                   "has a unit of size, but only its figure is compared; give the limit a unit, "
                   "as in 500M");
    else if (condition->test != TEST_EQUAL && !value_is_empty(value) &&
             !pair_of(value, limit).scale)
        scope_warn(scope, condition->subject, "cannot be compared with its limit");
}

static bool compares(const struct condition *condition, const struct value operands[3])
{
    enum test test = condition->test;

    if (test == TEST_IN)
        return value_is_in(&operands[0], &operands[1], &operands[2]);
    if (test != TEST_BELOW && test != TEST_ABOVE && values_equal(&operands[0], &operands[1]))
        return true;

    struct pair pair = pair_of(&operands[0], &operands[1]);
    if (!pair.scale || test == TEST_EQUAL)
        return false;
    return test == TEST_BELOW || test == TEST_AT_MOST ? pair.left < pair.right
                                                      : pair.left > pair.right;
}

static enum result test_limits(const struct scope *scope, const struct condition *condition)
{
    const struct expression *expressions[] = { condition->subject, condition->low,
                                               condition->high };
    struct value operands[ARRAY_SIZE(expressions)];
    int count = condition->high ? 3 : 2;

    for (int i = 0; i < count; i++) {
        operands[i] = evaluate_scalar(scope, expressions[i]);
        if (operands[i].kind == VALUE_MISSING)
            return result_of_missing(scope, expressions[i], &operands[i]);
    }
    if (scope->is_checking)
        check_limit(scope, condition, &operands[0], &operands[count - 1]);
    return compares(condition, operands) != condition->is_negated ? HOLDS : FAILS;
}

/* These ask about the value as a whole, and may change the verdict beyond holding. */
static enum result test_state(const struct scope *scope, const struct condition *condition,
                              uint64_t hold_ms, struct verdict *verdict)
{
    struct value value = evaluate_subject(scope, condition->subject);
    bool is_missing = value.kind == VALUE_MISSING;

    if (condition->test == TEST_IS_STALE && !condition->is_negated) {
        verdict->is_undecided |= is_missing && value.absence == ABSENCE_PENDING;
        return is_missing ? HOLDS : FAILS;
    }
    if (is_missing)
        return result_of_missing(scope, condition->subject, &value);
    if (!condition->history)
        return HOLDS;

    const struct value_history *history = &scope->histories[condition->history->index];
    uint64_t at_ms =
        condition->test == TEST_CHANGES ? history->changed_at_ms : history->arrived_at_ms;
    verdict->until_ms = MIN(verdict->until_ms, at_ms + hold_ms);
    verdict->event_at_ms = MAX(verdict->event_at_ms, at_ms);
    return at_ms ? HOLDS : FAILS;
}

struct verdict conditions_test(const struct scope *scope, const struct condition *conditions,
                               uint64_t hold_ms)
{
    struct verdict verdict = { .until_ms = NEVER };
    bool fails = false;

    for (const struct condition *condition = conditions; condition; condition = condition->next) {
        enum result result;

        if (condition->test == TEST_HAS_VALUE)
            result = has_value(scope, condition->subject);
        else if (condition->words)
            result = test_words(scope, condition);
        else if (condition->low)
            result = test_limits(scope, condition);
        else
            result = test_state(scope, condition, hold_ms, &verdict);
        if (result != HOLDS)
            verdict.until_ms = 0;
        verdict.is_undecided |= result == LACKS_SOURCE;
        fails |= result == FAILS;
    }
    verdict.is_undecided &= !fails;
    return verdict;
}
