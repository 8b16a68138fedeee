/*
 * The least that an update can cost, by trying every sequence of writes. It shares nothing with the
 * planner: it works in real addresses, and asks the emulator where the address counter goes.
 */
#ifndef TESTS_SUPPORT_EXHAUSTIVE_H
#define TESTS_SUPPORT_EXHAUSTIVE_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/bus/bus.h"
#include "drivers/emulator/emulator.h"

enum { EXHAUSTIVE_MAX_BYTES = 12 };

struct search_problem {
    struct bus_costs costs;
    uint32_t clear_wait_ns;
    bool wraps; /* else the counter may not be used past the end of a line */

    int ddram_size; /* if less than 80, no address from this one on may be written */

    int chips;
    enum emulator_ram ram; /* the one that is to change */
    struct emulator_chip before[EMULATOR_CHIPS];
    struct emulator_chip after[EMULATOR_CHIPS]; /* only its RAM counts */
    bool counter_known[EMULATOR_CHIPS];
    enum bus_register reg; /* where RS stands */
};

/*
 * In nanoseconds, without the one transfer that any update takes; more than `bound` if that cannot
 * be met. At most EXHAUSTIVE_MAX_BYTES may differ.
 */
uint32_t exhaustive_cost(const struct search_problem *problem, uint32_t bound);

#endif
