/* merge = yes: one record that many messages add to, in which each field has an age of its own. */
#ifndef CLIENTS_SCREENS_EVALUATION_MERGE_H
#define CLIENTS_SCREENS_EVALUATION_MERGE_H

#include "clients/screens/values/value.h"

struct merged;

struct merged *merged_new(void);
void merged_free(struct merged *merged); /* accepts NULL */

/* Valid until the next call. NULL while there is no field. */
const struct value *merged_value(const struct merged *merged);

/*
 * Copies the fields of `message` to the path `levels`, which may be empty, and gives them its
 * number. Returns NULL, or a constant message if there is no more room; the caller then frees all.
 */
const char *merged_add(struct merged *merged, const char *levels, const struct value *message,
                       size_t message_size, unsigned number, uint64_t expires_at_ms);

/* Makes the fields that are due missing. Returns when the next is, or NEVER. */
uint64_t merged_expire(struct merged *merged, uint64_t now_ms);

#endif
