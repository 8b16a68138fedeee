#include "clients/screens/evaluation/store.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/evaluation/merge.h"
#include "clients/screens/evaluation/select.h"
#include "clients/screens/evaluation/slot.h"
#include "clients/screens/readers/readers.h"
#include "common/clock.h"
#include "common/macros.h"

/* A reading stays until the next has proved usable, unless the two would take too much memory. */
enum { KEPT_SIZE_MAX = 8 << 20 };

/* Readings */

static bool is_ignored(struct store *store, struct slot *slot, const struct value *root,
                       uint64_t now_ms)
{
    if (!select_is_single(slot->def, root))
        return false;
    slot_work_out_inputs(store, slot, now_ms);
    return !select_accepts(&store->scope, slot->def, root);
}

static void expire(struct slot *slot, uint64_t now_ms)
{
    if (slot->merged) {
        slot->expires_at_ms = merged_expire(slot->merged, now_ms);
        return;
    }

    bool has_answered = slot->absent.absence != ABSENCE_PENDING;
    slot_drop_reading(slot, has_answered ? slot->absent.absence : ABSENCE_NO_READING,
                      VALUE_TOO_OLD);
    slot->has_expired = slot->def->value;
}

/* If there is no room, all fields go: one that cannot be updated must not stay. */
static const char *merge(struct store *store, struct slot *slot, const struct tree *tree,
                         const struct value *root, const struct arrival *arrival)
{
    if (!slot->merged) {
        slot->merged = merged_new();
        slot->expires_at_ms = NEVER;
    }
    slot->expires_at_ms = MIN(slot->expires_at_ms, arrival->expires_at_ms);

    const char *error = merged_add(slot->merged, arrival->levels ? arrival->levels : "", root,
                                   tree->arena.size, store->message_count, arrival->expires_at_ms);
    if (error)
        store_clear(store, slot->def, ABSENCE_NO_READING, arrival->now_ms);
    return error;
}

static const char *put(struct store *store, struct slot *slot, struct tree *tree,
                       const struct value *root, const struct arrival *arrival)
{
    if (is_ignored(store, slot, root, arrival->now_ms)) {
        arena_free(&tree->arena);
        if (slot->reading)
            slot->absent = value_missing(ABSENCE_NO_VALUE, VALUE_TOO_OLD);
        return NULL;
    }
    store->message_count++;
    if (slot->def->merges) {
        const char *error = merge(store, slot, tree, root, arrival);

        arena_free(&tree->arena);
        if (error)
            return error;
    } else {
        arena_free(&slot->reading_arena);
        slot->reading_arena = tree->arena;
        slot->reading = root;
        slot->expires_at_ms = arrival->expires_at_ms;
    }

    /* A polled source that lets its value grow old has logged why. */
    slot->absent =
        value_missing(arrival->is_message ? ABSENCE_NO_VALUE : ABSENCE_NO_READING, VALUE_TOO_OLD);

    bool is_fresh = arrival->expires_at_ms > arrival->now_ms;
    if (!is_fresh)
        expire(slot, arrival->now_ms);
    slot_spread_change(store, slot, is_fresh ? arrival : NULL, arrival->now_ms);
    return NULL;
}

const char *store_put_text(struct store *store, const struct source_def *source, const char *text,
                           const struct arrival *arrival)
{
    struct slot *slot = store->slots[source->index];
    struct tree tree = { 0 };

    if (slot->reading_arena.size > KEPT_SIZE_MAX) {
        store_clear(store, source, ABSENCE_NO_READING, arrival->now_ms);
#ifdef __GLIBC__
        malloc_trim(0);
#endif
    }

    struct value *root = read_text(&tree, text, source->columns);
    if (tree.error && (source->is_used_within || source->columns)) {
        arena_free(&tree.arena);
        return tree.error;
    }
    if (source_def_scales(source))
        value_scale(root, source->scale, source->offset);
    return put(store, slot, &tree, root, arrival);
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

    slot_drop_reading(slot, absence, "");
    slot_spread_change(store, slot, NULL, now_ms);
}

void store_set_offline(struct store *store, const struct source_def *source, bool is_offline,
                       uint64_t now_ms)
{
    struct slot *slot = store->slots[source->index];

    slot->is_offline = is_offline;
    slot_spread_change(store, slot, NULL, now_ms);
}

bool store_has_reading(const struct store *store, const struct source_def *source)
{
    const struct slot *slot = store->slots[source->index];

    return slot->reading || slot->merged;
}

uint64_t store_expire(struct store *store, uint64_t now_ms)
{
    uint64_t next_ms = NEVER;

    for (int i = 0; i < store->program->source_count; i++) {
        struct slot *slot = store->slots[i];

        if (slot->expires_at_ms <= now_ms) {
            expire(slot, now_ms);
            slot_spread_change(store, slot, NULL, now_ms);
        }
        next_ms = MIN(next_ms, slot->expires_at_ms);
    }
    return next_ms;
}

/* The store as a whole */

static struct slot *slot_new(const struct source_def *def, uint64_t now_ms)
{
    struct slot *slot = check_alloc(calloc(1, sizeof *slot));

    slot_drop_reading(slot, ABSENCE_PENDING, "");
    if (def->stale_ms)
        slot->expires_at_ms = now_ms + (uint64_t)def->stale_ms;
    return slot;
}

static void slot_free(struct slot *slot)
{
    slot_drop_reading(slot, ABSENCE_PENDING, "");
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
        slot_mark_outdated(slots[i]);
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

unsigned store_change_count(const struct store *store)
{
    return store->change_count;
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
