/* The part of the store that notes which fields are wanted, and so which sources are read. */
#include <fnmatch.h>
#include <string.h>

#include "clients/screens/evaluation/slot.h"

void store_forget_wants(struct store *store)
{
    memset(store->wanted, 0, (size_t)store->program->field_count * sizeof *store->wanted);
    for (int i = 0; i < store->program->source_count; i++)
        store->slots[i]->wants_hash = 0;
}

/* Spreads the bits, so that two sets of fields do not have the same sum. Never 0. */
static uint64_t hash_of_field(int index)
{
    uint64_t product = (uint64_t)(index + 2) * UINT64_C(0x9E3779B97F4A7C15);

    return product ^ product >> 32;
}

/* `field` is the index of the one that wants it, or -1 for --check. */
static void want_source(struct store *store, struct slot *slot, int field, uint64_t now_ms)
{
    bool is_first = !slot->wants_hash;

    slot->wants_hash += hash_of_field(field);
    if (is_first)
        store_want_section(store, &slot->def->section, now_ms);
    if (slot->is_outdated)
        slot_work_out(store, slot, now_ms);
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
            store_update_history(store, history, true, false, now_ms);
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
