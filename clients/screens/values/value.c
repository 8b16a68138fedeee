#include "clients/screens/values/value.h"

#include <math.h>
#include <string.h>

#include "clients/screens/values/date.h"
#include "clients/screens/values/text.h"

static struct value value_of_kind(enum value_kind kind)
{
    return (struct value){
        .kind = kind, .time_of_day = -1, .unit = &unit_unknown, .number = NAN, .date = NAN
    };
}

struct value value_missing(enum absence absence, const char *cause)
{
    struct value value = value_of_kind(VALUE_MISSING);

    value.absence = absence;
    value.text = cause;
    return value;
}

struct value value_of_text(const char *text)
{
    struct value value = value_of_kind(VALUE_TEXT);
    struct figure figure;
    double date;
    enum date_result found = date_read(text, &date);

    value.text = text;
    value.time_of_day = date_read_time_of_day(text);
    if (found == DATE_FOUND)
        value.date = date;
    if (found == DATE_FOUND || value.time_of_day >= 0)
        value.kind = VALUE_TIME;

    /* 20261224153000 stays a number as well, but "24 Dec 2026" is not 24. */
    if (number_read(text, &figure) && (found == DATE_NONE || !*figure.rest)) {
        value.number = figure.number;
        value.unit = figure.unit;
        if (!*figure.rest && figure.unit == &unit_none)
            value.kind = VALUE_NUMBER;
    } else if (found == DATE_NEVER) {
        return value_missing(ABSENCE_NO_VALUE, "is a time in the year 1, which means never");
    }
    return value;
}

struct value value_of_reading(const char *text)
{
    const char *unsigned_text = text + (*text == '-' || *text == '+');

    if (text_is_one_of(text, strlen(text), "unavailable unknown"))
        return value_missing(ABSENCE_NO_VALUE, "is unavailable or unknown, says its source");
    if (text_is_one_of(unsigned_text, strlen(unsigned_text), "nan NaN NAN inf Inf INF"))
        return value_missing(ABSENCE_NO_VALUE, "is nan or inf");
    return value_of_text(text);
}

struct value value_of_boolean(bool is_true)
{
    struct value value = value_of_kind(VALUE_BOOLEAN);

    value.text = is_true ? "true" : "false";
    return value;
}

struct value value_of_number(double number, const struct unit *unit)
{
    struct value value = value_of_kind(VALUE_NUMBER);

    if (!isfinite(number))
        return value_missing(ABSENCE_UNSUITABLE, "is too large");

    /* Nine decimals hide the errors of binary fractions, such as 6e-14 for 273.15 K in Celsius. */
    value.number = fabs(number) < 1e6 ? round(number * 1e9) / 1e9 + 0.0 : number;
    value.unit = unit;
    return value;
}

struct value value_of_time(double date, int time_of_day)
{
    struct value value = value_of_kind(VALUE_TIME);

    value.date = date;
    value.time_of_day = time_of_day;
    return value;
}

struct value value_of_members(enum value_kind kind, const struct value *const *members, int count)
{
    struct value value = value_of_kind(kind);

    value.members = members;
    value.count = count;
    return value;
}

static const char *copy_string(struct arena *arena, const char *text)
{
    return text ? arena_copy(arena, text, strlen(text)) : NULL;
}

struct value *value_copy(struct arena *arena, const struct value *value)
{
    struct value *copy = arena_alloc(arena, sizeof *copy);
    const struct value **members = arena_alloc(arena, (size_t)value->count * sizeof(void *));

    *copy = *value;
    copy->name = copy_string(arena, value->name);
    copy->text = copy_string(arena, value->text);
    copy->own = value->own && value_has_members(value) ? value_copy(arena, value->own) : NULL;
    copy->members = members;
    for (int i = 0; i < value->count; i++)
        members[i] = value_copy(arena, value->members[i]);
    return copy;
}

/* The unit goes, since the number is no longer in it. A title keeps its text. */
void value_scale(struct value *value, double scale, double offset)
{
    double number;

    for (int i = 0; i < value->count; i++)
        value_scale((struct value *)value->members[i], scale, offset);
    if (value->own && value_has_members(value))
        value_scale((struct value *)value->own, scale, offset);
    if (!value_number(value, &number))
        return;

    struct value scaled = value_of_number(number * scale + offset, &unit_none);
    if (value->kind == VALUE_TEXT && scaled.kind == VALUE_NUMBER) {
        scaled.kind = VALUE_TEXT;
        scaled.text = value->text;
    }
    scaled.name = value->name;
    scaled.is_list_of_one = value->is_list_of_one;
    *value = scaled;
}

struct value value_scalar(const struct value *value)
{
    if (!value_has_members(value))
        return *value;
    if (value->own)
        return *value->own;
    return value_missing(ABSENCE_UNSUITABLE, value->kind == VALUE_LIST
                                                 ? "is a list; name an item, or use each or count"
                                                 : "is a record; name one of its fields");
}

const char *value_text(const struct value *value, struct strf *buffer)
{
    struct tm local;

    if (value->kind == VALUE_MISSING)
        return NULL;
    if (value->text)
        return value->text;
    if (value->kind == VALUE_NUMBER)
        *buffer = strf("%.15g", value->number);
    else if (value->time_of_day >= 0)
        *buffer = strf("%02d:%02d", value->time_of_day / HOUR_S, value->time_of_day / 60 % 60);
    else if (date_to_local(value->date, &local))
        strftime(buffer->text, sizeof buffer->text, "%F %H:%M", &local);
    else
        return NULL;
    return buffer->text;
}

bool value_number(const struct value *value, double *number)
{
    *number = value->number;
    return !isnan(*number) && value->unit != &unit_clock;
}

bool value_bytes(const struct value *value, double *bytes)
{
    *bytes = value->number * value->unit->bytes;
    return isfinite(*bytes);
}

bool value_seconds(const struct value *value, double *seconds)
{
    *seconds = value->number * value->unit->seconds;
    return isfinite(*seconds);
}

bool value_date(const struct value *value, double *date)
{
    *date = value->date;
    if (!isnan(*date))
        return true;
    return value->kind == VALUE_NUMBER && value->unit == &unit_none &&
           date_of_number(value->number, date);
}

int value_time_of_day(const struct value *value)
{
    double date;

    if (value->time_of_day >= 0)
        return value->time_of_day;
    return value_date(value, &date) ? date_time_of_day(date) : -1;
}

int value_item_count(const struct value *value)
{
    if (value->kind == VALUE_LIST)
        return value->count;
    if (value->kind == VALUE_TEXT && !*value->text)
        return 0;
    return value->is_list_of_one ? 1 : -1;
}

const struct value *value_item(const struct value *value, int index)
{
    return value->kind == VALUE_LIST ? value->members[index] : value;
}
