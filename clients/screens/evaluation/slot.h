/*
 * The inside of the store, for its own files only: a slot for each source.
 *
 * A slot's result may point into the slots that it uses. So whenever a slot changes, each that
 * depends on it is worked out again or else emptied, before anything is evaluated. The program has
 * its sources in an order in which one pass does that.
 */
#ifndef CLIENTS_SCREENS_EVALUATION_SLOT_H
#define CLIENTS_SCREENS_EVALUATION_SLOT_H

#include "clients/screens/evaluation/store.h"

struct slot {
    const struct source_def *def;

    /* What was delivered; or the record that a named value's `where` last took. */
    const struct value *reading;
    struct arena reading_arena;
    struct merged *merged;
    struct value absent; /* stands in while there is no reading */
    uint64_t expires_at_ms;
    bool is_offline;
    bool has_expired; /* a named value, by its own `stale` */

    struct value result;
    struct arena result_arena;
    unsigned version;
    bool is_outdated; /* the result has to be worked out before it is used */
    uint64_t wants_hash;

    /* During one change. */
    bool has_changed, has_new_reading;
};

struct store {
    const struct program *program;
    struct slot *slots[SOURCES_MAX];
    const struct value *results[SOURCES_MAX];
    struct value_history *histories;
    bool *wanted; /* by field */
    unsigned message_count;
    unsigned change_count;
    struct scope scope;
};

static inline struct slot *slot_of_field(const struct store *store, int index)
{
    return store->slots[store->program->fields[index].source->index];
}

/* The slot's result is not valid again until the change has been spread. */
void slot_drop_reading(struct slot *slot, enum absence absence, const char *cause);

/* Makes its result; or the outdated results that this is made from. */
void slot_work_out(struct store *store, struct slot *slot, uint64_t now_ms);
void slot_work_out_inputs(struct store *store, const struct slot *slot, uint64_t now_ms);

void slot_mark_outdated(struct slot *slot);

/* `changed` has a new reading if there is an `arrival`, or else has lost or regained one. */
void slot_spread_change(struct store *store, struct slot *changed, const struct arrival *arrival,
                        uint64_t now_ms);

/* Notes the present value of its expression; as a point of a graph, and for `arrives`, if told. */
void store_update_history(struct store *store, const struct history_def *def, bool is_sample,
                          bool is_arrival, uint64_t now_ms);

#endif
