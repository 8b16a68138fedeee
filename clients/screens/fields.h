/*
 * From a source's text to the values of its fields.
 *
 * One walk names every value that the text offers: its first line, and then the leaves of its JSON
 * or else its lines of "key: value" and "key=value". Updating the fields and listing them for
 * --check both use that walk, so whatever is listed can be shown.
 */
#ifndef CLIENTS_SCREENS_FIELDS_H
#define CLIENTS_SCREENS_FIELDS_H

#include "clients/common/strf.h"
#include "clients/screens/definitions.h"

/* These end a reference in a screens file. In a source's keys, each is replaced by _. */
#define FIELD_PATH_STOPS " \t{}:\"|,<>="

enum { FIELD_PATH_SIZE = 256, JSON_DEPTH_MAX = 64, JSON_VALUES_MAX = 100000 };

/* `value` is as the source gave it, and has no NUL at its end. */
typedef void field_visit_fn(void *context, const char *path, const char *value, size_t length);

/* Returns NULL, or a constant message that says why `text` cannot be read. */
const char *fields_walk(const char *text, field_visit_fn *visit, void *context);

/* Gives each field its value from `text`; one that is not there becomes stale. As fields_walk(). */
const char *fields_update(struct source_def *source, const char *text, uint64_t now_ms);

void fields_make_stale(struct source_def *source);

/* Applies `scale` and `offset` if `value` is a number. Takes over `value`; free the result. */
char *field_scale(const struct source_def *source, char *value);

/* As it is written in a row: "nut.battery.charge". */
struct strf field_name(const struct field *field);

/* NULL, or why the field is of no use although its source has delivered. */
const char *field_problem(const struct field *field);

/* It is missing, but only tests use it, or it has an alternative. */
static inline bool field_is_harmlessly_missing(const struct field *field)
{
    return field->missing && !field->required;
}

/* The field with exactly this path, or NULL. */
struct field *fields_find(const struct source_def *source, const char *path);

/*
 * After a reload: gives the fields of `source` their values from `text`, unless that is NULL, and
 * what those of `old` knew of the past.
 */
void fields_inherit(struct source_def *source, const struct source_def *old, const char *text);

#endif
