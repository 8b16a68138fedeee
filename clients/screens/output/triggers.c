/*
 * A screen's `run`. It fires when the tests hold after they have failed, and at each change or
 * arrival that they hold for. It needs no daemon.
 *
 * A source that is away makes tests undecided, not failed, so its return fires nothing. Tests count
 * as failed at the start. When a reload adds or changes them or their sources, their first result
 * fires nothing, unless a new message on a topic has brought it.
 */
#include <string.h>

#include "clients/screens/evaluation/tests.h"
#include "clients/screens/output/part.h"
#include "common/clock.h"
#include "common/macros.h"

enum last_result {
    RESULT_NONE,      /* a reload has made the trigger */
    RESULT_UNDECIDED, /* ever since that, and none of its topics has had a new message */
    RESULT_FAILED,
    RESULT_HELD,
};

struct trigger {
    const struct screen_def *def;
    uint64_t hash; /* of all that its tests depend on */
    enum last_result result;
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
                              .result = old ? RESULT_NONE : RESULT_FAILED,
                              .event_at_ms = context->now_ms };
        for (const struct trigger *same = before.each; same < before.each + before.count; same++) {
            if (same->hash == trigger->hash && strcmp(same->def->entry.key, def->entry.key) == 0) {
                trigger->result = same->result;
                trigger->event_at_ms = same->event_at_ms;
            }
        }
    }
}

/* `when = FIELD` asks just whether there is a value, so a file or command without one fails it. */
static bool lacks_tested_value(const struct scope *scope, const struct condition *condition)
{
    for (; condition; condition = condition->next) {
        const struct source_def *source = condition->subject->source;
        unsigned keys = source && source->type ? source->type->keys : 0;

        if (condition->test != TEST_HAS_VALUE || !(keys & KEYS_POLLED) || keys & KEYS_HTTP)
            continue;

        const struct value *value = scope->sources[source->index];
        if (value->kind == VALUE_MISSING && value->absence == ABSENCE_NO_READING)
            return true;
    }
    return false;
}

/* Whether the last message on a topic that the section's tests use was not a retained one. */
static bool has_live_message(const struct output_context *context, const struct section *section)
{
    const struct source *source;
    bool is_used[SOURCES_MAX] = { false };

    for (int i = section->fields.first; i < section->fields.end; i++)
        is_used[context->program->fields[i].source->index] |=
            context->program->fields[i].in_condition;

    /* Each source comes after those that it uses. */
    for (int index = context->program->source_count - 1; index >= 0; index--) {
        struct field_range fields = context->program->sources[index]->section.fields;

        for (int i = fields.first; i < fields.end && is_used[index]; i++)
            is_used[context->program->fields[i].source->index] = true;
    }
    TAILQ_FOREACH (source, &context->sources->list, link)
        if (is_used[source->def->index] && source->kind->type.keys & KEYS_TOPIC && source->is_live)
            return true;
    return false;
}

static void test_trigger(struct trigger *trigger, struct output_context *context)
{
    const struct screen_def *def = trigger->def;
    const struct scope *scope = store_scope(context->store);

    store_want_tests(context->store, &def->section, context->now_ms);

    struct verdict verdict = conditions_test(scope, def->section.conditions, screen_for_ms(def));
    bool holds = context->now_ms < verdict.until_ms;
    bool has_new_event = verdict.event_at_ms > trigger->event_at_ms;

    if (verdict.is_undecided && !lacks_tested_value(scope, def->section.conditions)) {
        if (trigger->result == RESULT_NONE && !has_live_message(context, &def->section))
            trigger->result = RESULT_UNDECIDED;
        return;
    }

    bool is_first_message =
        trigger->result == RESULT_UNDECIDED && has_live_message(context, &def->section);
    if (holds && (trigger->result == RESULT_FAILED || has_new_event || is_first_message))
        actions_start(context->actions, &def->run, NULL);
    trigger->result = holds ? RESULT_HELD : RESULT_FAILED;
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
