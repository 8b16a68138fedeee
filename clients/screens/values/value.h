/*
 * A value: what a source delivers, and what an expression gives. Text is read once, when its value
 * is made; the value keeps that text, and what it means as a number, a size, a duration or a time.
 *
 * A value owns nothing. Its strings and members are constant or lie in an arena, so it is passed
 * and copied freely, and is valid as long as that arena is.
 *
 * A failure is a value too, of the kind "missing". It carries its cause through an expression.
 */
#ifndef CLIENTS_SCREENS_VALUES_VALUE_H
#define CLIENTS_SCREENS_VALUES_VALUE_H

#include <stdint.h>

#include "clients/common/strf.h"
#include "clients/screens/values/arena.h"
#include "clients/screens/values/number.h"

/* The enums take one byte, since a source may have a great many values. */
enum __attribute__((packed)) value_kind {
    VALUE_MISSING,
    VALUE_TEXT,   /* which may begin with a number, as "230 V" does */
    VALUE_NUMBER, /* all of its text is one */
    VALUE_BOOLEAN,
    VALUE_TIME, /* a date, a time of day, or both */
    VALUE_LIST,
    VALUE_RECORD,
};

/* Why a value is missing. */
enum __attribute__((packed)) absence {
    ABSENCE_PENDING,    /* its source has not answered yet */
    ABSENCE_NO_READING, /* its source has failed, and has logged that */
    ABSENCE_EXPECTED,   /* as the duration of a radio stream */
    ABSENCE_NO_VALUE,   /* the source says that it has none, or it is too old */
    ABSENCE_NO_FIELD,   /* these two may be a mistake in the screens file */
    ABSENCE_UNSUITABLE,
};

#define VALUE_TOO_OLD "is older than \"stale\" allows"

struct value {
    enum value_kind kind;
    enum absence absence;
    bool is_literal : 1;     /* it stands in the screens file */
    bool is_list_of_one : 1; /* it may also be used as a list, as an XML element may */
    bool opens_first : 1;    /* a path that this list lacks is looked up in its first item */
    bool is_repeated : 1;    /* its record had another member of this name */
    int time_of_day;         /* in seconds, or -1 */
    int count;               /* of members */
    unsigned message;        /* under `merge`, the number of the message that brought it; or 0 */

    const char *name; /* in its record. Of a missing result: the expression that failed */
    const char *text; /* NULL if it was worked out. Of a missing value: the cause */
    const struct unit *unit;
    double number, date; /* NAN if it is none */

    const struct value *const *members;

    /* What a list or record shows as, or NULL. For ABSENCE_NO_FIELD: what lacks the field. */
    const struct value *own;
};

/* Making values. Strings are borrowed, and must be clean as text_clean() leaves them. */

struct value value_missing(enum absence absence, const char *cause);
struct value value_of_text(const char *text);
struct value value_of_boolean(bool is_true);
struct value value_of_number(double number, const struct unit *unit); /* missing unless finite */
struct value value_of_time(double date, int time_of_day);
struct value value_of_members(enum value_kind kind, const struct value *const *members, int count);

/* As value_of_text(), but the words with which sensors say "no value" are missing. */
struct value value_of_reading(const char *text);

/* Copies it and all that it points to. */
struct value *value_copy(struct arena *arena, const struct value *value);

/* Applies a source's `scale` and `offset` to every number in a value that nobody else uses. */
void value_scale(struct value *value, double scale, double offset);

/* Reading them */

static inline bool value_has_members(const struct value *value)
{
    return value->kind == VALUE_LIST || value->kind == VALUE_RECORD;
}

/* The value, or what a list or record shows as. The functions below take the result. */
struct value value_scalar(const struct value *value);

/* The result may lie in `buffer`. NULL if the value is missing. */
const char *value_text(const struct value *value, struct strf *buffer);

/* Each returns false if the value cannot be read so. A plain number is bytes or seconds too. */
bool value_number(const struct value *value, double *number);
bool value_bytes(const struct value *value, double *bytes);
bool value_seconds(const struct value *value, double *seconds);
bool value_date(const struct value *value, double *date);

/* Its own, or that of its date; or -1. */
int value_time_of_day(const struct value *value);

/* Lists */

/* How many items it has if it is used as a list, or -1. Empty text has none. */
int value_item_count(const struct value *value);
const struct value *value_item(const struct value *value, int index);

#endif
