/* The record that a built-in source delivers: typed values, which are never parsed again. */
#ifndef CLIENTS_SCREENS_SOURCES_FIELDS_H
#define CLIENTS_SCREENS_SOURCES_FIELDS_H

#include "clients/screens/values/tree.h"

/* Starts as all 0, and ends in source_deliver_fields(). */
struct fields {
    struct tree tree;
    struct builder record;
    struct value *own; /* what the source itself shows as, or NULL */
};

/* Names and texts may be any bytes, and are copied. These return the field; "" is `own`. */
struct value *fields_add(struct fields *fields, const char *name, struct value value);
struct value *fields_add_text(struct fields *fields, const char *name, const char *text);

/* Rounded to a whole number. */
struct value *fields_add_number(struct fields *fields, const char *name, double number,
                                const struct unit *unit);

/* The record, which lies in fields->tree. */
struct value *fields_finish(struct fields *fields);

#endif
