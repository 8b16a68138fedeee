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
    POLL_LIMIT = 10, /* in settling times; a flag that stays set longer is ignored */
    /* A user who asks for polling may have a controller too slow for the usual fixed waits. */
    UNPOLLED_MARGIN = 2,
    MEASUREMENT_LIFE_NS = 2 * NS_PER_MS,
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
    return since_ns + (uint64_t)length_ns * direct->delay_multiplier;
}

static void keep_enable_low_until(struct direct_bus *direct, uint64_t deadline_ns)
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
        keep_enable_low_until(direct, after(direct, now(direct), SETUP_NS));
    return 0;
}

/* `levels` are RS, R/W and the data; the backlight stays as it is. */
static int set_levels(struct direct_bus *direct, unsigned levels)
{
    return drive(direct, levels | (direct->signals & SIGNALS_BACKLIGHT));
}

/*
 * Setting several lines is not atomic, so RS and R/W move before E rises and nothing moves as it
 * falls. Data may move as it rises. For a read, `sensed` receives the data lines.
 */
static int pulse(struct direct_bus *direct, unsigned chips, unsigned levels, uint8_t *sensed)
{
    if ((levels ^ direct->signals) & (SIGNALS_RS | SIGNALS_RW) && set_levels(direct, levels) < 0)
        return -1;
    wait_until(direct, direct->next_rise_ns);
    if (set_levels(direct, levels | chips << SIGNAL_E) < 0)
        return -1;

    uint64_t rose_ns = now(direct);

    direct->next_rise_ns = after(direct, rose_ns, CYCLE_NS);
    wait_until(direct, after(direct, rose_ns, PULSE_NS));
    if (sensed && direct->wires->sense(direct, sensed) < 0)
        return -1;
    direct->last_fall_ns = now(direct);
    if (set_levels(direct, levels) < 0)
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
 * A poll turns the data lines round, which takes so many system calls that polling after each write
 * would be slower than a fixed wait. So polls only measure the controller. The first poll after a
 * write moves later if it finds the controller busy, and slightly earlier if not. In that case the
 * time that has passed, plus one oscillator clock in twelve for jitter, serves for the next writes.
 */
static void measure_speed(struct direct_speed *speed, const struct direct_access *access, bool busy,
                          bool first, uint64_t seen_ns)
{
    uint64_t at_most_ns = seen_ns - access->earliest_ns;

    if (busy)
        speed->first_poll_ns = (seen_ns - access->latest_ns) * 17 / 16;
    if (busy || !first)
        return;
    speed->first_poll_ns = MAX(speed->first_poll_ns * 31 / 32, access->settle_ns / 4);
    if (at_most_ns < access->settle_ns * UNPOLLED_MARGIN) { /* else the poll itself was late */
        speed->safe_wait_ns = at_most_ns + at_most_ns / 12;
        speed->valid_until_ns = seen_ns + MEASUREMENT_LIFE_NS;
    }
}

static int poll_until_ready(struct direct_bus *direct, unsigned chip)
{
    const struct direct_access *access = &direct->last_access[chip];
    struct direct_speed *speed = &direct->speeds[chip];
    uint64_t limit_ns = access->latest_ns + access->settle_ns * POLL_LIMIT;
    uint64_t seen_ns;
    int busy = 1;

    speed->first_poll_ns = MIN(speed->first_poll_ns, direct->short_settle_ns * UNPOLLED_MARGIN);
    keep_enable_low_until(direct, access->latest_ns + access->settle_ns * speed->first_poll_ns /
                                                          direct->short_settle_ns);
    for (bool first = true; busy > 0 && now(direct) < limit_ns; first = false) {
        busy = poll_once(direct, chip, &seen_ns);
        if (busy >= 0 && access->is_data)
            measure_speed(speed, access, busy, first, seen_ns);
    }
    return busy < 0 ? -1 : 0;
}

/* Delays the next pulse until these controllers are ready. */
static int settle(struct direct_bus *direct, unsigned chips, bool may_poll)
{
    for (unsigned chip = 0; chip < ARRAY_SIZE(direct->last_access); chip++) {
        const struct direct_access *access = &direct->last_access[chip];
        const struct direct_speed *speed = &direct->speeds[chip];
        unsigned margin = direct->polls ? UNPOLLED_MARGIN : 1;

        if (!(chips >> chip & 1))
            continue;
        if (!may_poll || !access->pollable || !direct->polls || !direct->bus.proven)
            keep_enable_low_until(direct, access->latest_ns + access->settle_ns * margin);
        else if (access->settle_ns <= direct->short_settle_ns &&
                 access->latest_ns < speed->valid_until_ns)
            keep_enable_low_until(direct, access->latest_ns + speed->safe_wait_ns);
        else if (poll_until_ready(direct, chip) < 0)
            return -1;
    }
    return 0;
}

static void record_access(struct direct_bus *direct, const struct bus_write *write)
{
    struct direct_access access = {
        .earliest_ns = direct->last_fall_ns,
        .latest_ns = now(direct),
        .settle_ns = (uint64_t)write->settle_us * NS_PER_US,
        .pollable = !write->one_pulse,
        .is_data = write->reg == BUS_DATA,
    };

    for (unsigned chip = 0; chip < ARRAY_SIZE(direct->last_access); chip++)
        if (write->chips >> chip & 1)
            direct->last_access[chip] = access;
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
    record_access(direct, write);
    return 0;
}

static int finish(struct direct_bus *direct, uint64_t start_ns)
{
    direct->bus.counters.bus_ns += now(direct) - start_ns;
    return set_levels(direct, signals_at_rest(direct->bus.eight_bit, direct->signals));
}

int direct_write(struct bus *bus, const struct bus_write *writes, size_t count)
{
    struct direct_bus *direct = (struct direct_bus *)bus;
    uint64_t start_ns = now(direct);

    for (size_t i = 0; i < count; i++)
        if (write_one(direct, &writes[i]) < 0)
            return -1;
    return finish(direct, start_ns);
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
    /* Timed as an instruction, so that the speed is never measured from a read. */
    struct bus_write access = { .chips = (uint8_t)(1U << chip), .settle_us = settle_us };
    uint64_t start_ns = now(direct);

    for (size_t i = 0; i < count; i++) {
        if (read_one(direct, access.chips, reg, &bytes[i]) < 0)
            return -1;
        record_access(direct, &access);
    }
    return finish(direct, start_ns);
}

static int set_backlight(void *context, struct backlight_output *output, unsigned changed)
{
    struct direct_bus *direct = context;

    (void)changed;
    return drive(direct, (direct->signals & ~(unsigned)SIGNALS_BACKLIGHT) |
                             signals_of_output(output, direct->backlight_pins));
}

void direct_init(struct direct_bus *direct, const struct direct_wires *wires,
                 const struct panel_settings *settings, uint32_t settle_us, unsigned signals)
{
    direct->bus.eight_bit = settings->bus.map.pins[SIGNAL_D0].wired;
    direct->backlight_pins = pin_map_backlight_features(&settings->bus.map);
    direct->bus.backlight =
        (struct backlight_driver){ direct->backlight_pins, 0, direct, set_backlight };
    direct->wires = wires;
    direct->signals = signals;
    direct->delay_multiplier = (unsigned)MAX(settings->delay_multiplier, 1);
    direct->polls = direct->bus.readable && settings->bus.read_back == READ_BACK_YES;
    direct->short_settle_ns = (uint64_t)MAX(settle_us, 1) * NS_PER_US;
    for (size_t chip = 0; chip < ARRAY_SIZE(direct->speeds); chip++)
        direct->speeds[chip].first_poll_ns = direct->short_settle_ns * 2 / 3;
    direct->next_rise_ns = now(direct) + (uint64_t)BUS_POWER_UP_US * NS_PER_US;

    /* RS moves while the last write settles, so it costs nothing. */
    unsigned pulses_ns = PULSE_NS + (direct->bus.eight_bit ? 0 : CYCLE_NS);

    direct->bus.costs.byte_ns = settle_us * NS_PER_US + pulses_ns * direct->delay_multiplier;
}
