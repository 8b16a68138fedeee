#include "clients/screens/values/compare.h"

#include <math.h>
#include <string.h>

#include "clients/screens/values/date.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

/* In bytes or seconds, if both can be read so. */
static struct pair pair_in_base_unit(const struct value *left, const struct value *right,
                                     enum quantity quantity)
{
    bool is_size = quantity == QUANTITY_SIZE;
    bool (*read)(const struct value *, double *) = is_size ? value_bytes : value_seconds;
    struct pair pair = { .unit = is_size ? &unit_bytes : &unit_seconds };

    if (read(left, &pair.left) && read(right, &pair.right))
        pair.scale = SCALE_NUMBERS;
    return pair;
}

/* Beside such a value, a plain number is bytes or seconds. */
static bool imposes_its_unit(const struct value *value)
{
    return value->unit == &unit_clock ||
           (value->is_literal && value->unit->quantity != QUANTITY_OTHER);
}

struct pair pair_of_numbers(const struct value *left, const struct value *right)
{
    bool both_have_units = left->unit->quantity && right->unit->quantity;
    bool is_plain_against_size =
        left->unit == &unit_none && !left->is_literal && right->unit->quantity == QUANTITY_SIZE;

    if (imposes_its_unit(right) || is_plain_against_size ||
        (both_have_units && left->unit != right->unit))
        return pair_in_base_unit(left, right, right->unit->quantity);
    if (imposes_its_unit(left))
        return pair_in_base_unit(left, right, left->unit->quantity);
    if (isnan(left->number) || isnan(right->number))
        return (struct pair){ .scale = SCALE_NONE };
    return (struct pair){ SCALE_NUMBERS, left->number, right->number,
                          left->unit == &unit_none ? right->unit : left->unit };
}

/* A clock that shows only minutes is read to the second against a time that has seconds. */
static int time_of_day_against(const struct value *value, const struct value *other)
{
    bool other_has_seconds = other->time_of_day > 0 && other->time_of_day % MINUTE_S;

    return other_has_seconds && !isnan(value->date) ? date_time_of_day(value->date)
                                                    : value_time_of_day(value);
}

struct pair pair_of(const struct value *left, const struct value *right)
{
    struct pair pair = { .scale = SCALE_DATES };
    bool has_time = left->kind == VALUE_TIME || right->kind == VALUE_TIME;

    if (has_time && value_date(left, &pair.left) && value_date(right, &pair.right))
        return pair;
    if (has_time) {
        pair = (struct pair){ SCALE_TIMES_OF_DAY, time_of_day_against(left, right),
                              time_of_day_against(right, left), NULL };
        if (pair.left >= 0 && pair.right >= 0)
            return pair;
    }
    return pair_of_numbers(left, right);
}

static const char *unit_text(const struct value *value)
{
    return value->text + strspn(value->text, DIGITS "+-., ");
}

bool units_differ(const struct value *left, const struct value *right)
{
    if (left->unit == &unit_none || right->unit == &unit_none || !left->text || !right->text)
        return false;
    if (left->unit->quantity && right->unit->quantity)
        return false;
    return strcasecmp(unit_text(left), unit_text(right)) != 0;
}

static bool texts_equal(const struct value *left, const struct value *right)
{
    struct strf buffers[2];
    const char *a = value_text(left, &buffers[0]);
    const char *b = value_text(right, &buffers[1]);

    return a && b && strcasecmp(a, b) == 0;
}

/* Long numbers, such as Zigbee's addresses, may differ in digits that a double does not hold. */
static bool may_have_lost_digits(const struct value *value)
{
    return value->kind == VALUE_NUMBER && value->text && fabs(value->number) > NUMBER_EXACT_MAX &&
           !strchr(value->text, '.');
}

bool values_equal(const struct value *left, const struct value *right)
{
    struct pair pair = pair_of(left, right);

    if (may_have_lost_digits(left) && may_have_lost_digits(right))
        return texts_equal(left, right);

    /* "99 Red Kites" is not "99 Balloons", nor "1 2" "1 3". */
    bool are_texts = left->kind == VALUE_TEXT && right->kind == VALUE_TEXT;
    if (!pair.scale || (are_texts && (left->unit == &unit_none || units_differ(left, right))))
        return texts_equal(left, right);
    return pair.left == pair.right;
}

bool value_is_word(const struct value *value, const struct value *word)
{
    if (value->kind == VALUE_NUMBER && word->kind == VALUE_NUMBER)
        return values_equal(value, word);
    return texts_equal(value, word);
}

bool value_is_in(const struct value *value, const struct value *low, const struct value *high)
{
    struct pair from = pair_of(value, low);
    struct pair to = pair_of(value, high);

    if (!from.scale || !to.scale || (from.scale == SCALE_NUMBERS) != (to.scale == SCALE_NUMBERS))
        return false;
    if (from.scale != SCALE_TIMES_OF_DAY || to.scale != SCALE_TIMES_OF_DAY) {
        bool ascends = from.left >= from.right && to.left <= to.right;
        bool descends = from.left <= from.right && to.left >= to.right;

        return ascends || (descends && from.scale == SCALE_NUMBERS);
    }

    bool has_begun = from.left >= from.right;
    bool has_ended = to.left >= to.right;
    return from.right <= to.right ? has_begun && !has_ended : has_begun || !has_ended;
}
