/* The planner against an exhaustive search, on every shape of panel and with each bus's costs. */
#include <string.h>

#include "common/macros.h"
#include "drivers/hd44780/planner.h"
#include "drivers/instruction.h"
#include "tests/support/exhaustive.h"
#include "tests/support/panels.h"
#include "tests/support/unit.h"

/* A byte, a change of RS, a transfer, and the extra for an address and for Clear. */
static const uint32_t buses[][5] = {
    { 360000, 90000, 110000 },             /* I2C at 100 kHz */
    { 135000, 0, 27500 },                  /* at 400 kHz, where RS moves in the padding */
    { 180000, 90000, 200000 },             /* 8 bits wide, where a jump costs just two bytes */
    { 800000, 200000, 110000 },            /* one port write a transfer */
    { 66700 },                             /* GPIO and the parallel port */
    { 1041666, 0, 0, 1041666, 1041666 },   /* a prefix byte at 9600 baud */
    { 520833, 0, 0, 1562499, 520833 },     /* Matrix Orbital at 19200 baud */
    { 4166666, 0, 0, 84166666, 84166666 }, /* the EZIO, which pauses around an instruction */
    { 90000, 0, 200000, 290000, 290000 },  /* a controller's own I2C port */
};

struct trial {
    struct controller controller;
    struct emulator emulator;
    struct shadow shadow;
    struct ram_image images[MAX_CHIPS];
    struct search_problem problem;
    uint64_t seed;
};

static void execute(struct trial *trial, struct emulator_chip *chips, const struct write_list *list)
{
    for (const struct bus_write *w = list->writes; w < list->writes + list->count; w++) {
        for (int chip = 0; chip < trial->problem.chips; chip++) {
            if (w->chips >> chip & 1 && w->reg == BUS_DATA)
                emulator_chip_write(&chips[chip], w->value);
            else if (w->chips >> chip & 1)
                emulator_chip_execute(&chips[chip], w->value);
        }
    }
}

static void poke(struct trial *trial, struct emulator_chip *chips, struct ram_location at, int byte)
{
    int counter = UNKNOWN;
    struct write_list list;

    list.count = 0;
    controller_store(&trial->controller, &list, &counter, at, byte);
    execute(trial, chips, &list);
}

static void set_byte(struct trial *trial, struct ram_location at, int before, int after)
{
    trial->shadow.chips[at.chip].ram[at.index] = (int16_t)before;
    trial->images[at.chip].ram[at.index] = (int16_t)after;
    poke(trial, trial->problem.before, at, before);
    poke(trial, trial->problem.after, at, after);
}

/* A started panel, blank but for up to two dots that are going to stay. */
static void set_background(struct trial *trial)
{
    const struct geometry *geometry = &trial->controller.geometry;

    for (int chip = 0; chip < geometry->chips; chip++) {
        trial->problem.before[chip] = trial->problem.after[chip] = trial->emulator.chips[chip];
        trial->images[chip] = (struct ram_image){ 0 };
        for (int index = 0; index < RAM_SIZE; index++) {
            const int byte = index < DDRAM_SIZE ? BLANK : 0;

            trial->shadow.chips[chip].ram[index] = trial->images[chip].ram[index] = (int16_t)byte;
        }
        memset(trial->problem.before[chip].cgram, 0, CGRAM_SIZE);
        memset(trial->problem.after[chip].cgram, 0, CGRAM_SIZE);
    }
    for (int i = (int)dice_roll(&trial->seed, 3); i > 0; i--) {
        const int x = (int)dice_roll(&trial->seed, (uint32_t)geometry->columns);
        const int y = (int)dice_roll(&trial->seed, (uint32_t)geometry->rows);

        set_byte(trial, geometry_locate(geometry, x, y), '.', '.');
    }
}

/* Mostly a few bytes on from `near`, and often at the end of a line, where the traps are. */
static int index_near(struct trial *trial, int near)
{
    const bool text = trial->problem.ram == EMULATOR_DDRAM;
    const int first = text ? 0 : CGRAM_START;
    const int size = text ? trial->controller.geometry.ddram_size : CGRAM_SIZE;
    int offset = near - first + RAM_SIZE * size - 1 + (int)dice_roll(&trial->seed, 6);

    if (dice_roll(&trial->seed, 5) == 0)
        offset = size + (int)dice_roll(&trial->seed, 4) * 20 - (int)dice_roll(&trial->seed, 4);
    return first + offset % size;
}

static void set_changes(struct trial *trial, int chip, int most)
{
    static const int text_changes[][2] = { { 'a', 'b' }, { BLANK, 'b' }, { 'a', BLANK } };
    const bool fading = dice_roll(&trial->seed, 3) == 0; /* what Clear is good for */
    int indexes[EXHAUSTIVE_MAX_BYTES + 1];
    const int count = (int)dice_roll(&trial->seed, (uint32_t)most + 1);

    indexes[0] = index_near(trial, CGRAM_START + (int)dice_roll(&trial->seed, CGRAM_SIZE));
    for (int i = 1; i <= count; i++) {
        const int *change = text_changes[fading && i > 2 ? 2 : dice_roll(&trial->seed, 3)];

        indexes[i] = index_near(trial, indexes[i - 1]);
        set_byte(trial, (struct ram_location){ chip, indexes[i] }, change[0], change[1]);
    }

    int counter = index_near(trial, indexes[dice_roll(&trial->seed, (uint32_t)count + 1)]);

    if (dice_roll(&trial->seed, 8) == 0)
        counter = (int)dice_roll(&trial->seed, RAM_SIZE);
    if (counter < DDRAM_SIZE)
        counter %= trial->controller.geometry.ddram_size;
    emulator_chip_execute(&trial->problem.before[chip],
                          geometry_set_address(&trial->controller.geometry, counter));
    trial->problem.counter_known[chip] = dice_roll(&trial->seed, 6) > 0;
    trial->shadow.chips[chip].counter = trial->problem.counter_known[chip] ? counter : UNKNOWN;
}

static uint32_t cost_of(const struct search_problem *problem, const struct write_list *plan)
{
    enum bus_register reg = problem->reg;
    uint32_t ns = 0;

    for (const struct bus_write *w = plan->writes; w < plan->writes + plan->count; reg = w++->reg) {
        ns += problem->costs.byte_ns + (w->reg != reg ? problem->costs.rs_change_ns : 0);
        if (w->reg == BUS_INSTRUCTION && w->value == CLEAR_DISPLAY)
            ns += problem->clear_wait_ns + problem->costs.transfer_ns + problem->costs.clear_ns;
        else if (w->reg == BUS_INSTRUCTION)
            ns += problem->costs.address_ns;
    }
    return ns;
}

static void run_trial(struct trial *trial)
{
    struct search_problem *problem = &trial->problem;
    const unsigned long long seed = trial->seed;
    struct write_list plan;

    problem->ram = dice_roll(&trial->seed, 6) == 0 ? EMULATOR_CGRAM : EMULATOR_DDRAM;
    problem->reg = trial->shadow.reg = dice_roll(&trial->seed, 2) ? BUS_DATA : BUS_INSTRUCTION;
    set_background(trial);
    for (int chip = 0; chip < problem->chips; chip++)
        set_changes(trial, chip, problem->chips == 1 ? EXHAUSTIVE_MAX_BYTES : 4);

    planner_plan(&plan, &trial->controller, &problem->costs, &trial->shadow, trial->images);

    const uint32_t planned = cost_of(problem, &plan);
    const uint32_t least = exhaustive_cost(problem, planned);

    ck_assert_msg(planned == least, "seed %llu: the plan costs %u ns, the search's %u", seed,
                  planned, least);
    execute(trial, problem->before, &plan);
    for (int chip = 0; chip < problem->chips; chip++) {
        const struct emulator_chip *got = &problem->before[chip];

        ck_assert_mem_eq(got->ddram, problem->after[chip].ddram, sizeof got->ddram);
        ck_assert_mem_eq(got->cgram, problem->after[chip].cgram, sizeof got->cgram);
    }
}

/* The first few shapes come a second time, addressed as a Matrix Orbital is. */
START_TEST(plans_cost_what_an_exhaustive_search_finds)
{
    static const struct wiring in_reading_order = { .reading_order = true };
    struct panel_settings settings = panels_shape(_i % PANEL_SHAPES);
    struct bus_type type = *settings.bus.type;

    type.simulated = _i < PANEL_SHAPES; /* the virtual bus ignores a wiring */
    settings.bus.type = &type;
    settings.bus.wiring = _i < PANEL_SHAPES ? NULL : &in_reading_order;

    struct display *display = panels_open(&settings);
    struct trial trial = { .controller = controller_of(&settings),
                           .emulator = *panels_emulator(display),
                           .seed = (uint64_t)_i };

    display_free(display);
    trial.problem.chips = trial.controller.geometry.chips;
    trial.problem.ddram_size = trial.controller.geometry.ddram_size;
    trial.problem.wraps = settings.controller == CONTROLLER_HD44780 && !settings.bus.wiring;
    trial.problem.clear_wait_ns = trial.controller.long_us * 1000;
    for (size_t bus = 0; bus < ARRAY_SIZE(buses); bus++) {
        const uint32_t *ns = buses[bus];

        trial.problem.costs = (struct bus_costs){ ns[0], ns[1], ns[2], ns[3], ns[4], false };
        for (unsigned round = property_test_rounds(); round > 0; round--)
            run_trial(&trial);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, plans_cost_what_an_exhaustive_search_finds, 0, PANEL_SHAPES + 5);
}
