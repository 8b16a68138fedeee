/* Paths such as stop.departures.0.line, which name a value within another. */
#ifndef CLIENTS_SCREENS_VALUES_PATH_H
#define CLIENTS_SCREENS_VALUES_PATH_H

#include <stddef.h>

#include "clients/screens/values/value.h"

/* These end a path in a screens file. In the names of a record's members, each is replaced by _. */
#define PATH_STOPS " \t{}:\"|,<>="

enum { PATH_SIZE = 256 };

/* Any bytes as the name of a member. NULL if no path could hold it. */
const char *path_name(struct arena *arena, const char *bytes, size_t length);

/*
 * The value at `path`, or NULL. A member's name may itself hold dots. A path in the same letter
 * case is preferred to one in another. A negative index counts from the end. A path that leads
 * through a missing value gives that value.
 */
const struct value *path_find(const struct value *root, const char *path);

typedef void path_visit_fn(void *context, const char *path, const struct value *value);

/* Visits `root` as "", and then all within it, but of a list only the first item. */
void path_walk(const struct value *root, path_visit_fn *visit, void *context);

#endif
