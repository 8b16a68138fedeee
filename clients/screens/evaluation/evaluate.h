/* The value of an expression. Nothing is changed or allocated. */
#ifndef CLIENTS_SCREENS_EVALUATION_EVALUATE_H
#define CLIENTS_SCREENS_EVALUATION_EVALUATE_H

#include "clients/screens/evaluation/scope.h"

/* The result is valid until the store changes. */
struct value evaluate(const struct scope *scope, const struct expression *expression);

/* The same where one value is needed, and no list or record. */
struct value evaluate_scalar(const struct scope *scope, const struct expression *expression);

/* The same where a list is needed: value_item_count() of the result is -1 only if it is missing. */
struct value evaluate_list(const struct scope *scope, const struct expression *expression);

/* Tells the scope's owner, if `value` is missing. */
void scope_report(const struct scope *scope, const struct expression *expression,
                  const struct value *value, bool is_shown);

/* The same for a value that is there, but probably not used as was meant. */
void scope_warn(const struct scope *scope, const struct expression *expression, const char *cause);

/* Text with no character, or a list with no item. */
bool value_is_empty(const struct value *value);

#endif
