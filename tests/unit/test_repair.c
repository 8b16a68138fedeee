/* Self-repair, mostly on the virtual bus. Time is counted in its steps, so no test waits. */
#include "tests/fake/fixture.h"
#include "tests/support/panels.h"
#include "tests/support/unit.h"

/* In steps of 1.7 s. */
enum { TWO_SECONDS = 1, TEN_SECONDS = 5 };

static void take_step(struct display *display)
{
    do
        ck_assert_int_eq(display_repair(display), 0);
    while (display_repairing(display));
}

static struct display_status status_of(const struct display *display)
{
    struct display_status status;

    display_status(display, &status);
    return status;
}

/* Changes a few cells, or sometimes all. */
static void change_cells(struct display *display, const struct panel_settings *settings,
                         struct frame *frame, uint64_t *seed)
{
    const struct frame other = panels_random_frame(settings, seed);

    for (uint32_t i = dice_roll(seed, 4); i > 0; i--) {
        const uint32_t x = dice_roll(seed, (uint32_t)frame->columns);
        const uint32_t y = dice_roll(seed, (uint32_t)frame->rows);

        frame->cells[y][x] = other.cells[y][x];
    }
    if (dice_roll(seed, 20) == 0)
        *frame = other;
    panels_draw(display, frame);
}

static void inject_fault_and_wait(const struct panel_settings *settings, enum emulator_fault fault,
                                  uint64_t seed)
{
    const bool readable = settings->bus.read_back != READ_BACK_NO;
    const bool checked = readable && (fault == FAULT_LOST_NIBBLE || fault == FAULT_RESET);
    const unsigned long long trial = seed;
    const uint32_t frames_a_step = seed % 2 ? 0 : dice_roll(&seed, 12);
    struct frame frame = panels_random_frame(settings, &seed);
    struct display *display = panels_open(settings);

    if (dice_roll(&seed, 2))
        panels_simulate_i2c(display);
    panels_draw(display, &frame);
    for (uint32_t step = dice_roll(&seed, TEN_SECONDS + 1); step > 0; step--)
        take_step(display);
    emulator_inject_fault(panels_emulator(display), fault);
    for (int step = 0; step < (checked ? TWO_SECONDS : TEN_SECONDS); step++) {
        for (uint32_t i = 0; i < frames_a_step; i++)
            change_cells(display, settings, &frame, &seed);
        ck_assert_int_eq(display_repair(display), 0);
        while (display_repairing(display)) {
            if (frames_a_step)
                change_cells(display, settings, &frame, &seed);
            ck_assert_int_eq(display_repair(display), 0);
        }
    }
    ck_assert_msg(panels_is_showing(display, &frame), "fault %d, %s, seed %llu", fault,
                  readable ? "read back" : "blind", trial);
    display_free(display);
}

START_TEST(every_fault_is_gone_in_time_even_under_updates)
{
    struct panel_settings settings = panels_shape(_i);

    for (int fault = 0; fault < FAULT_KINDS; fault++) {
        for (uint64_t seed = 0; seed < property_test_rounds(); seed++) {
            settings.bus.read_back = (enum read_back)(seed % 3);
            inject_fault_and_wait(&settings, (enum emulator_fault)fault, seed);
        }
    }
}
END_TEST

struct watch {
    struct emulator_cell cells[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS];
    bool started;
    unsigned flickers;
};

static void count_flickers(void *context, const struct emulator *emulator)
{
    struct watch *watch = context;

    for (int y = 0; y < emulator->module.rows; y++) {
        for (int x = 0; x < emulator->module.columns; x++) {
            const struct emulator_cell now = emulator_cell(emulator, x, y);
            struct emulator_cell *was = &watch->cells[y][x];

            watch->flickers += watch->started && (now.code != was->code ||
                                                  memcmp(now.dots, was->dots, CELL_HEIGHT) != 0);
            *was = now;
        }
    }
    watch->started = true;
}

START_TEST(a_healthy_panel_never_changes)
{
    struct panel_settings settings = panels_shape(_i / 2);
    struct watch watch = { 0 };
    uint64_t seed = 1;

    settings.bus.read_back = _i % 2 ? READ_BACK_NO : READ_BACK_AUTO;

    const struct frame frame = panels_random_frame(&settings, &seed);
    struct display *display = panels_open(&settings);
    const struct emulator *emulator = panels_emulator(display);

    panels_draw(display, &frame);
    count_flickers(&watch, emulator);
    virtual_bus_observe(display_bus(display), count_flickers, &watch);
    for (int step = 0; step < TEN_SECONDS; step++)
        take_step(display);
    ck_assert_uint_eq(watch.flickers, 0);
    ck_assert_uint_eq(emulator->chips[0].blankings + emulator_violations(emulator), 0);
    ck_assert_uint_eq(status_of(display).repairs, 0);
    display_free(display);
}
END_TEST

START_TEST(an_idle_round_is_one_repaint_and_a_check_a_step)
{
    const struct panel_settings settings = panels_shape(0);
    const struct frame frame = panels_frame(&settings, _i ? "idle" : "");
    struct display *display = panels_open(&settings);
    const struct emulator *emulator = panels_emulator(display);

    panels_draw(display, &frame);
    take_step(display);

    const uint64_t writes = emulator->writes;
    const uint64_t reads = emulator->reads;

    for (int step = 0; step < TEN_SECONDS; step++)
        take_step(display);
    ck_assert_uint_eq(emulator->reads - reads, 5);
    /* One address per check, a cursor move, the modes, both RAMs, one address per row and chunk. */
    ck_assert_uint_eq(emulator->writes - writes, 5 + 1 + 4 + 144 + 10);
    display_free(display);
}
END_TEST

START_TEST(a_panel_with_rw_tied_low_is_detected_without_harm)
{
    const struct panel_settings settings = panels_shape(0);
    const struct frame frame = panels_frame(&settings, "unharmed é");
    struct display *display = panels_open(&settings);

    ck_assert(status_of(display).read_back);
    panels_draw(display, &frame);
    virtual_bus_ground_rw(display_bus(display));
    ck_assert_int_eq(display_open(display), 0);
    for (int step = 0; step < 2 * TEN_SECONDS; step++) {
        ck_assert(!status_of(display).read_back && panels_is_showing(display, &frame));
        take_step(display);
    }
    ck_assert_uint_eq(emulator_violations(panels_emulator(display)), 0);
    display_free(display);
}
END_TEST

static void corrupt_first_cell(void *context, const struct emulator *emulator)
{
    (void)emulator;
    ((struct emulator *)context)->chips[0].ddram[0] = 'X';
}

START_TEST(a_dead_cell_does_not_restart_the_panel_for_ever)
{
    const struct panel_settings settings = panels_shape(0);
    const struct frame frame = panels_frame(&settings, "dead");
    struct display *display = panels_open(&settings);

    virtual_bus_observe(display_bus(display), corrupt_first_cell, panels_emulator(display));
    panels_draw(display, &frame);
    for (int step = 0; step < 4 * TEN_SECONDS; step++)
        take_step(display);
    ck_assert_uint_eq(status_of(display).repairs, 3);
    ck_assert(!status_of(display).read_back && status_of(display).disturbed);

    virtual_bus_observe(display_bus(display), NULL, NULL); /* it was another program, which ends */
    for (int step = 0; step < TEN_SECONDS; step++)
        take_step(display);
    ck_assert(status_of(display).read_back && panels_is_showing(display, &frame));
    display_free(display);
}
END_TEST

START_TEST(a_panel_that_reads_back_rightly_is_spared_the_eight_bit_mode)
{
    const struct panel_settings settings = panels_shape(_i);
    uint64_t seed = 1;
    struct frame frame = panels_random_frame(&settings, &seed);
    struct display *display = panels_open(&settings);
    const struct emulator_chip *chip = &panels_emulator(display)->chips[0];
    const unsigned at_start = chip->eight_bit_switches;

    for (int step = 0; step < 4 * TEN_SECONDS; step++) {
        if (step >= 2 * TEN_SECONDS)
            change_cells(display, &settings, &frame, &seed);
        take_step(display);
    }
    ck_assert_uint_eq(chip->eight_bit_switches, at_start);
    ck_assert_uint_eq(status_of(display).repairs, 0);
    display_free(display);
}
END_TEST

/* By Hitachi's datasheet, Function Set counts only when the width of the interface changes. */
static void keep_one_line_until_initialised(void *context, const struct emulator *emulator)
{
    if (emulator->chips[0].eight_bit_switches == 0)
        emulator_inject_fault(context, FAULT_ONE_LINE);
}

START_TEST(a_controller_that_ignores_function_set_leaves_the_one_line_mode_too)
{
    const struct panel_settings settings = panels_shape(0);
    const struct frame frame = panels_frame(&settings, "first\nsecond");
    struct display *display = panels_open(&settings);
    struct emulator *emulator = panels_emulator(display);

    panels_draw(display, &frame);
    emulator->chips[0].eight_bit_switches = 0;
    virtual_bus_observe(display_bus(display), keep_one_line_until_initialised, emulator);
    for (int step = 0; step < TEN_SECONDS; step++)
        take_step(display);
    ck_assert(panels_is_showing(display, &frame));
    ck_assert_uint_eq(status_of(display).repairs, 1);
    display_free(display);
}
END_TEST

static void write_as_another_program(struct display *display)
{
    memset(panels_emulator(display)->chips[0].ddram, 'X', 20);
}

/* The other program writes every second, or once a minute. */
START_TEST(recurring_repairs_are_reported_until_three_quiet_minutes_have_passed)
{
    enum { THREE_MINUTES = 106 };
    const int steps_apart = _i ? 36 : 1;
    const struct panel_settings settings = panels_shape(0);
    const struct frame frame = panels_frame(&settings, "ours");
    struct display *display = panels_open(&settings);

    panels_draw(display, &frame);
    for (int step = 0; status_of(display).repairs < 3; step++) {
        ck_assert(!status_of(display).disturbed);
        ck_assert_int_lt(step, 10 * steps_apart);
        if (step % steps_apart == 0)
            write_as_another_program(display);
        take_step(display);
    }
    ck_assert(status_of(display).disturbed && !status_of(display).unanswered);
    for (int step = 0; step < THREE_MINUTES; step++)
        take_step(display);
    ck_assert(!status_of(display).disturbed && panels_is_showing(display, &frame));
    display_free(display);
}
END_TEST

/* The other program spoils a start, lets the next one succeed, and goes on writing; or it ends. */
START_TEST(one_good_start_does_not_end_the_report_of_another_program)
{
    const bool goes_on = _i;
    const struct panel_settings settings = panels_shape(0);
    const struct frame frame = panels_frame(&settings, "ours");
    struct display *display = panels_open(&settings);

    virtual_bus_observe(display_bus(display), corrupt_first_cell, panels_emulator(display));
    panels_draw(display, &frame);
    ck_assert_int_eq(display_open(display), 0);
    ck_assert(!status_of(display).read_back && status_of(display).disturbed);

    virtual_bus_observe(display_bus(display), NULL, NULL);
    take_step(display);
    ck_assert(status_of(display).read_back && status_of(display).disturbed);
    for (int step = 0; step < TEN_SECONDS; step++) {
        if (goes_on)
            write_as_another_program(display);
        take_step(display);
        ck_assert(status_of(display).disturbed || !goes_on);
    }
    ck_assert(status_of(display).disturbed == goes_on);
    display_free(display);
}
END_TEST

START_TEST(a_round_fits_into_any_interval)
{
    static const struct {
        int interval_s;
        uint64_t period_us;
    } periods[] = { { 0, 0 }, { 1, 850000 }, { 3, 1275000 }, { 10, 1700000 }, { 3600, 1700000 } };
    struct panel_settings settings = panels_shape(0);

    settings.repair_interval_s = periods[_i].interval_s;

    struct display *display = panels_open(&settings);
    uint64_t waited_us = 0;

    ck_assert_uint_eq(display_repair_period_us(display), periods[_i].period_us);
    for (; periods[_i].period_us && !display_repairing(display); waited_us += periods[_i].period_us)
        display_repair(display);
    ck_assert_uint_eq(waited_us, (uint64_t)settings.repair_interval_s * 850000);
    display_free(display);
}
END_TEST

static struct display *open_backpack(struct fixture *fixture, struct frame *frame, bool readable)
{
    struct panel_settings settings = panels_shape(0);

    *fixture = fixture_new(BOARD_I2C, EXPANDER_PCF8574, "common");
    fixture->knobs->rw_grounded = !readable;
    board_power_cycle(fixture->board);
    settings.bus = fixture->settings.bus;
    *frame = panels_frame(&settings, "  a backpack"); /* at an address that makes a repaint due */

    struct display *display = panels_open(&settings);

    ck_assert_int_eq(display_draw(display, frame), 0);
    return display;
}

START_TEST(no_five_idle_seconds_exceed_the_budget)
{
    enum { STEPS = 12, WINDOW = 3, BUS_NS = 75000000, WAKE_UPS = 25, SLEEPS_A_ROUND = 2 };
    struct fixture fixture;
    struct frame frame;
    struct display *display = open_backpack(&fixture, &frame, _i);
    struct knobs marks[STEPS];

    for (int step = 0; step < STEPS; step++) {
        marks[step] = *fixture.knobs;
        take_step(display);
    }
    for (int step = WINDOW; step < STEPS; step++) {
        const int64_t calls = marks[step].calls - marks[step - WINDOW].calls;

        ck_assert_int_lt(marks[step].bus_ns - marks[step - WINDOW].bus_ns, BUS_NS);
        ck_assert_int_le(WINDOW + calls + SLEEPS_A_ROUND, WAKE_UPS);
    }
    display_free(display);
    fixture_free(&fixture);
}
END_TEST

/* The costliest picture: the two controllers have no cell and no glyph in common. */
START_TEST(two_controllers_keep_to_the_budget_over_a_round)
{
    enum { ROUND_MS = 8500, BUS_NS = ROUND_MS * 15000 };
    struct fixture fixture = fixture_new(BOARD_I2C, EXPANDER_PCF8574,
                                         _i ? "rs=0 rw=1 e=2 e2=3 d4=4 d5=5 d6=6 d7=7"
                                            : "rs=0 e2=1 e=2 backlight=3 d4=4 d5=5 d6=6 d7=7");
    struct panel_settings settings = panels_shape(0);

    settings.columns = 40;
    settings.bus = fixture.settings.bus;

    struct frame frame = panels_frame(&settings, "ąćęłńśźż\n\nЖЯБДЮЩЦЧ");
    struct display *display = panels_open(&settings);

    for (int y = 0; y < frame.rows; y++)
        for (int x = y % 2 ? 0 : 8; x < frame.columns; x++)
            frame.cells[y][x] = cell_of_char((uint32_t)('a' + y));
    ck_assert_int_eq(display_draw(display, &frame), 0);
    for (int round = 0; round < 2; round++) {
        fixture.knobs->bus_ns = 0;
        for (int step = 0; step < TEN_SECONDS; step++)
            take_step(display);
    }
    ck_assert_int_lt(fixture.knobs->bus_ns, BUS_NS);
    display_free(display);
    fixture_free(&fixture);
}
END_TEST

static void turn_page(struct display *display, struct frame *frame, uint32_t ch)
{
    for (int y = 0; y < frame->rows; y++)
        for (int x = 0; x < frame->columns; x++)
            frame->cells[y][x] = cell_of_char(ch);
    ck_assert_int_eq(display_draw(display, frame), 0);
}

START_TEST(whole_new_pages_bring_no_early_round_and_hide_no_fault)
{
    struct fixture fixture;
    struct frame frame;
    struct display *display = open_backpack(&fixture, &frame, true);

    take_step(display);
    turn_page(display, &frame, 'a');
    ck_assert_int_eq(display_repair(display), 0);
    ck_assert(!display_repairing(display));

    emulator_inject_fault(&fixture.board->emulator, _i ? FAULT_RESET : FAULT_LOST_NIBBLE);
    turn_page(display, &frame, 'b');
    take_step(display);
    ck_assert_uint_eq(status_of(display).repairs, 1);
    fixture_expect(&fixture, 3, "bbbbbbbbbbbbbbbbbbbb");
    memset(fixture.board->emulator.violations, 0, sizeof fixture.board->emulator.violations);
    display_free(display);
    fixture_free(&fixture);
}
END_TEST

START_TEST(a_panel_that_answers_again_is_restarted_at_the_next_step)
{
    struct fixture fixture;
    struct frame frame;
    struct display *display = open_backpack(&fixture, &frame, true);

    fixture.knobs->rw_grounded = true;
    take_step(display);
    ck_assert(!status_of(display).read_back);
    fixture_expect(&fixture, 0, "  a backpack");

    fixture.knobs->rw_grounded = false;
    emulator_inject_fault(&fixture.board->emulator, FAULT_RESET);
    take_step(display);
    ck_assert(status_of(display).read_back);
    fixture_expect(&fixture, 0, "  a backpack");
    display_free(display);
    fixture_free(&fixture);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_fault_is_gone_in_time_even_under_updates, 0, PANEL_SHAPES);
    tcase_add_loop_test(tests, a_healthy_panel_never_changes, 0, 2 * PANEL_SHAPES);
    tcase_add_loop_test(tests, an_idle_round_is_one_repaint_and_a_check_a_step, 0, 2);
    tcase_add_test(tests, a_panel_with_rw_tied_low_is_detected_without_harm);
    tcase_add_test(tests, a_dead_cell_does_not_restart_the_panel_for_ever);
    tcase_add_loop_test(tests, a_panel_that_reads_back_rightly_is_spared_the_eight_bit_mode, 0,
                        PANEL_SHAPES);
    tcase_add_test(tests, a_controller_that_ignores_function_set_leaves_the_one_line_mode_too);
    tcase_add_loop_test(tests, recurring_repairs_are_reported_until_three_quiet_minutes_have_passed,
                        0, 2);
    tcase_add_loop_test(tests, one_good_start_does_not_end_the_report_of_another_program, 0, 2);
    tcase_add_loop_test(tests, a_round_fits_into_any_interval, 0, 5);
    tcase_add_loop_test(tests, no_five_idle_seconds_exceed_the_budget, 0, 2);
    tcase_add_loop_test(tests, two_controllers_keep_to_the_budget_over_a_round, 0, 2);
    tcase_add_loop_test(tests, whole_new_pages_bring_no_early_round_and_hide_no_fault, 0, 2);
    tcase_add_test(tests, a_panel_that_answers_again_is_restarted_at_the_next_step);
}
