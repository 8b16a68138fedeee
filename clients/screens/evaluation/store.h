/*
 * The present value of each source, and which fields are wanted. It outlives a reload. It has no
 * clock and no timer: its owner says what time it is, and calls store_expire() when that is due.
 *
 * A named value, and a source's `where` and `sort`, are worked out again when one of their inputs
 * changes. While nothing wants them they wait, except after a message, which would not come again.
 */
#ifndef CLIENTS_SCREENS_EVALUATION_STORE_H
#define CLIENTS_SCREENS_EVALUATION_STORE_H

#include "clients/screens/evaluation/scope.h"
#include "clients/screens/values/tree.h"

struct store;

/* `report` may be NULL. */
struct store *store_new(problem_fn *report, void *context);
void store_free(struct store *store);

/*
 * Goes on with another program, which must live until the next call; the old one must still exist.
 * A source whose section is as it was keeps its value, and so do the histories that follow it.
 */
void store_load(struct store *store, const struct program *program, uint64_t now_ms);

/* Valid until the next store_load(). */
const struct scope *store_scope(const struct store *store);

/* Grows whenever one of these fields may have changed. */
unsigned store_version(const struct store *store, struct field_range fields);

/* Grows whenever any source has changed. */
unsigned store_change_count(const struct store *store);

/* Readings */

struct arrival {
    uint64_t now_ms, expires_at_ms;
    bool is_message;    /* of a topic or stream, and not an answer to a poll */
    bool is_retained;   /* the broker has kept it from earlier */
    const char *levels; /* of its topic that a wildcard matched, with dots between; or NULL */
};

/* Returns NULL, or a constant message that says why the text is of no use. */
const char *store_put_text(struct store *store, const struct source_def *source, const char *text,
                           const struct arrival *arrival);

/* Takes over the tree, in which `root` lies. */
void store_put_value(struct store *store, const struct source_def *source, struct tree *tree,
                     const struct value *root, const struct arrival *arrival);

/* Drops the source's value. `absence` is ABSENCE_PENDING or ABSENCE_NO_READING. */
void store_clear(struct store *store, const struct source_def *source, enum absence absence,
                 uint64_t now_ms);

/* While a source is offline its value is missing, but kept. */
void store_set_offline(struct store *store, const struct source_def *source, bool is_offline,
                       uint64_t now_ms);

bool store_has_reading(const struct store *store, const struct source_def *source);

/* Drops the values that have become too old. Returns when the next one will, or NEVER. */
uint64_t store_expire(struct store *store, uint64_t now_ms);

/* Wants. A round of them begins with store_forget_wants() and ends with store_finish_wants(). */

void store_forget_wants(struct store *store);

/* The fields of its tests, or all that it has. They can be evaluated at once. */
void store_want_tests(struct store *store, const struct section *section, uint64_t now_ms);
void store_want_section(struct store *store, const struct section *section, uint64_t now_ms);

/* For --check: every field of every source, from now on. */
void store_want_all(struct store *store, uint64_t now_ms);

void store_finish_wants(struct store *store, uint64_t now_ms);

/* Whether a field that matches this pattern for fnmatch() is wanted. */
bool store_wants(const struct store *store, const struct source_def *source, const char *pattern);

/* The same for a field that needs the time to the second. */
bool store_wants_seconds(const struct store *store, const struct source_def *source,
                         const char *pattern);

/* 0 if no field of the source is wanted. It differs whenever the set of those that are does. */
uint64_t store_wants_hash(const struct store *store, const struct source_def *source);

#endif
