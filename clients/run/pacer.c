#include "clients/run/pacer.h"

#include "common/clock.h"
#include "drivers/bus/pins.h"

/*
 * Drivers sleep for up to 10 ms between bytes, and scripts often clear the panel before they fetch
 * their figures. Text that is meant to blink is off for half a second or more.
 */
static const struct {
    unsigned pause_ms; /* before the present state is shown */
    unsigned pass_ms;  /* before a whole pass is shown */
} waits[] = {
    [ERASES_NOTHING] = { 40, 100 },
    [ERASES_CELLS] = { 100, 100 },
    [ERASES_ROW] = { 350, 1000 },
};

/* With neither a pause nor a pass for this long, the panel is shown as it is. */
enum { LONGEST_WAIT_MS = 1500 };

void pacer_init(struct pacer *pacer, int columns, int rows)
{
    *pacer = (struct pacer){
        .columns = columns,
        .rows = rows,
        .first_change_ms = NEVER,
        .last_change_ms = NEVER,
        .pass_wait_ms = NEVER,
    };
}

static void begin_pass(struct pacer *pacer)
{
    memset(pacer->written, 0, sizeof pacer->written);
    pacer->has_text = false;
}

static void end_pass(struct pacer *pacer, const struct emulator *last, uint64_t now_ms)
{
    pacer->pass = *last;
    pacer->pass_wait_ms = MIN(pacer->pass_wait_ms, now_ms);
    begin_pass(pacer);
}

/*
 * A pass ends with a whole run of data, or a number could be caught between two of its digits.
 * Spaces do not count as text, since scripts blank a row and then write it.
 */
static void observe_data(struct pacer *pacer, int index, const struct emulator_chip *before,
                         uint8_t byte, uint64_t now_ms)
{
    bool *written = &pacer->written[index].at[before->selected][before->address];

    if (*written)
        end_pass(pacer, &pacer->after_text, now_ms);
    *written = before->selected == EMULATOR_CGRAM || byte != ' ';
    pacer->has_text |= *written;
}

static void observe_access(struct pacer *pacer, int index, const struct emulator *before,
                           const struct emulator *after, uint64_t now_ms)
{
    const struct emulator_chip *old_chip = &before->chips[index];
    const struct emulator_chip *chip = &after->chips[index];
    const bool is_data = before->signals & SIGNALS_RS;

    /* A script may also fill the lines round and round without ever setting an address. */
    if (pacer->in_text && (!is_data || old_chip->address == 0))
        pacer->after_text = *before;
    pacer->in_text = is_data;

    if (is_data)
        observe_data(pacer, index, old_chip, chip->data_register, now_ms);
    if (chip->blankings != old_chip->blankings && pacer->has_text)
        end_pass(pacer, &pacer->after_text, now_ms);
    else if (chip->blankings == old_chip->blankings && chip->shift != old_chip->shift)
        end_pass(pacer, after, now_ms);
}

void pacer_observe(struct pacer *pacer, const struct emulator *before, const struct emulator *after,
                   uint64_t now_ms)
{
    const bool executed = after->writes != before->writes;
    const unsigned fallen = before->signals & ~after->signals;

    if (!executed && !((before->signals ^ after->signals) & SIGNALS_BACKLIGHT))
        return;
    pacer->first_change_ms = MIN(pacer->first_change_ms, now_ms);
    pacer->last_change_ms = now_ms;
    for (int index = 0; executed && index < EMULATOR_CHIPS; index++)
        if (fallen & (1U << (SIGNAL_E + index)))
            observe_access(pacer, index, before, after, now_ms);
}

static struct panel_snapshot snapshot_at_size(const struct pacer *pacer,
                                              const struct emulator *state)
{
    return snapshot_of(state, pacer->columns, pacer->rows);
}

static enum erasure erasure_by(const struct pacer *pacer, const struct emulator *state)
{
    const struct panel_snapshot snapshot = snapshot_at_size(pacer, state);

    return snapshot_erasure(&pacer->shown, &snapshot);
}

const struct emulator *pacer_take(struct pacer *pacer, const struct emulator *present,
                                  uint64_t now_ms, uint64_t *due_ms)
{
    const struct emulator *state = NULL;

    *due_ms = NEVER;
    if (pacer->last_change_ms == NEVER)
        return NULL;

    const bool has_pass = pacer->pass_wait_ms != NEVER;
    const uint64_t paused_ms = pacer->last_change_ms + waits[erasure_by(pacer, present)].pause_ms;
    const uint64_t steady_ms =
        has_pass ? pacer->pass_wait_ms + waits[erasure_by(pacer, &pacer->pass)].pass_ms
                 : pacer->first_change_ms + LONGEST_WAIT_MS;

    if (now_ms >= paused_ms) {
        state = present;
        pacer->first_change_ms = pacer->last_change_ms = NEVER;
        begin_pass(pacer);
    } else if (now_ms >= steady_ms) {
        state = has_pass ? &pacer->pass : present;
        pacer->first_change_ms = now_ms;
        *due_ms = now_ms;
    } else {
        /* A further write may shorten the pause that is needed, or end a pass. */
        *due_ms = MIN(MIN(paused_ms, steady_ms), now_ms + waits[ERASES_NOTHING].pause_ms / 2);
        return NULL;
    }
    pacer->pass_wait_ms = NEVER;
    pacer->shown = snapshot_at_size(pacer, state);
    return state;
}
