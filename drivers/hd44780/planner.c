/*
 * A run of unchanged bytes between two changed ones is either rewritten or jumped by setting an
 * address, whichever the bus makes cheaper, and each such gap can be decided by itself. So the
 * cheapest way through a RAM is one sweep around its ring. What remains open is where to start, and
 * whether to clear first. The writes of each of those few strategies are generated and their costs
 * compared.
 *
 * New glyphs divide a plan into three sweeps: cells that show a slot about to change get another
 * code, the slots are loaded, and cells get the new slots' codes. Two controllers are planned
 * separately and then interleaved so that they share their changes of RS.
 */
#include "drivers/hd44780/planner.h"

#include <string.h>

#include "common/macros.h"
#include "drivers/frame.h"
#include "drivers/instruction.h"

struct ram_range {
    int first, size;
};

static const struct ram_range cgram = { CGRAM_START, CGRAM_SIZE };

struct plan_input {
    const struct controller *controller;
    const struct bus_costs *costs;
    const struct shadow *shadow;
    const struct ram_image *images;
};

/* One way of bringing one controller up to date. */
struct strategy {
    int chip;
    bool clear;
    unsigned loading; /* a mask of the slots that change */
    bool from_gap;    /* start after the widest gap, even if the address counter could be used */
    bool text_first;  /* cells that wait for no glyph are written before CGRAM, not after */
};

struct emitter {
    const struct controller *controller;
    const struct bus_costs *costs;
    const struct strategy *strategy;
    struct write_list *list;
    int counter;
    enum bus_register reg; /* the level of RS */
};

static uint64_t cost_ns(const struct plan_input *input, const struct write_list *list)
{
    enum bus_register reg = input->shadow->reg;
    uint64_t ns = list->count * (uint64_t)input->costs->byte_ns;

    for (const struct bus_write *w = list->writes; w < list->writes + list->count; w++) {
        if (w->reg != reg)
            ns += input->costs->rs_change_ns;
        if (w->reg == BUS_INSTRUCTION && w->value == CLEAR_DISPLAY) {
            ns += input->costs->clear_ns + w->settle_us * UINT64_C(1000);
            ns += input->costs->transfer_ns; /* its wait ends the transfer */
        } else if (w->reg == BUS_INSTRUCTION) {
            ns += input->costs->address_ns;
        }
        reg = w->reg;
    }
    return ns;
}

static int next_in_ram(struct ram_range ram, int index)
{
    return index + 1 < ram.first + ram.size ? index + 1 : ram.first;
}

/* How many bytes must be written to bring the counter to `index`; more than `limit` if too many. */
static int gap_length(const struct geometry *geometry, int counter, int index, int limit)
{
    int length = 0;

    for (; counter != index && length <= limit; length++)
        counter = geometry_next(geometry, counter);
    return length;
}

/* The longest gap that is cheaper to rewrite than to jump, with RS at `reg`. On a tie, 1. */
static int longest_rewrite(const struct bus_costs *costs, enum bus_register reg)
{
    const uint32_t extra_ns = costs->address_ns + (reg == BUS_DATA ? 2 * costs->rs_change_ns : 0);

    return (int)CLAMP((extra_ns + costs->byte_ns - 1) / costs->byte_ns, 1, DDRAM_SIZE);
}

/* The changed byte that costs most to reach from the changed byte before it. */
static int after_widest_gap(const struct emitter *emitter, struct ram_range ram,
                            const int16_t *from, const int16_t *to)
{
    const struct geometry *geometry = &emitter->controller->geometry;
    const int limit = longest_rewrite(emitter->costs, BUS_DATA);
    int previous = ram.first + ram.size - 1;

    while (from[previous] == to[previous])
        previous--;

    int best = previous;
    int widest = 0;

    for (int index = ram.first; index < ram.first + ram.size && widest <= limit; index++) {
        if (from[index] == to[index])
            continue;

        const int length = gap_length(geometry, geometry_next(geometry, previous), index, limit);

        if (length > widest) {
            best = index;
            widest = length;
        }
        previous = index;
    }
    return best;
}

static void store(struct emitter *emitter, int index, int byte)
{
    const struct ram_location to = { emitter->strategy->chip, index };

    controller_store(emitter->controller, emitter->list, &emitter->counter, to, byte);
    emitter->reg = BUS_DATA;
}

static void sweep(struct emitter *emitter, struct ram_range ram, const int16_t *from,
                  const int16_t *to)
{
    const struct geometry *geometry = &emitter->controller->geometry;
    int index = emitter->counter;

    if (memcmp(from + ram.first, to + ram.first, (size_t)ram.size * sizeof *to) == 0)
        return;
    if (emitter->strategy->from_gap || index < ram.first || index >= ram.first + ram.size)
        index = after_widest_gap(emitter, ram, from, to);
    for (int i = 0; i < ram.size; i++, index = next_in_ram(ram, index)) {
        if (from[index] == to[index])
            continue;
        if (emitter->counter != index) {
            const int limit = longest_rewrite(emitter->costs, emitter->reg);

            if (gap_length(geometry, emitter->counter, index, limit) <= limit)
                while (emitter->counter != index)
                    store(emitter, emitter->counter, to[emitter->counter]);
        }
        store(emitter, index, to[index]);
    }
}

static bool shows_any(int code, unsigned slots)
{
    return code == UNKNOWN || (code < SLOTS && slots >> code & 1);
}

/* What a cell that holds `code` is to hold while the slots are being loaded. */
static int16_t interim_code(const struct strategy *strategy, const struct ram_image *image,
                            int index, int16_t code)
{
    const int16_t wanted = image->ram[index];

    if (code == wanted && shows_any(code, image->in_place))
        return code;
    if (shows_any(wanted, strategy->loading))
        return shows_any(code, strategy->loading) ? image->fallbacks[index] : code;
    if (strategy->text_first || shows_any(code, strategy->loading))
        return wanted;
    return code;
}

static void emit_plan(struct write_list *list, const struct plan_input *input,
                      const struct strategy *strategy)
{
    const struct chip_shadow *chip = &input->shadow->chips[strategy->chip];
    const struct ram_image *image = &input->images[strategy->chip];
    struct emitter emitter = { input->controller, input->costs,      strategy, list,
                               chip->counter,     input->shadow->reg };
    const struct ram_range ddram = { 0, input->controller->geometry.ddram_size };
    const int16_t *codes = chip->ram;
    int16_t blanks[DDRAM_SIZE];
    int16_t interim[DDRAM_SIZE];

    list->count = 0;
    if (strategy->clear) {
        controller_instruct(input->controller, list, 1U << strategy->chip, CLEAR_DISPLAY);
        for (int index = 0; index < DDRAM_SIZE; index++)
            blanks[index] = BLANK;
        codes = blanks;
        emitter.counter = 0;
        emitter.reg = BUS_INSTRUCTION;
    }
    if (strategy->loading) {
        for (int index = 0; index < DDRAM_SIZE; index++)
            interim[index] = interim_code(strategy, image, index, codes[index]);
        sweep(&emitter, ddram, codes, interim);
        sweep(&emitter, cgram, chip->ram, image->ram);
        codes = interim;
    }
    sweep(&emitter, ddram, codes, image->ram);
}

static void keep_cheaper(struct write_list *best, const struct plan_input *input,
                         const struct write_list *other)
{
    if (cost_ns(input, other) < cost_ns(input, best)) {
        best->count = other->count;
        memcpy(best->writes, other->writes, other->count * sizeof *other->writes);
    }
}

static unsigned changed_slots(const struct chip_shadow *chip, const struct ram_image *image)
{
    unsigned slots = 0;

    for (int slot = 0; slot < SLOTS; slot++) {
        const int top = CGRAM_START + slot * CELL_HEIGHT;

        if (memcmp(&chip->ram[top], &image->ram[top], CELL_HEIGHT * sizeof *image->ram) != 0)
            slots |= 1U << slot;
    }
    return slots;
}

static void try_strategy(struct write_list *best, const struct plan_input *input,
                         struct strategy strategy)
{
    struct write_list other;

    emit_plan(&other, input, &strategy);
    keep_cheaper(best, input, &other);
}

static void plan_chip(struct write_list *best, const struct plan_input *input, int chip, bool clear)
{
    const unsigned loading = changed_slots(&input->shadow->chips[chip], &input->images[chip]);
    /* Ignoring the address counter can only be cheaper if it saves two changes of RS. */
    const bool gap_may_win = clear || input->shadow->reg == BUS_INSTRUCTION;

    emit_plan(best, input, &(struct strategy){ .chip = chip, .clear = clear, .loading = loading });
    if (loading)
        try_strategy(best, input, (struct strategy){ chip, clear, loading, .text_first = true });
    if (gap_may_win)
        try_strategy(best, input, (struct strategy){ chip, clear, loading, .from_gap = true });
    if (gap_may_win && loading)
        try_strategy(
            best, input,
            (struct strategy){ chip, clear, loading, .from_gap = true, .text_first = true });
}

/* Takes from each controller's list for as long as RS stays the same. One Clear serves both. */
static void interleave(struct write_list *plan, const struct write_list per_chip[MAX_CHIPS],
                       enum bus_register reg)
{
    size_t taken[MAX_CHIPS] = { 0 };
    struct bus_write *clear = NULL;

    plan->count = 0;
    while (taken[0] < per_chip[0].count || taken[1] < per_chip[1].count) {
        for (int i = 0; i < MAX_CHIPS; i++) {
            while (taken[i] < per_chip[i].count && per_chip[i].writes[taken[i]].reg == reg) {
                const struct bus_write *write = &per_chip[i].writes[taken[i]++];
                const bool clears = reg == BUS_INSTRUCTION && write->value == CLEAR_DISPLAY;

                if (clears && clear) {
                    clear->chips |= write->chips;
                    continue;
                }
                if (clears)
                    clear = &plan->writes[plan->count];
                plan->writes[plan->count++] = *write;
            }
        }
        reg = reg == BUS_DATA ? BUS_INSTRUCTION : BUS_DATA;
    }
}

/* `clearing` is a mask of controllers. */
static void plan_panel(struct write_list *plan, const struct plan_input *input, unsigned clearing)
{
    struct write_list per_chip[MAX_CHIPS];

    if (input->controller->geometry.chips == 1) {
        plan_chip(plan, input, 0, clearing);
        return;
    }
    for (int chip = 0; chip < MAX_CHIPS; chip++)
        plan_chip(&per_chip[chip], input, chip, clearing >> chip & 1);
    interleave(plan, per_chip, input->shadow->reg);
}

/* Clear is allowed only if it erases no character that stays, which would flicker. */
static bool may_clear(const struct geometry *geometry, const struct chip_shadow *chip,
                      const struct ram_image *image)
{
    for (int index = 0; index < geometry->ddram_size; index++) {
        const int code = chip->ram[index];

        if (code == UNKNOWN || (code == image->ram[index] && code != BLANK))
            return false;
    }
    return true;
}

void planner_plan(struct write_list *plan, const struct controller *controller,
                  const struct bus_costs *costs, const struct shadow *shadow,
                  const struct ram_image *images)
{
    const struct plan_input input = { controller, costs, shadow, images };
    unsigned clearable = 0;
    struct write_list other;

    plan_panel(plan, &input, 0);
    for (int chip = 0; chip < controller->geometry.chips; chip++)
        if (may_clear(&controller->geometry, &shadow->chips[chip], &images[chip]))
            clearable |= 1U << chip;
    /* Tries each set of the controllers that may be cleared. */
    for (unsigned clearing = clearable; clearing > 0; clearing--) {
        if (clearing & ~clearable)
            continue;
        plan_panel(&other, &input, clearing);
        keep_cheaper(plan, &input, &other);
    }
}
