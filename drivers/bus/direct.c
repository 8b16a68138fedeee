#include "drivers/bus/direct.h"

#include "common/macros.h"
#include "drivers/bus/deadline.h"

/* Enough for the HD44780U and the ST7066U, at 3 V as well as 5 V. */
enum {
    CYCLE_NS = 1200,
    PULSE_NS = 500, /* also covers the data's set-up, and the delay of data that is read */
    SETUP_NS = 60,
    HOLD_NS = 20,
    ADDRESS_LAG_NS = 15000, /* the address counter steps 1.5 clocks after the busy flag falls */
};

enum {
    BUSY_FLAG = 0x80,
    POLL_BOUND = 10, /* in settling times; a flag that stays up longer means nothing */
    /* Whoever asks for polling may have a controller too slow for the usual blind waits. */
    UNPOLLED_MARGIN = 2,
    PACE_LIFE_NS = 2 * NS_PER_MS,
};

static uint64_t wait_until(struct direct_bus *direct, uint64_t deadline_ns)
{
    return direct->wires->wait ? direct->wires->wait(direct, deadline_ns)
                               : deadline_wait(deadline_ns);
}

static uint64_t now(struct direct_bus *direct)
{
    return wait_until(direct, 0);
}

static uint64_t after(const struct direct_bus *direct, uint64_t since_ns, unsigned length_ns)
{
    return since_ns + (uint64_t)length_ns * direct->stretch;
}

static void hold_enable_until(struct direct_bus *direct, uint64_t deadline_ns)
{
    direct->next_rise_ns = MAX(direct->next_rise_ns, deadline_ns);
}

static int drive(struct direct_bus *direct, unsigned signals)
{
    unsigned moved = signals ^ direct->signals;

    if (moved && direct->wires->drive(direct, signals) < 0)
        return -1;
    direct->signals = signals;
    if (moved & (SIGNALS_RS | SIGNALS_RW))
        hold_enable_until(direct, after(direct, now(direct), SETUP_NS));
    return 0;
}

/* `levels` are RS, R/W and the data; the backlight stays as it is. */
static int present(struct direct_bus *direct, unsigned levels)
{
    return drive(direct, levels | (direct->signals & SIGNALS_BACKLIGHT));
}

/*
 * Setting several lines is not atomic, so RS and R/W move before E rises and nothing moves as it
 * falls. Data may move as it rises. For a read, `sensed` receives the data lines.
 */
static int pulse(struct direct_bus *direct, unsigned chips, unsigned levels, uint8_t *sensed)
{
    if ((levels ^ direct->signals) & (SIGNALS_RS | SIGNALS_RW) && present(direct, levels) < 0)
        return -1;
    wait_until(direct, direct->next_rise_ns);
    if (present(direct, levels | chips << SIGNAL_E) < 0)
        return -1;

    uint64_t rose_ns = now(direct);

    direct->next_rise_ns = after(direct, rose_ns, CYCLE_NS);
    wait_until(direct, after(direct, rose_ns, PULSE_NS));
    if (sensed && direct->wires->sense(direct, sensed) < 0)
        return -1;
    direct->last_fall_ns = now(direct);
    if (present(direct, levels) < 0)
        return -1;
    wait_until(direct, after(direct, now(direct), HOLD_NS));
    return 0;
}

/* The busy flag is in the first nibble; the second must still be clocked out, but not read. */
static int poll_once(struct direct_bus *direct, unsigned chip, uint64_t *seen_ns)
{
    uint8_t status;

    if (pulse(direct, 1U << chip, SIGNALS_RW, &status) < 0)
        return -1;
    *seen_ns = direct->last_fall_ns;
    if (!direct->bus.eight_bit && pulse(direct, 1U << chip, SIGNALS_RW, NULL) < 0)
        return -1;
    return (status & BUSY_FLAG) != 0;
}

/*
 * A poll, with the turning of the data lines, takes so many system calls that one after each write
 * would be slower than waiting blind. So the flag serves to measure the controller. The first poll
 * comes later when it proves early, and else creeps forward. When it finds the controller ready,
 * the time that has passed is enough for the next writes too, given one of the dozen clocks for
 * jitter.
 */
static void learn_pace(struct direct_pace *pace, const struct direct_debt *debt, bool busy,
                       bool first, uint64_t seen_ns)
{
    uint64_t at_most_ns = seen_ns - debt->earliest_ns;

    if (busy)
        pace->first_poll_ns = (seen_ns - debt->latest_ns) * 17 / 16;
    if (busy || !first)
        return;
    pace->first_poll_ns = MAX(pace->first_poll_ns * 31 / 32, debt->length_ns / 4);
    if (at_most_ns < debt->length_ns * UNPOLLED_MARGIN) { /* or we were late, which says little */
        pace->ample_ns = at_most_ns + at_most_ns / 12;
        pace->good_until_ns = seen_ns + PACE_LIFE_NS;
    }
}

static int poll_until_ready(struct direct_bus *direct, unsigned chip)
{
    const struct direct_debt *debt = &direct->debts[chip];
    struct direct_pace *pace = &direct->paces[chip];
    uint64_t bound_ns = debt->latest_ns + debt->length_ns * POLL_BOUND;
    uint64_t seen_ns;
    int busy = 1;

    pace->first_poll_ns = MIN(pace->first_poll_ns, direct->ordinary_ns * UNPOLLED_MARGIN);
    hold_enable_until(direct, debt->latest_ns +
                                  debt->length_ns * pace->first_poll_ns / direct->ordinary_ns);
    for (bool first = true; busy > 0 && now(direct) < bound_ns; first = false) {
        busy = poll_once(direct, chip, &seen_ns);
        if (busy >= 0 && debt->of_data)
            learn_pace(pace, debt, busy, first, seen_ns);
    }
    return busy < 0 ? -1 : 0;
}

/* Sees to it that the next pulse finds these controllers ready. */
static int settle(struct direct_bus *direct, unsigned chips, bool may_poll)
{
    for (unsigned chip = 0; chip < ARRAY_SIZE(direct->debts); chip++) {
        const struct direct_debt *debt = &direct->debts[chip];
        const struct direct_pace *pace = &direct->paces[chip];
        unsigned margin = direct->polls ? UNPOLLED_MARGIN : 1;

        if (!(chips >> chip & 1))
            continue;
        if (!may_poll || !debt->pollable || !direct->polls || !direct->bus.proven)
            hold_enable_until(direct, debt->latest_ns + debt->length_ns * margin);
        else if (debt->length_ns <= direct->ordinary_ns && debt->latest_ns < pace->good_until_ns)
            hold_enable_until(direct, debt->latest_ns + pace->ample_ns);
        else if (poll_until_ready(direct, chip) < 0)
            return -1;
    }
    return 0;
}

static void owe(struct direct_bus *direct, const struct bus_write *access)
{
    struct direct_debt debt = {
        .earliest_ns = direct->last_fall_ns,
        .latest_ns = now(direct),
        .length_ns = (uint64_t)access->settle_us * NS_PER_US,
        .pollable = !access->one_pulse,
        .of_data = access->reg == BUS_DATA,
    };

    for (unsigned chip = 0; chip < ARRAY_SIZE(direct->debts); chip++)
        if (access->chips >> chip & 1)
            direct->debts[chip] = debt;
}

static int write_one(struct direct_bus *direct, const struct bus_write *write)
{
    unsigned rs = write->reg == BUS_DATA ? SIGNALS_RS : 0;
    bool wide = direct->bus.eight_bit;

    if (settle(direct, write->chips, !write->one_pulse) < 0 ||
        pulse(direct, write->chips, rs | (write->value & (wide ? 0xFFU : 0xF0U)), NULL) < 0)
        return -1;
    if (!wide && !write->one_pulse &&
        pulse(direct, write->chips, rs | (write->value & 0x0FU) << 4, NULL) < 0)
        return -1;
    owe(direct, write);
    return 0;
}

static int rest(struct direct_bus *direct, uint64_t start_ns)
{
    direct->bus.counters.bus_ns += now(direct) - start_ns;
    return present(direct, signals_at_rest(direct->bus.eight_bit, direct->signals));
}

int direct_write(struct bus *bus, const struct bus_write *writes, size_t count)
{
    struct direct_bus *direct = (struct direct_bus *)bus;
    uint64_t start_ns = now(direct);

    for (size_t i = 0; i < count; i++)
        if (write_one(direct, &writes[i]) < 0)
            return -1;
    return rest(direct, start_ns);
}

static int read_one(struct direct_bus *direct, unsigned chips, enum bus_register reg, uint8_t *byte)
{
    unsigned levels = SIGNALS_RW | (reg == BUS_DATA ? SIGNALS_RS : 0);
    uint8_t low;

    if (settle(direct, chips, true) < 0)
        return -1;
    if (reg == BUS_INSTRUCTION)
        direct->next_rise_ns = after(direct, direct->next_rise_ns, ADDRESS_LAG_NS);
    if (pulse(direct, chips, levels, byte) < 0)
        return -1;
    if (direct->bus.eight_bit)
        return 0;
    if (pulse(direct, chips, levels, &low) < 0)
        return -1;
    *byte = (uint8_t)((*byte & 0xF0) | low >> 4);
    return 0;
}

int direct_read(struct bus *bus, unsigned chip, enum bus_register reg, uint8_t *bytes, size_t count,
                uint32_t settle_us)
{
    struct direct_bus *direct = (struct direct_bus *)bus;
    /* Timed as an instruction, so that the pace is never learnt from a read. */
    struct bus_write access = { .chips = (uint8_t)(1U << chip), .settle_us = settle_us };
    uint64_t start_ns = now(direct);

    for (size_t i = 0; i < count; i++) {
        if (read_one(direct, access.chips, reg, &bytes[i]) < 0)
            return -1;
        owe(direct, &access);
    }
    return rest(direct, start_ns);
}

int direct_set_backlight(struct bus *bus, bool lit)
{
    struct direct_bus *direct = (struct direct_bus *)bus;

    return drive(direct,
                 (direct->signals & ~(unsigned)SIGNALS_BACKLIGHT) | signals_of_backlight(lit));
}

void direct_init(struct direct_bus *direct, const struct direct_wires *wires,
                 const struct panel_settings *settings, uint32_t settle_us, unsigned signals)
{
    direct->bus.eight_bit = settings->bus.map.pins[SIGNAL_D0].wired;
    direct->wires = wires;
    direct->signals = signals;
    direct->stretch = (unsigned)MAX(settings->delay_multiplier, 1);
    direct->polls = direct->bus.readable && settings->bus.read_back == READ_BACK_YES;
    direct->ordinary_ns = (uint64_t)MAX(settle_us, 1) * NS_PER_US;
    for (size_t chip = 0; chip < ARRAY_SIZE(direct->paces); chip++)
        direct->paces[chip].first_poll_ns = direct->ordinary_ns * 2 / 3;
    direct->next_rise_ns = now(direct) + (uint64_t)BUS_POWER_UP_US * NS_PER_US;

    /* RS moves while the last write settles, so it costs nothing. */
    unsigned pulses_ns = PULSE_NS + (direct->bus.eight_bit ? 0 : CYCLE_NS);

    direct->bus.costs.byte_ns = settle_us * NS_PER_US + pulses_ns * direct->stretch;
}
