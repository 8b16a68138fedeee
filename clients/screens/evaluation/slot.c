#include "clients/screens/evaluation/slot.h"

#include "clients/screens/evaluation/evaluate.h"
#include "clients/screens/evaluation/merge.h"
#include "clients/screens/evaluation/select.h"
#include "clients/screens/values/path.h"
#include "common/clock.h"
#include "common/macros.h"

void slot_drop_reading(struct slot *slot, enum absence absence, const char *cause)
{
    arena_free(&slot->reading_arena);
    merged_free(slot->merged);
    slot->merged = NULL;
    slot->reading = NULL;
    slot->absent = value_missing(absence, cause);
    slot->expires_at_ms = NEVER;
}

static bool any_has_changed(const struct store *store, struct field_range fields)
{
    for (int i = fields.first; i < fields.end; i++)
        if (slot_of_field(store, i)->has_changed)
            return true;
    return false;
}

/* Under `merge`, a message is a new reading only of the fields that it has. */
static bool any_has_new_reading(const struct store *store, struct field_range fields)
{
    for (int i = fields.first; i < fields.end; i++) {
        const struct slot *slot = slot_of_field(store, i);
        const struct value *value =
            slot->has_new_reading ? path_find(&slot->result, store->program->fields[i].path) : NULL;

        if (value && (!value->message || value->message == store->message_count))
            return true;
    }
    return false;
}

static uint64_t first_expiry(const struct store *store, struct field_range fields)
{
    uint64_t at_ms = NEVER;

    for (int i = fields.first; i < fields.end; i++)
        at_ms = MIN(at_ms, slot_of_field(store, i)->expires_at_ms);
    return at_ms;
}

/* Of a shared feed, the last record that `where` took stays, and grows old as it would have. */
static struct value keep_if_accepted(struct store *store, struct slot *slot, struct value value)
{
    const struct source_def *def = slot->def;
    bool lacks_field = value.kind == VALUE_MISSING && value.absence == ABSENCE_NO_FIELD;

    if (!select_is_single(def, &value) && !(lacks_field && slot->reading)) {
        if (slot->reading)
            slot_drop_reading(slot, ABSENCE_PENDING, "");
        return value;
    }
    if (lacks_field || !select_accepts(&store->scope, def, &value)) {
        slot->has_new_reading = false;
    } else if (slot->has_new_reading || !slot->reading) {
        slot_drop_reading(slot, ABSENCE_PENDING, "");
        slot->reading = value_copy(&slot->reading_arena, &value);
        slot->expires_at_ms = first_expiry(store, def->value->fields);
    }
    return slot->reading ? *slot->reading : slot->absent;
}

static struct value named_value(struct store *store, struct slot *slot, uint64_t now_ms)
{
    const struct source_def *def = slot->def;
    struct value value = evaluate(&store->scope, def->value);

    if (value.kind != VALUE_MISSING && source_def_scales(def)) {
        struct value *copy = value_copy(&slot->result_arena, &value);

        value_scale(copy, def->scale, def->offset);
        value = *copy;
    }
    slot->has_new_reading = any_has_new_reading(store, def->value->fields);
    value = keep_if_accepted(store, slot, value);
    if (slot->has_new_reading) {
        slot->has_expired = false;
        if (def->stale_ms)
            slot->expires_at_ms = now_ms + (uint64_t)def->stale_ms;
    }
    return slot->has_expired ? value_missing(ABSENCE_NO_VALUE, VALUE_TOO_OLD) : value;
}

static struct value delivered_value(const struct slot *slot)
{
    const struct value *reading = slot->merged ? merged_value(slot->merged) : slot->reading;

    if (slot->is_offline)
        return value_missing(ABSENCE_NO_READING, "is offline");
    return reading ? *reading : slot->absent;
}

void slot_work_out_inputs(struct store *store, const struct slot *slot, uint64_t now_ms)
{
    struct field_range fields = slot->def->section.fields;

    for (int i = fields.first; i < fields.end; i++)
        if (slot_of_field(store, i)->is_outdated)
            slot_work_out(store, slot_of_field(store, i), now_ms);
}

void slot_work_out(struct store *store, struct slot *slot, uint64_t now_ms)
{
    const struct source_def *def = slot->def;

    slot_work_out_inputs(store, slot, now_ms);
    arena_free(&slot->result_arena);

    struct value input = def->value ? named_value(store, slot, now_ms) : delivered_value(slot);
    slot->result = select_items(&slot->result_arena, &store->scope, def,
                                arena_copy(&slot->result_arena, &input, sizeof input));
    slot->is_outdated = false;
    slot->version++;
}

void slot_mark_outdated(struct slot *slot)
{
    slot->result = value_missing(ABSENCE_PENDING, "");
    slot->is_outdated = true;
}

void store_update_history(struct store *store, const struct history_def *def, bool is_sample,
                          bool is_arrival, uint64_t now_ms)
{
    struct value_history *history = &store->histories[def->index];
    struct value value = evaluate(&store->scope, def->expression);

    history_observe(history, &value, now_ms);
    if (is_sample)
        history_add_sample(history, &value);
    if (is_arrival)
        history->arrived_at_ms = now_ms;
}

void slot_spread_change(struct store *store, struct slot *changed, const struct arrival *arrival,
                        uint64_t now_ms)
{
    const struct program *program = store->program;
    const struct history_def *history;

    store->change_count++;
    changed->has_new_reading = arrival;
    for (int i = changed->def->index; i < program->source_count; i++) {
        struct slot *slot = store->slots[i];

        slot->has_changed = slot == changed || any_has_changed(store, slot->def->section.fields);
        if (!slot->has_changed)
            continue;
        if (slot == changed || slot->wants_hash || !arrival || arrival->is_message)
            slot_work_out(store, slot, now_ms);
        else
            slot_mark_outdated(slot);
    }
    STAILQ_FOREACH (history, &program->histories, link) {
        struct field_range fields = history->expression->fields;
        bool is_new = arrival && any_has_new_reading(store, fields);

        if (any_has_changed(store, fields))
            store_update_history(store, history, is_new, is_new && !arrival->is_retained, now_ms);
    }
    for (int i = changed->def->index; i < program->source_count; i++)
        store->slots[i]->has_changed = store->slots[i]->has_new_reading = false;
}
