/*
 * Shortest paths over (bytes still wrong, address counters, RS). The moves are: set an address,
 * write the right byte wherever a counter stands, and Clear. Which address was set is left open
 * until the next write, which then tries them all.
 */
#include "tests/support/exhaustive.h"

#include <stdlib.h>

#include "common/macros.h"
#include "tests/support/unit.h"

enum { ADDRESSES = 128, ANYWHERE = ADDRESSES, NOWHERE, COUNTERS };

struct state {
    unsigned wrong; /* a bit for each byte that differs at the start */
    int counters[EMULATOR_CHIPS];
    enum bus_register reg;
    uint32_t cost;
};

struct search {
    const struct search_problem *problem;
    int next[ADDRESSES];                      /* after a write there; -1 if there is no such RAM */
    unsigned bits[EMULATOR_CHIPS][ADDRESSES]; /* 0 for a byte that is right already */
    unsigned on_chip[EMULATOR_CHIPS];
    unsigned to_blank;  /* the bytes that Clear would put right */
    unsigned clearable; /* controllers with nothing on them that stays */
    int byte_count;

    uint32_t *costs; /* by state, plus 1; 0 if not reached */
    struct state *queue;
    size_t queued, room;
    uint32_t bound, best;
};

static uint32_t *cost_of(const struct search *search, const struct state *state)
{
    size_t index = state->wrong * 2 + (state->reg == BUS_DATA);

    for (int chip = 0; chip < search->problem->chips; chip++)
        index = index * COUNTERS + (size_t)state->counters[chip];
    return &search->costs[index];
}

/* Each wrong byte takes a write, unless Clear can see to it. */
static uint32_t least_to_go(const struct search *search, unsigned wrong)
{
    const uint32_t byte_ns = search->problem->costs.byte_ns;
    const uint32_t blanks_ns = (uint32_t)__builtin_popcount(wrong & search->to_blank) * byte_ns;

    return (uint32_t)__builtin_popcount(wrong & ~search->to_blank) * byte_ns +
           MIN(blanks_ns, search->problem->clear_wait_ns);
}

static void reach(struct search *search, const struct state *state)
{
    if (state->cost + least_to_go(search, state->wrong) > search->bound)
        return;
    if (state->wrong == 0)
        search->best = search->bound = state->cost;

    uint32_t *known = cost_of(search, state);

    if (*known && *known <= state->cost + 1)
        return;
    *known = state->cost + 1;
    if (search->queued == search->room) {
        search->room = 2 * search->room + 1024;
        search->queue = reallocarray(search->queue, search->room, sizeof *state);
        ck_assert_ptr_nonnull(search->queue);
    }
    search->queue[search->queued++] = *state;
}

static struct state pay(const struct search *search, struct state state, enum bus_register reg)
{
    state.cost += search->problem->costs.byte_ns;
    state.cost += state.reg != reg ? search->problem->costs.rs_change_ns : 0;
    state.reg = reg;
    return state;
}

static void try_write(struct search *search, const struct state *from, int chip, int address)
{
    struct state to = pay(search, *from, BUS_DATA);

    if (address == NOWHERE || search->next[address] < 0)
        return;
    to.wrong &= ~search->bits[chip][address];
    to.counters[chip] = search->next[address];
    reach(search, &to);
}

static void try_clear(struct search *search, const struct state *from, unsigned chips)
{
    struct state to = pay(search, *from, BUS_INSTRUCTION);

    to.cost += search->problem->clear_wait_ns + search->problem->costs.transfer_ns +
               search->problem->costs.clear_ns;
    for (int chip = 0; chip < search->problem->chips; chip++) {
        if (chips >> chip & 1) {
            to.wrong &= ~search->on_chip[chip];
            to.wrong |= search->on_chip[chip] & ~search->to_blank;
            to.counters[chip] = 0;
        }
    }
    reach(search, &to);
}

static void try_all(struct search *search, const struct state *from)
{
    for (int chip = 0; chip < search->problem->chips; chip++) {
        struct state addressed = pay(search, *from, BUS_INSTRUCTION);

        addressed.cost += search->problem->costs.address_ns;
        addressed.counters[chip] = ANYWHERE;
        reach(search, &addressed);
        if (from->counters[chip] != ANYWHERE)
            try_write(search, from, chip, from->counters[chip]);
        else
            for (int address = 0; address < ADDRESSES; address++)
                try_write(search, from, chip, address);
    }
    for (unsigned chips = 1; chips <= search->clearable; chips++)
        if ((chips & search->clearable) == chips)
            try_clear(search, from, chips);
}

static int address_after(const struct search_problem *problem, int address)
{
    struct emulator_chip chip = problem->before[0];

    chip.selected = problem->ram;
    chip.address = (uint8_t)address;
    if (problem->ram == EMULATOR_CGRAM ? address >= (int)sizeof chip.cgram
                                       : !emulator_chip_address_valid(&chip))
        return -1;
    if (problem->ram == EMULATOR_DDRAM && problem->ddram_size < 80 &&
        address + 1 >= problem->ddram_size)
        return address < problem->ddram_size ? NOWHERE : -1;
    emulator_chip_write(&chip, 0);
    if (problem->ram == EMULATOR_DDRAM && !problem->wraps && chip.address != address + 1)
        return NOWHERE;
    return chip.address;
}

static void find_differences(struct search *search, int chip)
{
    const struct search_problem *problem = search->problem;
    const bool text = problem->ram == EMULATOR_DDRAM;
    const uint8_t *before = text ? problem->before[chip].ddram : problem->before[chip].cgram;
    const uint8_t *after = text ? problem->after[chip].ddram : problem->after[chip].cgram;
    bool clearable = text;

    for (int address = 0; address < ADDRESSES; address++) {
        if (search->next[address] < 0)
            continue;
        if (before[address] == after[address]) {
            clearable &= after[address] == ' ';
            continue;
        }
        search->bits[chip][address] = 1U << search->byte_count++;
        search->on_chip[chip] |= search->bits[chip][address];
        if (text && after[address] == ' ')
            search->to_blank |= search->bits[chip][address];
    }
    search->clearable |= (unsigned)clearable << chip;
}

uint32_t exhaustive_cost(const struct search_problem *problem, uint32_t bound)
{
    struct search search = { .problem = problem, .bound = bound, .best = UINT32_MAX };
    struct state start = { .reg = problem->reg };
    size_t states = 2;

    for (int address = 0; address < ADDRESSES; address++)
        search.next[address] = address_after(problem, address);
    for (int chip = 0; chip < problem->chips; chip++) {
        const struct emulator_chip *before = &problem->before[chip];
        const bool usable = problem->counter_known[chip] && before->selected == problem->ram;

        find_differences(&search, chip);
        start.wrong |= search.on_chip[chip];
        start.counters[chip] = usable ? before->address : NOWHERE;
        states *= COUNTERS;
    }
    ck_assert_int_le(search.byte_count, EXHAUSTIVE_MAX_BYTES);
    search.costs = calloc(states << search.byte_count, sizeof *search.costs);
    ck_assert_ptr_nonnull(search.costs);

    reach(&search, &start);
    for (size_t i = 0; i < search.queued; i++) {
        const struct state state = search.queue[i];

        if (*cost_of(&search, &state) == state.cost + 1)
            try_all(&search, &state);
    }
    free(search.queue);
    free(search.costs);
    return search.best;
}
