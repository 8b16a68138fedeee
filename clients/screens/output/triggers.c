/*
 * A screen's `run`. It fires when the tests hold after they have failed, and at each change or
 * arrival that they hold for. It needs no daemon.
 *
 * A source that is away makes tests undecided, not failed, so its return fires nothing. Tests count
 * as failed at the start, but not when a reload adds or changes them or their sources.
 */
#include <string.h>

#include "clients/screens/evaluation/tests.h"
#include "clients/screens/output/part.h"
#include "common/clock.h"
#include "common/macros.h"

struct trigger {
    const struct screen_def *def;
    uint64_t hash; /* of all that its tests depend on */
    bool has_failed;
    uint64_t event_at_ms; /* the latest that has been seen */
};

struct triggers {
    struct trigger each[SCREENS_MAX];
    int count;
};

static uint64_t hash_of_section(const struct program *program, const struct section *section,
                                const uint64_t source_hashes[SOURCES_MAX], bool only_tests)
{
    uint64_t hash = hash_bytes(section->signature, strlen(section->signature));

    for (int i = section->fields.first; i < section->fields.end; i++)
        if (program->fields[i].in_condition || !only_tests)
            hash = 31 * hash + source_hashes[program->fields[i].source->index];
    return hash;
}

static void load(void *state, struct output_context *context, const struct program *old)
{
    const struct program *program = context->program;
    struct triggers *triggers = state;
    const struct triggers before = *triggers;
    uint64_t source_hashes[SOURCES_MAX] = { 0 };
    const struct screen_def *def;

    for (int i = 0; i < program->source_count; i++)
        source_hashes[i] =
            hash_of_section(program, &program->sources[i]->section, source_hashes, false);
    triggers->count = 0;
    STAILQ_FOREACH (def, &program->screens, link) {
        if (!def->run.line)
            continue;

        struct trigger *trigger = &triggers->each[triggers->count++];
        *trigger =
            (struct trigger){ def, hash_of_section(program, &def->section, source_hashes, true),
                              .has_failed = !old, .event_at_ms = context->now_ms };
        for (const struct trigger *same = before.each; same < before.each + before.count; same++) {
            if (same->hash == trigger->hash && strcmp(same->def->entry.key, def->entry.key) == 0) {
                trigger->has_failed = same->has_failed;
                trigger->event_at_ms = same->event_at_ms;
            }
        }
    }
}

static void test_trigger(struct trigger *trigger, struct output_context *context)
{
    const struct screen_def *def = trigger->def;

    store_want_tests(context->store, &def->section, context->now_ms);

    struct verdict verdict =
        conditions_test(store_scope(context->store), def->section.conditions, screen_for_ms(def));
    bool holds = context->now_ms < verdict.until_ms;
    bool has_new_event = verdict.event_at_ms > trigger->event_at_ms;

    if (verdict.is_undecided)
        return;
    if (holds && (trigger->has_failed || has_new_event))
        actions_start(context->actions, &def->run, NULL, 0);
    trigger->has_failed = !holds;
    trigger->event_at_ms = MAX(trigger->event_at_ms, verdict.event_at_ms);
}

static uint64_t test(void *state, struct output_context *context)
{
    struct triggers *triggers = state;

    for (int i = 0; i < triggers->count; i++)
        test_trigger(&triggers->each[i], context);
    return NEVER;
}

const struct part part_triggers = { sizeof(struct triggers), .load = load, .test = test };
