/*
 * A slot's result may point into the slots that it uses. So whenever a slot changes, each that
 * depends on it is worked out again or else emptied, before anything is evaluated. The program has
 * its sources in an order in which one pass does that.
 */
#include "clients/screens/evaluation/store.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/evaluation/evaluate.h"
#include "clients/screens/evaluation/merge.h"
#include "clients/screens/evaluation/select.h"
#include "clients/screens/readers/readers.h"
#include "clients/screens/values/path.h"
#include "common/clock.h"
#include "common/macros.h"

/* What is kept of one source. */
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
    struct scope scope;
};

static struct slot *slot_of_field(const struct store *store, int index)
{
    return store->slots[store->program->fields[index].source->index];
}

static void drop_reading(struct slot *slot, enum absence absence, const char *cause)
{
    arena_free(&slot->reading_arena);
    merged_free(slot->merged);
    slot->merged = NULL;
    slot->reading = NULL;
    slot->absent = value_missing(absence, cause);
    slot->expires_at_ms = NEVER;
}

/* Results */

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
            drop_reading(slot, ABSENCE_PENDING, "");
        return value;
    }
    if (lacks_field || !select_accepts(&store->scope, def, &value)) {
        slot->has_new_reading = false;
    } else if (slot->has_new_reading || !slot->reading) {
        drop_reading(slot, ABSENCE_PENDING, "");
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

static void work_out(struct store *store, struct slot *slot, uint64_t now_ms);

static void work_out_inputs(struct store *store, const struct slot *slot, uint64_t now_ms)
{
    struct field_range fields = slot->def->section.fields;

    for (int i = fields.first; i < fields.end; i++)
        if (slot_of_field(store, i)->is_outdated)
            work_out(store, slot_of_field(store, i), now_ms);
}

static void work_out(struct store *store, struct slot *slot, uint64_t now_ms)
{
    const struct source_def *def = slot->def;

    work_out_inputs(store, slot, now_ms);
    arena_free(&slot->result_arena);

    struct value input = def->value ? named_value(store, slot, now_ms) : delivered_value(slot);
    slot->result = select_items(&slot->result_arena, &store->scope, def,
                                arena_copy(&slot->result_arena, &input, sizeof input));
    slot->is_outdated = false;
    slot->version++;
}

static void mark_outdated(struct slot *slot)
{
    slot->result = value_missing(ABSENCE_PENDING, "");
    slot->is_outdated = true;
}

static void update_history(struct store *store, const struct history_def *def, bool is_sample,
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

/* `changed` has a new reading if there is an `arrival`, or else has lost or regained one. */
static void spread_change(struct store *store, struct slot *changed, const struct arrival *arrival,
                          uint64_t now_ms)
{
    const struct program *program = store->program;
    const struct history_def *history;

    changed->has_new_reading = arrival;
    for (int i = changed->def->index; i < program->source_count; i++) {
        struct slot *slot = store->slots[i];

        slot->has_changed = slot == changed || any_has_changed(store, slot->def->section.fields);
        if (!slot->has_changed)
            continue;
        if (slot == changed || slot->wants_hash || !arrival || arrival->is_message)
            work_out(store, slot, now_ms);
        else
            mark_outdated(slot);
    }
    STAILQ_FOREACH (history, &program->histories, link) {
        struct field_range fields = history->expression->fields;
        bool is_new = arrival && any_has_new_reading(store, fields);

        if (any_has_changed(store, fields))
            update_history(store, history, is_new, is_new && !arrival->is_retained, now_ms);
    }
    for (int i = changed->def->index; i < program->source_count; i++)
        store->slots[i]->has_changed = store->slots[i]->has_new_reading = false;
}

/* Readings */

static bool is_ignored(struct store *store, struct slot *slot, const struct value *root,
                       uint64_t now_ms)
{
    if (!select_is_single(slot->def, root))
        return false;
    work_out_inputs(store, slot, now_ms);
    return !select_accepts(&store->scope, slot->def, root);
}

static const char *put(struct store *store, struct slot *slot, struct tree *tree,
                       const struct value *root, const struct arrival *arrival)
{
    const char *error = NULL;

    if (is_ignored(store, slot, root, arrival->now_ms)) {
        arena_free(&tree->arena);
        return NULL;
    }
    store->message_count++;
    if (slot->def->merges) {
        if (!slot->merged) {
            slot->merged = merged_new();
            slot->expires_at_ms = NEVER;
        }
        error = merged_add(slot->merged, arrival->levels ? arrival->levels : "", root,
                           store->message_count, arrival->expires_at_ms);
        slot->expires_at_ms = MIN(slot->expires_at_ms, arrival->expires_at_ms);
        arena_free(&tree->arena);
    } else {
        arena_free(&slot->reading_arena);
        slot->reading_arena = tree->arena;
        slot->reading = root;
        slot->expires_at_ms = arrival->expires_at_ms;
    }

    /* A polled source that lets its value grow old has logged why. */
    slot->absent =
        value_missing(arrival->is_message ? ABSENCE_NO_VALUE : ABSENCE_NO_READING, VALUE_TOO_OLD);
    if (arrival->expires_at_ms > arrival->now_ms)
        spread_change(store, slot, arrival, arrival->now_ms);
    else
        store_expire(store, arrival->now_ms);
    return error;
}

const char *store_put_text(struct store *store, const struct source_def *source, const char *text,
                           const struct arrival *arrival)
{
    struct tree tree = { 0 };
    struct value *root = read_text(&tree, text, source->columns);

    if (tree.error && (source->is_used_within || source->columns)) {
        arena_free(&tree.arena);
        return tree.error;
    }
    if (source_def_scales(source))
        value_scale(root, source->scale, source->offset);
    return put(store, store->slots[source->index], &tree, root, arrival);
}

void store_put_value(struct store *store, const struct source_def *source, struct tree *tree,
                     const struct value *root, const struct arrival *arrival)
{
    put(store, store->slots[source->index], tree, root, arrival);
}

void store_clear(struct store *store, const struct source_def *source, enum absence absence,
                 uint64_t now_ms)
{
    struct slot *slot = store->slots[source->index];

    drop_reading(slot, absence, "");
    spread_change(store, slot, NULL, now_ms);
}

void store_set_offline(struct store *store, const struct source_def *source, bool is_offline,
                       uint64_t now_ms)
{
    struct slot *slot = store->slots[source->index];

    slot->is_offline = is_offline;
    spread_change(store, slot, NULL, now_ms);
}

bool store_has_reading(const struct store *store, const struct source_def *source)
{
    const struct slot *slot = store->slots[source->index];

    return slot->reading || slot->merged;
}

static void expire(struct slot *slot, uint64_t now_ms)
{
    if (slot->merged) {
        slot->expires_at_ms = merged_expire(slot->merged, now_ms);
        return;
    }

    bool has_answered = slot->absent.absence != ABSENCE_PENDING;
    drop_reading(slot, has_answered ? slot->absent.absence : ABSENCE_NO_READING, VALUE_TOO_OLD);
    slot->has_expired = slot->def->value;
}

uint64_t store_expire(struct store *store, uint64_t now_ms)
{
    uint64_t next_ms = NEVER;

    for (int i = 0; i < store->program->source_count; i++) {
        struct slot *slot = store->slots[i];

        if (slot->expires_at_ms <= now_ms) {
            expire(slot, now_ms);
            spread_change(store, slot, NULL, now_ms);
        }
        next_ms = MIN(next_ms, slot->expires_at_ms);
    }
    return next_ms;
}

/* Wants */

void store_forget_wants(struct store *store)
{
    memset(store->wanted, 0, (size_t)store->program->field_count * sizeof *store->wanted);
    for (int i = 0; i < store->program->source_count; i++)
        store->slots[i]->wants_hash = 0;
}

static void want_source(struct store *store, struct slot *slot, int reason, uint64_t now_ms)
{
    bool is_first = !slot->wants_hash;

    slot->wants_hash += hash_bytes((const char *)&reason, sizeof reason);
    if (is_first)
        store_want_section(store, &slot->def->section, now_ms);
    if (slot->is_outdated)
        work_out(store, slot, now_ms);
}

static void want_fields(struct store *store, struct field_range fields, bool only_of_tests,
                        uint64_t now_ms)
{
    for (int i = fields.first; i < fields.end; i++) {
        if (store->wanted[i] || (only_of_tests && !store->program->fields[i].in_condition))
            continue;
        store->wanted[i] = true;
        want_source(store, slot_of_field(store, i), i, now_ms);
    }
}

void store_want_tests(struct store *store, const struct section *section, uint64_t now_ms)
{
    want_fields(store, section->fields, true, now_ms);
}

void store_want_section(struct store *store, const struct section *section, uint64_t now_ms)
{
    want_fields(store, section->fields, false, now_ms);
}

void store_want_all(struct store *store, uint64_t now_ms)
{
    store->scope.is_checking = true;
    for (int i = 0; i < store->program->source_count; i++)
        want_source(store, store->slots[i], -1, now_ms);
}

/* A history that a reload has added begins with the value that is there already. */
void store_finish_wants(struct store *store, uint64_t now_ms)
{
    const struct history_def *history;

    STAILQ_FOREACH (history, &store->program->histories, link)
        if (!store->histories[history->index].has_value)
            update_history(store, history, true, false, now_ms);
}

static bool wants(const struct store *store, const struct source_def *source, const char *pattern,
                  bool only_seconds)
{
    for (int i = 0; i < store->program->field_count; i++) {
        const struct field *field = &store->program->fields[i];

        if (store->wanted[i] && field->source == source &&
            (field->needs_seconds || !only_seconds) &&
            fnmatch(pattern, field->path, FNM_CASEFOLD) == 0)
            return true;
    }
    return store->scope.is_checking;
}

bool store_wants(const struct store *store, const struct source_def *source, const char *pattern)
{
    return wants(store, source, pattern, false);
}

bool store_wants_seconds(const struct store *store, const struct source_def *source,
                         const char *pattern)
{
    return wants(store, source, pattern, true);
}

uint64_t store_wants_hash(const struct store *store, const struct source_def *source)
{
    return store->slots[source->index]->wants_hash;
}

/* The store as a whole */

static struct slot *slot_new(const struct source_def *def, uint64_t now_ms)
{
    struct slot *slot = check_alloc(calloc(1, sizeof *slot));

    drop_reading(slot, ABSENCE_PENDING, "");
    if (def->stale_ms)
        slot->expires_at_ms = now_ms + (uint64_t)def->stale_ms;
    return slot;
}

static void slot_free(struct slot *slot)
{
    drop_reading(slot, ABSENCE_PENDING, "");
    arena_free(&slot->result_arena);
    free(slot);
}

static bool are_all_kept(const struct program *program, struct field_range fields,
                         const bool is_kept[SOURCES_MAX])
{
    for (int i = fields.first; i < fields.end; i++)
        if (!is_kept[program->fields[i].source->index])
            return false;
    return true;
}

static struct value_history *inherit_histories(const struct store *store,
                                               const struct program *program,
                                               const bool is_kept[SOURCES_MAX])
{
    struct value_history *histories =
        check_alloc(calloc((size_t)program->history_count + 1, sizeof *histories));
    const struct history_def *def, *old;

    STAILQ_FOREACH (def, &program->histories, link) {
        if (!store->program || !are_all_kept(program, def->expression->fields, is_kept))
            continue;
        STAILQ_FOREACH (old, &store->program->histories, link)
            if (strcmp(old->expression->text, def->expression->text) == 0)
                histories[def->index] = store->histories[old->index];
    }
    return histories;
}

static void free_slots(struct store *store)
{
    for (int i = 0; i < SOURCES_MAX; i++)
        if (store->slots[i])
            slot_free(store->slots[i]);
    free(store->histories);
    free(store->wanted);
}

void store_load(struct store *store, const struct program *program, uint64_t now_ms)
{
    struct slot *slots[SOURCES_MAX] = { 0 };
    bool is_kept[SOURCES_MAX] = { false };

    for (int i = 0; i < program->source_count; i++) {
        const struct source_def *def = program->sources[i];
        const struct source_def *old =
            store->program ? program_find_unchanged(store->program, def) : NULL;

        is_kept[i] = old && (!def->value || are_all_kept(program, def->value->fields, is_kept));
        slots[i] = is_kept[i] ? store->slots[old->index] : slot_new(def, now_ms);
        if (is_kept[i])
            store->slots[old->index] = NULL;
        slots[i]->def = def;
        mark_outdated(slots[i]);
        store->results[i] = &slots[i]->result;
    }

    struct value_history *histories = inherit_histories(store, program, is_kept);
    free_slots(store);
    memcpy(store->slots, slots, sizeof slots);
    store->program = program;
    store->scope.histories = store->histories = histories;
    store->wanted = check_alloc(calloc((size_t)program->field_count + 1, sizeof *store->wanted));
}

const struct scope *store_scope(const struct store *store)
{
    return &store->scope;
}

unsigned store_version(const struct store *store, struct field_range fields)
{
    unsigned version = 0;

    for (int i = fields.first; i < fields.end; i++)
        version += slot_of_field(store, i)->version;
    return version;
}

struct store *store_new(problem_fn *report, void *context)
{
    struct store *store = check_alloc(calloc(1, sizeof *store));

    store->scope =
        (struct scope){ .sources = store->results, .report = report, .context = context };
    return store;
}

void store_free(struct store *store)
{
    free_slots(store);
    free(store);
}
