/* The planner against an exhaustive search, on every shape of panel and with each bus's costs. */
#include <string.h>

#include "drivers/hd44780/instruction.h"
#include "drivers/hd44780/planner.h"
#include "protocol/array.h"
#include "tests/support/exhaustive.h"
#include "tests/support/panels.h"
#include "tests/support/unit.h"

static const struct bus_costs buses[] = {
    { 360000, 90000, 110000 },  /* I2C at 100 kHz */
    { 135000, 0, 27500 },       /* at 400 kHz, where RS moves in the padding */
    { 180000, 90000, 200000 },  /* 8 bits wide, where a jump costs just two bytes */
    { 800000, 200000, 110000 }, /* one port write a transfer */
    { 66700, 0, 0 },            /* GPIO and the parallel port */
};

struct trial {
    struct controller controller;
    struct emulator emulator;
    struct shadow shadow;
    struct image images[MAX_CHIPS];
    struct puzzle puzzle;
    uint64_t seed;
};

static void execute(struct trial *trial, struct emulator_chip *chips, const struct script *script)
{
    for (const struct bus_write *w = script->writes; w < script->writes + script->count; w++) {
        for (int chip = 0; chip < trial->puzzle.chips; chip++) {
            if (w->chips >> chip & 1 && w->reg == BUS_DATA)
                emulator_chip_write(&chips[chip], w->value);
            else if (w->chips >> chip & 1)
                emulator_chip_execute(&chips[chip], w->value);
        }
    }
}

static void poke(struct trial *trial, struct emulator_chip *chips, struct location at, int byte)
{
    int counter = UNKNOWN;
    struct script script;

    script.count = 0;
    controller_store(&trial->controller, &script, &counter, at, byte);
    execute(trial, chips, &script);
}

static void set_byte(struct trial *trial, struct location at, int before, int after)
{
    trial->shadow.chips[at.chip].ram[at.place] = (int16_t)before;
    trial->images[at.chip].ram[at.place] = (int16_t)after;
    poke(trial, trial->puzzle.before, at, before);
    poke(trial, trial->puzzle.after, at, after);
}

/* A started panel, blank but for up to two dots that are going to stay. */
static void set_background(struct trial *trial)
{
    const struct geometry *geometry = &trial->controller.geometry;

    for (int chip = 0; chip < geometry->chips; chip++) {
        trial->puzzle.before[chip] = trial->puzzle.after[chip] = trial->emulator.chips[chip];
        trial->images[chip] = (struct image){ 0 };
        for (int place = 0; place < PLACES; place++) {
            const int byte = place < DDRAM_SIZE ? BLANK : 0;

            trial->shadow.chips[chip].ram[place] = trial->images[chip].ram[place] = (int16_t)byte;
        }
        memset(trial->puzzle.before[chip].cgram, 0, CGRAM_SIZE);
        memset(trial->puzzle.after[chip].cgram, 0, CGRAM_SIZE);
    }
    for (int i = (int)dice_roll(&trial->seed, 3); i > 0; i--) {
        const int x = (int)dice_roll(&trial->seed, (uint32_t)geometry->columns);
        const int y = (int)dice_roll(&trial->seed, (uint32_t)geometry->rows);

        set_byte(trial, geometry_locate(geometry, x, y), '.', '.');
    }
}

/* Mostly a few places on from `near`, and often at the end of a line, where the traps are. */
static int place_near(struct trial *trial, int near)
{
    const bool text = trial->puzzle.ram == EMULATOR_DDRAM;
    const int first = text ? 0 : CGRAM_START;
    const int size = text ? DDRAM_SIZE : CGRAM_SIZE;
    int offset = near - first + size - 1 + (int)dice_roll(&trial->seed, 6);

    if (dice_roll(&trial->seed, 5) == 0)
        offset = size + (int)dice_roll(&trial->seed, 4) * 20 - (int)dice_roll(&trial->seed, 4);
    return first + offset % size;
}

static void set_changes(struct trial *trial, int chip, int most)
{
    static const int text_changes[][2] = { { 'a', 'b' }, { BLANK, 'b' }, { 'a', BLANK } };
    const bool fading = dice_roll(&trial->seed, 3) == 0; /* what Clear is good for */
    int places[EXHAUSTIVE_MAX_BYTES + 1];
    const int count = (int)dice_roll(&trial->seed, (uint32_t)most + 1);

    places[0] = place_near(trial, CGRAM_START + (int)dice_roll(&trial->seed, CGRAM_SIZE));
    for (int i = 1; i <= count; i++) {
        const int *change = text_changes[fading && i > 2 ? 2 : dice_roll(&trial->seed, 3)];

        places[i] = place_near(trial, places[i - 1]);
        set_byte(trial, (struct location){ chip, places[i] }, change[0], change[1]);
    }

    int counter = place_near(trial, places[dice_roll(&trial->seed, (uint32_t)count + 1)]);

    if (dice_roll(&trial->seed, 8) == 0)
        counter = (int)dice_roll(&trial->seed, PLACES);
    emulator_chip_execute(&trial->puzzle.before[chip],
                          geometry_seek(&trial->controller.geometry, counter));
    trial->puzzle.counter_known[chip] = dice_roll(&trial->seed, 6) > 0;
    trial->shadow.chips[chip].counter = trial->puzzle.counter_known[chip] ? counter : UNKNOWN;
}

static uint32_t cost_of(const struct puzzle *puzzle, const struct script *plan)
{
    enum bus_register reg = puzzle->reg;
    uint32_t ns = 0;

    for (const struct bus_write *w = plan->writes; w < plan->writes + plan->count; reg = w++->reg) {
        ns += puzzle->costs.byte_ns + (w->reg != reg ? puzzle->costs.switch_ns : 0);
        if (w->reg == BUS_INSTRUCTION && w->value == CLEAR_DISPLAY)
            ns += puzzle->clear_wait_ns + puzzle->costs.transfer_ns;
    }
    return ns;
}

static void run_trial(struct trial *trial)
{
    struct puzzle *puzzle = &trial->puzzle;
    const unsigned long long seed = trial->seed;
    struct script plan;

    puzzle->ram = dice_roll(&trial->seed, 6) == 0 ? EMULATOR_CGRAM : EMULATOR_DDRAM;
    puzzle->reg = trial->shadow.reg = dice_roll(&trial->seed, 2) ? BUS_DATA : BUS_INSTRUCTION;
    set_background(trial);
    for (int chip = 0; chip < puzzle->chips; chip++)
        set_changes(trial, chip, puzzle->chips == 1 ? EXHAUSTIVE_MAX_BYTES : 4);

    planner_plan(&plan, &trial->controller, &puzzle->costs, &trial->shadow, trial->images);

    const uint32_t planned = cost_of(puzzle, &plan);
    const uint32_t least = exhaustive_cost(puzzle, planned);

    ck_assert_msg(planned == least, "seed %llu: the plan costs %u ns, the search's %u", seed,
                  planned, least);
    execute(trial, puzzle->before, &plan);
    for (int chip = 0; chip < puzzle->chips; chip++) {
        const struct emulator_chip *got = &puzzle->before[chip];

        ck_assert_mem_eq(got->ddram, puzzle->after[chip].ddram, sizeof got->ddram);
        ck_assert_mem_eq(got->cgram, puzzle->after[chip].cgram, sizeof got->cgram);
    }
}

START_TEST(plans_cost_what_an_exhaustive_search_finds)
{
    const struct panel_settings settings = panels_shape(_i);
    struct display *display = panels_open(&settings);
    struct trial trial = { .controller = controller_of(&settings),
                           .emulator = *panels_emulator(display),
                           .seed = (uint64_t)_i };

    display_free(display);
    trial.puzzle.chips = trial.controller.geometry.chips;
    trial.puzzle.wraps = settings.controller == CONTROLLER_HD44780;
    trial.puzzle.clear_wait_ns = trial.controller.long_us * 1000;
    for (size_t bus = 0; bus < ARRAY_SIZE(buses); bus++) {
        trial.puzzle.costs = buses[bus];
        for (unsigned round = panels_rounds(); round > 0; round--)
            run_trial(&trial);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, plans_cost_what_an_exhaustive_search_finds, 0, PANEL_SHAPES);
}
