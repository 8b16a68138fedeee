/* A source's `where`, `sort` and `limit`. */
#ifndef CLIENTS_SCREENS_EVALUATION_SELECT_H
#define CLIENTS_SCREENS_EVALUATION_SELECT_H

#include "clients/screens/evaluation/scope.h"

/* Whether `value` is one record or reading that `where` takes or ignores, and not a list. */
bool select_is_single(const struct source_def *source, const struct value *value);

bool select_accepts(const struct scope *scope, const struct source_def *source,
                    const struct value *item);

/* The chosen items of a list, in `arena`; any other value as it is. It points into `value`. */
struct value select_items(struct arena *arena, const struct scope *scope,
                          const struct source_def *source, const struct value *value);

#endif
