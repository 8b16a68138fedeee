#include "drivers/hd44780/repair.h"

#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "drivers/instruction.h"

/* Leaves time to redraw within two seconds, and allows at most three steps in five seconds. */
enum { LONGEST_PERIOD_US = 1700000 };

/* The rest of the interval is for the repaint itself, and for frames drawn during it. */
enum { ROUND_PERCENT = 85 };

/* The backlight is sent again after each round, and the next picture may cost a little more. */
enum { SHARE_MARGIN_PERCENT = 4 };

/* A frame waits for at most one chunk of a repaint, and each chunk costs a wake-up. */
enum { CHUNK_BYTES = 24 };

/*
 * The RAM index that check_counter() sets and reads back. Its address has two different nibbles,
 * and is neither 0 nor what an idle bus reads as.
 */
enum { COUNTER_TEST_INDEX = 45 };

/*
 * A bus is slow if a byte takes this many settling times: the controller is then ready again
 * between its two nibbles.
 */
enum { SLOW_BYTE = 4 };

/* Noise may fail a check or two; a controller that always fails must not be restarted for ever. */
enum { READ_RETRIES = 3 };

/*
 * So many faults, each within this time of the last, are more than noise. It covers a cron job that
 * runs each minute, even if a round has hidden one of its visits.
 */
enum { RECURRING_FAULTS = 3 };
#define RECURRING_WITHIN_US SECONDS(180)

/* While another program writes, a start and its check can succeed between two of its writes. */
enum { CHECKS_TO_RECOVER = 4 };

/* Spaces the rounds by the interval, or by `min_round_us` if that is longer. */
static void schedule(struct repair *repair, uint64_t min_round_us)
{
    const uint64_t round_us = MAX(SECONDS(repair->interval_s) * ROUND_PERCENT / 100, min_round_us);
    const uint64_t steps = (round_us + LONGEST_PERIOD_US - 1) / LONGEST_PERIOD_US;

    repair->period_us = steps ? round_us / steps : 0;
    repair->steps_left = repair->round_steps = (int)steps;
}

void repair_init(struct repair *repair, int interval_s)
{
    *repair = (struct repair){ .interval_s = interval_s };
    schedule(repair, 0);
}

/* Takes the measured time of a full repaint, since that depends on the adapter and the picture. */
static void keep_within_share(struct repair *repair, const struct bus *bus, uint64_t repaint_ns)
{
    if (!bus->repair_percent || !repair->interval_s)
        return;

    const uint64_t repaint_us = repaint_ns / NS_PER_US;
    const uint64_t round_us = repaint_us * (100 + SHARE_MARGIN_PERCENT) / bus->repair_percent;
    const int interval_s = (int)((round_us + repaint_us + SECONDS(1) - 1) / SECONDS(1));

    schedule(repair, round_us);
    if (interval_s > MAX(repair->interval_s, repair->longer_interval_s))
        repair->longer_interval_s = interval_s;
}

static enum check_result check_counter(const struct repair *repair, struct lcd *lcd, int chip)
{
    /* It alternates, so that a counter that has not moved since the last check does not pass. */
    const int index = COUNTER_TEST_INDEX + repair->steps_left % 2;

    return lcd_check_address(lcd, (struct ram_location){ chip, index });
}

/*
 * With only D4 to D7 wired, a controller in its 8-bit mode takes the nibble 2 for a whole Function
 * Set.
 */
static bool may_end_eight_bit_mode(uint8_t instruction)
{
    return (instruction & 0x0F) == FUNCTION_SET >> 4;
}

/*
 * A reset blanks DDRAM, and a lost nibble garbles both the address and the answer. So reading one
 * cell checks the whole controller, unless that cell could read correctly despite the fault. It
 * could if it has been written since the last check, holds what a reset or a lost address would
 * give, or has two equal nibbles, as every byte has that is read through D4 to D7 in the 8-bit
 * mode.
 */
static bool is_reliable_probe(const struct lcd *lcd, struct ram_location at)
{
    const struct chip_shadow *shadow = &lcd->shadow.chips[at.chip];
    const int code = shadow->ram[at.index];

    if (shadow->written[at.index] || code == BLANK || code == shadow->data_register)
        return false;
    return lcd->bus->eight_bit ||
           (code >> 4 != (code & 0x0F) &&
            !may_end_eight_bit_mode(geometry_set_address(&lcd->controller.geometry, at.index)));
}

static enum check_result check_cell(struct lcd *lcd, struct ram_location at)
{
    uint8_t code;

    if (lcd_read(lcd, at, &code, 1) < 0)
        return CHECK_BUS_ERROR;
    return code == lcd->shadow.chips[at.chip].ram[at.index] ? CHECK_PASSED : CHECK_FAILED;
}

static enum check_result check_chip(struct repair *repair, struct lcd *lcd, int chip)
{
    struct ram_location at = { chip, 0 };
    bool was_written = false;

    for (int index = 0; index < RAM_SIZE; index++)
        was_written |= lcd->shadow.chips[chip].written[index];
    while (at.index < DDRAM_SIZE && !is_reliable_probe(lcd, at))
        at.index++;
    if (at.index == DDRAM_SIZE) {
        /* The counter reveals a reset only on a 4-bit bus, through the 8-bit mode that follows. */
        repair->repaint_due |= was_written && lcd->bus->eight_bit;
        return check_counter(repair, lcd, chip);
    }

    const enum check_result result = check_cell(lcd, at);

    /* Garbled writes may have left the right byte there by chance. */
    return result == CHECK_PASSED && was_written ? check_counter(repair, lcd, chip) : result;
}

static void clear_written(struct lcd *lcd)
{
    for (int chip = 0; chip < MAX_CHIPS; chip++)
        memset(lcd->shadow.chips[chip].written, 0, sizeof lcd->shadow.chips[chip].written);
}

static enum check_result check(struct repair *repair, struct lcd *lcd)
{
    enum check_result result = CHECK_PASSED;

    for (int chip = 0; chip < lcd->controller.geometry.chips && result == CHECK_PASSED; chip++)
        result = check_chip(repair, lcd, chip);
    clear_written(lcd);
    return result;
}

/*
 * Like any check, this finds a lost nibble or a reset. It also finds a changed number of lines,
 * which by Hitachi's datasheet only a new initialisation can correct.
 */
static enum check_result check_line_wrap(const struct repair *repair, struct lcd *lcd)
{
    for (int chip = 0; chip < lcd->controller.geometry.chips; chip++) {
        uint8_t address;

        if (lcd_read_line_wrap(lcd, chip, &address) < 0)
            return CHECK_BUS_ERROR;
        if (address != repair->line_wraps[chip])
            return CHECK_FAILED;
    }
    return CHECK_PASSED;
}

/* Returns `result`. */
static enum check_result count_fault(struct repair *repair, enum check_result result)
{
    if (result == CHECK_FAILED) {
        repair->recent_faults = MIN(repair->recent_faults + 1, RECURRING_FAULTS);
        repair->since_fault_us = 0;
    }
    if (repair->checks_to_pass)
        repair->checks_to_pass =
            result == CHECK_PASSED ? repair->checks_to_pass - 1 : CHECKS_TO_RECOVER;
    return result;
}

bool repair_is_disturbed(const struct repair *repair)
{
    return repair->recent_faults == RECURRING_FAULTS || repair->checks_to_pass > 0 ||
           (repair->ever_answered && !repair->read_back);
}

static void set_read_back(struct repair *repair, struct lcd *lcd, bool read_back)
{
    repair->read_back = read_back;
    lcd->bus->reads_verified = read_back;
    /* Without self-repair no check follows that of a start. */
    if (!read_back && repair->ever_answered && repair->period_us)
        repair->checks_to_pass = CHECKS_TO_RECOVER;
}

/* Sets `answers`. -1 if the bus fails. */
static int probe(struct repair *repair, struct lcd *lcd)
{
    enum check_result result = lcd->bus->readable ? CHECK_PASSED : CHECK_FAILED;

    for (int chip = 0; chip < lcd->controller.geometry.chips && result == CHECK_PASSED; chip++)
        result = check_counter(repair, lcd, chip);
    repair->answers = result == CHECK_PASSED;
    repair->ever_answered |= repair->answers;
    return result == CHECK_BUS_ERROR ? -1 : 0;
}

int repair_probe_reading(struct repair *repair, struct lcd *lcd)
{
    const int result = probe(repair, lcd);

    set_read_back(repair, lcd, repair->answers);
    return result;
}

/* For a panel that answers, and has just been initialised or resynchronised, and repainted. */
static int start_reading(struct repair *repair, struct lcd *lcd)
{
    for (int chip = 0; chip < lcd->controller.geometry.chips; chip++)
        if (lcd_read_line_wrap(lcd, chip, &repair->line_wraps[chip]) < 0)
            return -1;

    const enum check_result result = count_fault(repair, check(repair, lcd));

    set_read_back(repair, lcd, result == CHECK_PASSED);
    repair->read_retries = repair->read_back ? READ_RETRIES : MAX(repair->read_retries - 1, 0);
    return result == CHECK_BUS_ERROR ? -1 : 0;
}

int repair_start(struct repair *repair, struct lcd *lcd)
{
    repair->steps_left = repair->round_steps;
    repair->bytes_left = 0;
    repair->repaint_due = false;
    repair->first_round_us = lcd->bus->repaint_after_open_us;
    clear_written(lcd);
    keep_within_share(repair, lcd->bus, lcd->bus->counters.bus_ns);
    return repair->answers ? start_reading(repair, lcd) : 0;
}

/*
 * A controller that has lost a nibble may get back in sync by chance, and leave damage that a check
 * would not find. On a fast bus any write can do that: its first nibble completes a byte, and the
 * busy controller drops its second. On a slow bus it can happen only through the 8-bit mode.
 */
void repair_observe_plan(struct repair *repair, const struct lcd *lcd,
                         const struct write_list *plan)
{
    const bool fast = lcd->bus->costs.byte_ns / 1000 < SLOW_BYTE * lcd->controller.short_us;

    for (const struct bus_write *w = plan->writes; w < plan->writes + plan->count; w++)
        if (fast || (w->reg == BUS_INSTRUCTION && may_end_eight_bit_mode(w->value)))
            repair->repaint_due = true;
}

static int cells_per_chip(const struct geometry *geometry)
{
    return geometry->columns * (geometry->chips == 2 ? 2 : geometry->rows);
}

static int repaint_size(const struct geometry *geometry)
{
    return cells_per_chip(geometry) + CGRAM_SIZE;
}

/* A controller's cells in reading order, then its CGRAM. */
static int repaint_index(const struct geometry *geometry, int position)
{
    if (position >= cells_per_chip(geometry))
        return CGRAM_START + position - cells_per_chip(geometry);
    return geometry_locate(geometry, position % geometry->columns, position / geometry->columns)
        .index;
}

/*
 * Two controllers are kept at one address, so that one write serves both where their bytes agree.
 */
static void rewrite(const struct lcd *lcd, struct write_list *list, int index)
{
    const struct controller *controller = &lcd->controller;
    const struct chip_shadow *chips = lcd->shadow.chips;

    if (controller->geometry.chips == 2 && chips[0].ram[index] != chips[1].ram[index]) {
        for (int chip = 0; chip < MAX_CHIPS; chip++)
            controller_write(controller, list, 1U << chip, chips[chip].ram[index]);
    } else {
        controller_write(controller, list, controller_all_chips(controller), chips[0].ram[index]);
    }
}

static enum check_result repaint_chunk(struct repair *repair, struct lcd *lcd)
{
    const struct controller *controller = &lcd->controller;
    const struct geometry *geometry = &controller->geometry;
    const uint64_t start_ns = lcd->bus->counters.bus_ns;
    const int first = repaint_size(geometry) - repair->bytes_left;
    const int count = MIN(repair->bytes_left, CHUNK_BYTES);
    int counter = UNKNOWN;
    struct write_list list;

    list.count = 0;
    for (int position = first; position < first + count; position++) {
        const int index = repaint_index(geometry, position);

        if (counter != index)
            controller_instruct(controller, &list, controller_all_chips(controller),
                                geometry_set_address(geometry, index));
        rewrite(lcd, &list, index);
        counter = geometry_next(geometry, index);
    }
    if (lcd_send(lcd, &list) < 0)
        return CHECK_BUS_ERROR;
    repair->bytes_left -= count;
    repair->round_bus_ns += lcd->bus->counters.bus_ns - start_ns;
    if (repair->bytes_left > 0)
        return CHECK_PASSED;
    clear_written(lcd); /* or the next check would find no reliable cell */
    keep_within_share(repair, lcd->bus, repair->round_bus_ns);
    if (repair->answers && !repair->read_back && start_reading(repair, lcd) < 0)
        return CHECK_BUS_ERROR;
    return CHECK_PASSED;
}

/*
 * A panel that passes its check is in sync, and is spared the 8-bit mode. One that is not being
 * read is asked whether it answers now: another program may have spoilt the earlier attempts.
 */
static enum check_result begin_round(struct repair *repair, struct lcd *lcd)
{
    const uint64_t start_ns = lcd->bus->counters.bus_ns;

    if (repair->read_back) {
        const enum check_result result = count_fault(repair, check_line_wrap(repair, lcd));

        if (result != CHECK_PASSED)
            return result;
    } else if (probe(repair, lcd) < 0) {
        return CHECK_BUS_ERROR;
    }
    repair->steps_left = repair->round_steps;
    repair->bytes_left = repaint_size(&lcd->controller.geometry);
    repair->repaint_due = false;
    repair->first_round_us = 0;
    if (lcd_restore_modes(lcd, !repair->read_back) < 0)
        return CHECK_BUS_ERROR;
    repair->round_bus_ns = lcd->bus->counters.bus_ns - start_ns;
    return CHECK_PASSED;
}

/*
 * A panel that used to answer may have been unplugged from its backpack, and needs initialising
 * when it returns.
 */
static enum check_result probe_for_return(struct repair *repair, struct lcd *lcd)
{
    if (lcd_restore_modes(lcd, true) < 0 || probe(repair, lcd) < 0)
        return CHECK_BUS_ERROR;
    return repair->answers ? CHECK_FAILED : CHECK_PASSED;
}

static bool is_round_due(const struct repair *repair)
{
    return repair->steps_left <= 0 || repair->first_round_us ||
           (repair->read_back && repair->repaint_due);
}

enum check_result repair_step(struct repair *repair, struct lcd *lcd)
{
    enum check_result result = CHECK_PASSED;

    if (repair->bytes_left > 0)
        return repaint_chunk(repair, lcd);
    repair->since_fault_us += repair->period_us;
    if (repair->since_fault_us > RECURRING_WITHIN_US)
        repair->recent_faults = 0;
    repair->steps_left--;
    if (repair->read_back && !is_round_due(repair)) /* a round has a check of its own */
        result = count_fault(repair, check(repair, lcd));
    else if (!repair->read_back && repair->read_retries > 0)
        result = probe_for_return(repair, lcd);
    if (result == CHECK_PASSED && is_round_due(repair))
        result = begin_round(repair, lcd);
    return result;
}
