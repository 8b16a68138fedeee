/*
 * A result keeps the unit of its operands, so "16384 kB" / 1024 is 16 as a number and 16K as a
 * size. Operands with different units are taken in bytes or seconds.
 */
#include "clients/screens/values/arithmetic.h"

#include <math.h>

#include "clients/screens/values/compare.h"
#include "clients/screens/values/date.h"

static struct value unsuitable(const char *cause)
{
    return value_missing(ABSENCE_UNSUITABLE, cause);
}

static struct value shift_time(const struct value *time, const struct value *amount, int direction)
{
    double seconds, date;

    if (!value_seconds(amount, &seconds) ||
        (amount->kind == VALUE_NUMBER && direction > 0 && value_date(amount, &date)))
        return unsuitable("needs a duration beside its time");
    seconds *= direction;
    if (isnan(time->date)) {
        double wrapped = fmod(fmod(time->time_of_day + seconds, DAY_S) + DAY_S, DAY_S);

        return value_of_time(NAN, (int)wrapped);
    }
    date = time->date + seconds;

    int time_of_day = date_time_of_day(date);
    if (time_of_day < 0)
        return unsuitable("is out of the range of dates");
    return value_of_time(date, time->time_of_day < 0 ? -1 : time_of_day);
}

static int exact_time_of_day(const struct value *value)
{
    double date;

    return value_date(value, &date) ? date_time_of_day(date) : value->time_of_day;
}

/* Against a time of day, only that counts. */
static bool subtract_times(const struct value *left, const struct value *right, double *seconds)
{
    double from, to;

    if (!value_date(left, &to) || !value_date(right, &from)) {
        to = exact_time_of_day(left);
        from = exact_time_of_day(right);
        if (to < 0 || from < 0)
            return false;
    }
    *seconds = to - from;
    return true;
}

/* 0:04:30 may be a time of day or a duration. Beside a date it is taken away as a time of day. */
static struct value add(const struct value *left, const struct value *right, int direction)
{
    bool both_are_dates = !isnan(left->date) && !isnan(right->date);
    bool has_time = left->kind == VALUE_TIME || right->kind == VALUE_TIME || both_are_dates;
    double seconds;

    if (has_time && direction < 0 && subtract_times(left, right, &seconds))
        return value_of_number(seconds, &unit_seconds);
    if (left->kind == VALUE_TIME && left->unit != &unit_clock)
        return shift_time(left, right, direction);
    if (right->kind == VALUE_TIME && right->unit != &unit_clock)
        return direction > 0 ? shift_time(right, left, direction)
                             : unsuitable("takes a time from what is not a time");

    struct pair pair = pair_of_numbers(left, right);
    if (!pair.scale)
        return unsuitable("needs two numbers, sizes, durations or times");
    if (units_differ(left, right))
        return unsuitable("has two different units");

    struct value sum = value_of_number(pair.left + direction * pair.right, pair.unit);
    if (left->kind == VALUE_TIME && sum.number >= 0 && sum.number < DAY_S)
        sum.time_of_day = (int)sum.number;
    return sum;
}

/* The unit of a value that is multiplied or divided by a plain number. */
static const struct unit *unit_of_part(const struct value *value)
{
    return value->unit == &unit_clock ? &unit_seconds : value->unit;
}

/* Unlike a sum it is rounded only where that changes next to nothing, so 10 / 3 * 3 is 10. */
static struct value value_of_product(double number, const struct unit *unit)
{
    struct value value = value_of_number(number, unit);

    if (fabs(value.number - number) > 1e-14 * fabs(number))
        value.number = number;
    return value;
}

static struct value multiply(const struct value *left, const struct value *right)
{
    const struct unit *unit = &unit_unknown;

    if (right->unit == &unit_none)
        unit = unit_of_part(left);
    else if (left->unit == &unit_none)
        unit = unit_of_part(right);
    return value_of_product(left->number * right->number, unit);
}

static struct value divide(const struct value *left, const struct value *right)
{
    struct pair pair = pair_of_numbers(left, right);
    double bytes, seconds;

    if (right->number == 0)
        return unsuitable("divides by zero");
    if (right->unit == &unit_none)
        return value_of_product(left->number / right->number, unit_of_part(left));
    if (pair.scale)
        return value_of_product(pair.left / pair.right, &unit_none);
    if (value_bytes(left, &bytes) && value_seconds(right, &seconds))
        return value_of_product(bytes / seconds, &unit_bytes);
    return unsuitable("has two different units");
}

struct value arithmetic_apply(char sign, const struct value *left, const struct value *right)
{
    if (sign == '+' || sign == '-')
        return add(left, right, sign == '+' ? 1 : -1);
    if (isnan(left->number) || isnan(right->number))
        return unsuitable("needs two numbers");
    return sign == '*' ? multiply(left, right) : divide(left, right);
}
