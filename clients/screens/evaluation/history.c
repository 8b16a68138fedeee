#include "clients/screens/evaluation/history.h"

#include <math.h>
#include <string.h>

#include "common/hash.h"
#include "common/macros.h"

/* A record that shows as a line changes when that line does. */
static uint64_t hash_of(const struct value *value, uint64_t hash)
{
    struct strf buffer;

    if (value->kind == VALUE_RECORD && value->own)
        return hash_of(value->own, hash);
    for (int i = 0; i < value->count; i++)
        hash = hash_of(value->members[i], hash);

    const char *text = value_has_members(value) ? NULL : value_text(value, &buffer);
    return 31 * hash + (text ? hash_bytes(text, strlen(text)) : 1);
}

void history_observe(struct value_history *history, const struct value *value, uint64_t now_ms)
{
    if (value->kind == VALUE_MISSING || (value->own && value->own->kind == VALUE_MISSING))
        return;

    uint64_t hash = hash_of(value, 0);
    if (history->has_value && hash != history->hash)
        history->changed_at_ms = now_ms;
    history->hash = hash;
    history->has_value = true;
}

void history_add_sample(struct value_history *history, const struct value *value)
{
    struct value scalar = value_scalar(value);

    if (isnan(scalar.number))
        return;
    memmove(history->samples + 1, history->samples, (SAMPLES_MAX - 1) * sizeof *history->samples);
    history->samples[0] = (struct history_sample){ scalar.number, scalar.unit };
    history->sample_count = MIN(history->sample_count + 1, SAMPLES_MAX);
}
