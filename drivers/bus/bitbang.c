#include "drivers/bus/bitbang.h"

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

static uint64_t wait_until(struct bitbang_bus *bitbang, uint64_t deadline_ns)
{
    return bitbang->pin_ops->wait ? bitbang->pin_ops->wait(bitbang, deadline_ns)
                                  : deadline_wait(deadline_ns);
}

static uint64_t now(struct bitbang_bus *bitbang)
{
    return wait_until(bitbang, 0);
}

static uint64_t after(const struct bitbang_bus *bitbang, uint64_t since_ns, unsigned length_ns)
{
    return since_ns + (uint64_t)length_ns * bitbang->delay_multiplier;
}

static void keep_enable_low_until(struct bitbang_bus *bitbang, uint64_t deadline_ns)
{
    bitbang->next_rise_ns = MAX(bitbang->next_rise_ns, deadline_ns);
}

static int drive(struct bitbang_bus *bitbang, unsigned signals)
{
    unsigned moved = signals ^ bitbang->signals;

    if (moved && bitbang->pin_ops->set_pins(bitbang, signals) < 0)
        return -1;
    bitbang->signals = signals;
    if (moved & (SIGNALS_RS | SIGNALS_RW))
        keep_enable_low_until(bitbang, after(bitbang, now(bitbang), SETUP_NS));
    return 0;
}

/* `levels` are RS, R/W and the data; the backlight stays as it is. */
static int set_levels(struct bitbang_bus *bitbang, unsigned levels)
{
    return drive(bitbang, levels | (bitbang->signals & SIGNALS_BACKLIGHT));
}

/*
 * Setting several lines is not atomic, so RS and R/W move before E rises and nothing moves as it
 * falls. Data may move as it rises. For a read, `sensed` receives the data lines.
 */
static int pulse(struct bitbang_bus *bitbang, unsigned chips, unsigned levels, uint8_t *sensed)
{
    if ((levels ^ bitbang->signals) & (SIGNALS_RS | SIGNALS_RW) && set_levels(bitbang, levels) < 0)
        return -1;
    wait_until(bitbang, bitbang->next_rise_ns);
    if (set_levels(bitbang, levels | chips << SIGNAL_E) < 0)
        return -1;

    uint64_t rose_ns = now(bitbang);

    bitbang->next_rise_ns = after(bitbang, rose_ns, CYCLE_NS);
    wait_until(bitbang, after(bitbang, rose_ns, PULSE_NS));
    if (sensed && bitbang->pin_ops->read_data(bitbang, sensed) < 0)
        return -1;
    bitbang->last_fall_ns = now(bitbang);
    if (set_levels(bitbang, levels) < 0)
        return -1;
    wait_until(bitbang, after(bitbang, now(bitbang), HOLD_NS));
    return 0;
}

/* The busy flag is in the first nibble; the second must still be clocked out, but not read. */
static int poll_once(struct bitbang_bus *bitbang, unsigned chip, uint64_t *seen_ns)
{
    uint8_t status;

    if (pulse(bitbang, 1U << chip, SIGNALS_RW, &status) < 0)
        return -1;
    *seen_ns = bitbang->last_fall_ns;
    if (!bitbang->bus.eight_bit && pulse(bitbang, 1U << chip, SIGNALS_RW, NULL) < 0)
        return -1;
    return (status & BUSY_FLAG) != 0;
}

/*
 * A poll switches the data lines to input and back, in so many system calls that one after each
 * write would be slower than a fixed wait. So polls only measure the controller. The first poll
 * after a write moves later if it finds the controller busy, and slightly earlier if not. In that
 * case the time that has passed, plus one oscillator clock in twelve for jitter, serves for the
 * next writes.
 */
static void measure_speed(struct bitbang_speed *speed, const struct bitbang_access *access,
                          bool busy, bool first, uint64_t seen_ns)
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

static int poll_until_ready(struct bitbang_bus *bitbang, unsigned chip)
{
    const struct bitbang_access *access = &bitbang->last_access[chip];
    struct bitbang_speed *speed = &bitbang->speeds[chip];
    uint64_t limit_ns = access->latest_ns + access->settle_ns * POLL_LIMIT;
    uint64_t seen_ns;
    int busy = 1;

    speed->first_poll_ns = MIN(speed->first_poll_ns, bitbang->short_settle_ns * UNPOLLED_MARGIN);
    keep_enable_low_until(bitbang, access->latest_ns + access->settle_ns * speed->first_poll_ns /
                                                           bitbang->short_settle_ns);
    for (bool first = true; busy > 0 && now(bitbang) < limit_ns; first = false) {
        busy = poll_once(bitbang, chip, &seen_ns);
        if (busy >= 0 && access->is_data)
            measure_speed(speed, access, busy, first, seen_ns);
    }
    return busy < 0 ? -1 : 0;
}

/* Delays the next pulse until these controllers are ready. */
static int settle(struct bitbang_bus *bitbang, unsigned chips, bool may_poll)
{
    for (unsigned chip = 0; chip < ARRAY_SIZE(bitbang->last_access); chip++) {
        const struct bitbang_access *access = &bitbang->last_access[chip];
        const struct bitbang_speed *speed = &bitbang->speeds[chip];
        unsigned margin = bitbang->polls ? UNPOLLED_MARGIN : 1;

        if (!(chips >> chip & 1))
            continue;
        if (!may_poll || !access->pollable || !bitbang->polls || !bitbang->bus.reads_verified)
            keep_enable_low_until(bitbang, access->latest_ns + access->settle_ns * margin);
        else if (access->settle_ns <= bitbang->short_settle_ns &&
                 access->latest_ns < speed->valid_until_ns)
            keep_enable_low_until(bitbang, access->latest_ns + speed->safe_wait_ns);
        else if (poll_until_ready(bitbang, chip) < 0)
            return -1;
    }
    return 0;
}

static void record_access(struct bitbang_bus *bitbang, const struct bus_write *write)
{
    struct bitbang_access access = {
        .earliest_ns = bitbang->last_fall_ns,
        .latest_ns = now(bitbang),
        .settle_ns = (uint64_t)write->settle_us * NS_PER_US,
        .pollable = !write->one_pulse,
        .is_data = write->reg == BUS_DATA,
    };

    for (unsigned chip = 0; chip < ARRAY_SIZE(bitbang->last_access); chip++)
        if (write->chips >> chip & 1)
            bitbang->last_access[chip] = access;
}

static int write_one(struct bitbang_bus *bitbang, const struct bus_write *write)
{
    unsigned rs = write->reg == BUS_DATA ? SIGNALS_RS : 0;
    bool wide = bitbang->bus.eight_bit;

    if (settle(bitbang, write->chips, !write->one_pulse) < 0 ||
        pulse(bitbang, write->chips, rs | (write->value & (wide ? 0xFFU : 0xF0U)), NULL) < 0)
        return -1;
    if (!wide && !write->one_pulse &&
        pulse(bitbang, write->chips, rs | (write->value & 0x0FU) << 4, NULL) < 0)
        return -1;
    record_access(bitbang, write);
    return 0;
}

static int finish(struct bitbang_bus *bitbang, uint64_t start_ns)
{
    bitbang->bus.counters.bus_ns += now(bitbang) - start_ns;
    return set_levels(bitbang, signals_at_rest(bitbang->bus.eight_bit, bitbang->signals));
}

int bitbang_write(struct bus *bus, const struct bus_write *writes, size_t count)
{
    struct bitbang_bus *bitbang = (struct bitbang_bus *)bus;
    uint64_t start_ns = now(bitbang);

    for (size_t i = 0; i < count; i++)
        if (write_one(bitbang, &writes[i]) < 0)
            return -1;
    return finish(bitbang, start_ns);
}

static int read_one(struct bitbang_bus *bitbang, unsigned chips, enum bus_register reg,
                    uint8_t *byte)
{
    unsigned levels = SIGNALS_RW | (reg == BUS_DATA ? SIGNALS_RS : 0);
    uint8_t low;

    if (settle(bitbang, chips, true) < 0)
        return -1;
    if (reg == BUS_INSTRUCTION)
        bitbang->next_rise_ns = after(bitbang, bitbang->next_rise_ns, ADDRESS_LAG_NS);
    if (pulse(bitbang, chips, levels, byte) < 0)
        return -1;
    if (bitbang->bus.eight_bit)
        return 0;
    if (pulse(bitbang, chips, levels, &low) < 0)
        return -1;
    *byte = (uint8_t)((*byte & 0xF0) | low >> 4);
    return 0;
}

int bitbang_read(struct bus *bus, unsigned chip, enum bus_register reg, uint8_t *bytes,
                 size_t count, uint32_t settle_us)
{
    struct bitbang_bus *bitbang = (struct bitbang_bus *)bus;
    /* Timed as an instruction, so that the speed is never measured from a read. */
    struct bus_write access = { .chips = (uint8_t)(1U << chip), .settle_us = settle_us };
    uint64_t start_ns = now(bitbang);

    for (size_t i = 0; i < count; i++) {
        if (read_one(bitbang, access.chips, reg, &bytes[i]) < 0)
            return -1;
        record_access(bitbang, &access);
    }
    return finish(bitbang, start_ns);
}

static int set_backlight(void *context, struct backlight_output *output, unsigned changed)
{
    struct bitbang_bus *bitbang = context;

    (void)changed;
    return drive(bitbang, (bitbang->signals & ~(unsigned)SIGNALS_BACKLIGHT) |
                              signals_of_output(output, bitbang->backlight_pins));
}

void bitbang_init(struct bitbang_bus *bitbang, const struct bitbang_ops *pin_ops,
                  const struct panel_settings *settings, uint32_t settle_us, unsigned signals)
{
    bitbang->bus.eight_bit = settings->bus.map.pins[SIGNAL_D0].wired;
    bitbang->backlight_pins = pin_map_backlight_features(&settings->bus.map);
    bitbang->bus.backlight =
        (struct backlight_driver){ bitbang->backlight_pins, 0, bitbang, set_backlight };
    bitbang->pin_ops = pin_ops;
    bitbang->signals = signals;
    bitbang->delay_multiplier = (unsigned)MAX(settings->delay_multiplier, 1);
    bitbang->polls = bitbang->bus.readable && settings->bus.read_back == READ_BACK_YES;
    bitbang->short_settle_ns = (uint64_t)MAX(settle_us, 1) * NS_PER_US;
    for (size_t chip = 0; chip < ARRAY_SIZE(bitbang->speeds); chip++)
        bitbang->speeds[chip].first_poll_ns = bitbang->short_settle_ns * 2 / 3;
    bitbang->next_rise_ns = now(bitbang) + (uint64_t)BUS_POWER_UP_US * NS_PER_US;

    /* RS moves while the last write settles, so it costs nothing. */
    unsigned pulses_ns = PULSE_NS + (bitbang->bus.eight_bit ? 0 : CYCLE_NS);

    bitbang->bus.costs.byte_ns = settle_us * NS_PER_US + pulses_ns * bitbang->delay_multiplier;
}
