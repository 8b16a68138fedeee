/* The past of one value: when it last changed or arrived, and its latest readings for a graph. */
#ifndef CLIENTS_SCREENS_EVALUATION_HISTORY_H
#define CLIENTS_SCREENS_EVALUATION_HISTORY_H

#include "clients/screens/values/value.h"

enum { SAMPLES_MAX = 40 };

/* Starts as all 0. */
struct value_history {
    bool has_value;
    uint64_t hash;                         /* of the latest value that was not missing */
    uint64_t changed_at_ms, arrived_at_ms; /* or 0 */
    struct history_sample {
        double number;
        const struct unit *unit;
    } samples[SAMPLES_MAX]; /* the newest first */
    int sample_count;
};

/* Notes the present value, which may be missing or the same as before. */
void history_observe(struct value_history *history, const struct value *value, uint64_t now_ms);

/* Adds a reading to the samples, if it is a number. */
void history_add_sample(struct value_history *history, const struct value *value);

#endif
