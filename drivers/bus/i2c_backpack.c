/*
 * A panel behind an I2C port expander. Its pins change with each byte of a transfer, so a whole
 * update is one stream of port writes: two for each nibble, and one more where RS changes. Each
 * lasts nine clocks, far longer than any pulse must. The controller's settling time passes on the
 * wire too, if need be in port writes that change nothing; only a long wait ends the transfer.
 */
#include "common/macros.h"
#include "drivers/bus/deadline.h"
#include "drivers/bus/i2c.h"
#include "drivers/bus/pins.h"

enum {
    LONGEST_PADDING_NS = 500 * NS_PER_US,
    TRIAL_WRITES = 32,
    READ_BATCH = 40,
};

/* What a transfer takes besides its port writes. */
static uint32_t framing_clocks(const struct i2c_backpack *i2c)
{
    return I2C_ADDRESS_CLOCKS + I2C_STOP_CLOCKS +
           (i2c->client.has_registers ? I2C_BYTE_CLOCKS : 0U);
}

static uint32_t port_write_ns(const struct i2c_backpack *i2c)
{
    const struct i2c_client *client = &i2c->client;
    size_t bytes = expander_put_bytes(&i2c->expander);
    size_t clocks = bytes * I2C_BYTE_CLOCKS;

    if (client->max_message_bytes <= bytes + client->has_registers)
        clocks += framing_clocks(i2c);
    return (uint32_t)clocks * client->clock_ns;
}

/* How many padding writes fill `settle_ns`. The write that raises E counts, so it is left out. */
static uint32_t idle_writes(const struct i2c_backpack *i2c, uint64_t settle_ns)
{
    return settle_ns > 0 ? (uint32_t)((settle_ns - 1) / port_write_ns(i2c)) : 0;
}

static void update_costs(struct i2c_backpack *i2c)
{
    uint32_t idle = idle_writes(i2c, (uint64_t)i2c->settle_us * NS_PER_US);

    i2c->bus.costs = (struct bus_costs){
        .byte_ns = ((i2c->bus.eight_bit ? 2 : 4) + idle) * port_write_ns(i2c),
        .rs_change_ns = idle > 0 ? 0 : port_write_ns(i2c),
        .transfer_ns = framing_clocks(i2c) * i2c->client.clock_ns,
    };
}

static int flush(struct i2c_backpack *i2c)
{
    int result = i2c_client_flush(&i2c->client);

    i2c->ready_ns = MAX(i2c->ready_ns, deadline_now_ns() + i2c->pending_ns);
    i2c->pending_ns = 0;
    update_costs(i2c);
    return result;
}

/* `levels` are all signals but the backlight. A PCF8574's pin can be read only while set high. */
static void write_port(struct i2c_backpack *i2c, unsigned levels)
{
    i2c->signals = levels | (i2c->signals & SIGNALS_BACKLIGHT);
    expander_put(&i2c->expander, pin_map_encode(&i2c->map, i2c->signals) |
                                     (levels & SIGNALS_RW ? i2c->data_pins : 0));
}

/* Lets the last access settle, and moves RS and R/W meanwhile, ahead of E. */
static int prepare(struct i2c_backpack *i2c, unsigned levels)
{
    if (i2c->pending_ns > LONGEST_PADDING_NS && flush(i2c) < 0)
        return -1;
    deadline_wait(i2c->ready_ns);

    const bool control_moves = (levels ^ i2c->signals) & (SIGNALS_RS | SIGNALS_RW);
    const uint32_t count = MAX(idle_writes(i2c, i2c->pending_ns), control_moves ? 1U : 0U);

    for (uint32_t i = 0; i < count; i++)
        write_port(i2c, levels);
    return 0;
}

static void pulse(struct i2c_backpack *i2c, unsigned chips, unsigned levels,
                  struct expander_sample *sample)
{
    write_port(i2c, levels | chips << SIGNAL_E);
    if (sample)
        expander_get(&i2c->expander, i2c->data_pins, sample);
    write_port(i2c, levels);
}

static void set_up(struct i2c_backpack *i2c)
{
    expander_set_up(&i2c->expander, pin_map_encode(&i2c->map, i2c->signals));
    i2c->just_set_up = true;
}

static int i2c_write(struct bus *bus, const struct bus_write *writes, size_t count)
{
    struct i2c_backpack *i2c = (struct i2c_backpack *)bus;

    for (const struct bus_write *write = writes; write < writes + count; write++) {
        unsigned rs = write->reg == BUS_DATA ? SIGNALS_RS : 0;

        if (write->one_pulse && !i2c->just_set_up)
            set_up(i2c);
        i2c->just_set_up = write->one_pulse;
        if (prepare(i2c, rs | write->value) < 0)
            return -1;
        pulse(i2c, write->chips, rs | write->value, NULL);
        if (!bus->eight_bit && !write->one_pulse)
            pulse(i2c, write->chips, rs | (write->value & 0x0FU) << 4, NULL);
        i2c->pending_ns = (uint64_t)write->settle_us * NS_PER_US;
    }
    if (count > 0 && writes[count - 1].read_follows)
        return 0;
    if (bus->eight_bit)
        write_port(i2c, signals_at_rest(true, i2c->signals));
    return flush(i2c);
}

static uint8_t data_of(const struct i2c_backpack *i2c, struct expander_sample sample)
{
    return pin_map_decode(&i2c->map, expander_levels(sample)) & SIGNALS_DATA;
}

static int read_batch(struct i2c_backpack *i2c, unsigned chips, unsigned rs, uint8_t *bytes,
                      size_t count, uint32_t settle_us)
{
    struct expander_sample high[READ_BATCH];
    struct expander_sample low[READ_BATCH] = { 0 };

    expander_set_inputs(&i2c->expander, i2c->data_pins);
    for (size_t i = 0; i < count; i++) {
        if (prepare(i2c, rs | SIGNALS_RW) < 0)
            return -1;
        pulse(i2c, chips, rs | SIGNALS_RW, &high[i]);
        if (!i2c->bus.eight_bit)
            pulse(i2c, chips, rs | SIGNALS_RW, &low[i]);
        i2c->pending_ns = (uint64_t)settle_us * NS_PER_US;
    }
    write_port(i2c, signals_at_rest(i2c->bus.eight_bit, rs));
    expander_set_inputs(&i2c->expander, 0);
    if (flush(i2c) < 0)
        return -1;
    for (size_t i = 0; i < count; i++) {
        bytes[i] = data_of(i2c, high[i]);
        if (!i2c->bus.eight_bit)
            bytes[i] |= (uint8_t)(data_of(i2c, low[i]) >> 4);
    }
    return 0;
}

static int i2c_read(struct bus *bus, unsigned chip, enum bus_register reg, uint8_t *bytes,
                    size_t count, uint32_t settle_us)
{
    for (size_t done = 0; done < count; done += READ_BATCH)
        if (read_batch((struct i2c_backpack *)bus, 1U << chip, reg == BUS_DATA ? SIGNALS_RS : 0,
                       &bytes[done], MIN(count - done, READ_BATCH), settle_us) < 0)
            return -1;
    return 0;
}

static int i2c_lost_power(struct bus *bus)
{
    struct i2c_backpack *i2c = (struct i2c_backpack *)bus;
    uint8_t status;

    expander_get_power_status(&i2c->expander, &status);
    if (flush(i2c) < 0)
        return -1;
    return expander_lost_power(&i2c->expander, status, pin_map_mask(&i2c->map, SIGNALS_ENABLE));
}

static int i2c_set_backlight(void *context, struct backlight_output *output, unsigned changed)
{
    struct i2c_backpack *i2c = context;
    const unsigned levels = i2c->signals & ~(unsigned)SIGNALS_BACKLIGHT;
    const unsigned signals = levels | signals_of_output(output, i2c->bus.backlight.features);

    (void)changed;
    if (signals == i2c->signals) /* every port write repeats them */
        return 0;
    i2c->signals = signals;
    write_port(i2c, levels);
    return flush(i2c);
}

static int plate_scan_keys(struct bus *bus, uint64_t *held)
{
    static const unsigned pin_of_key[BUS_KEY_INPUTS] = { 0, 3, 2, 4, 1 };
    struct i2c_backpack *i2c = (struct i2c_backpack *)bus;
    struct expander_sample sample;

    expander_get(&i2c->expander, PLATE_BUTTON_PINS, &sample);
    if (flush(i2c) < 0)
        return -1;
    *held = 0;
    /* All five low means that the chip lost power, and this address is now another register. */
    if (!(expander_levels(sample) & PLATE_BUTTON_PINS))
        return 0;
    for (unsigned key = 0; key < BUS_KEY_INPUTS; key++)
        *held |= (uint64_t)(~expander_levels(sample) >> pin_of_key[key] & 1) << key;
    return 0;
}

static void i2c_close(struct bus *bus)
{
    struct i2c_backpack *i2c = (struct i2c_backpack *)bus;

    expander_restore(&i2c->expander);
    flush(i2c);
    i2c_client_close(&i2c->client);
}

/*
 * A PCF8574 powers up with every pin high, which starts a read of the panel. Dropping R/W
 * together with E could latch a write. The backlight's pin reads low while it feeds a transistor.
 */
static int lower_enable_alone(struct i2c_backpack *i2c)
{
    uint32_t enable_and_backlight = pin_map_mask(&i2c->map, SIGNALS_ENABLE | SIGNALS_BACKLIGHT);
    struct expander_sample sample;

    expander_get(&i2c->expander, enable_and_backlight, &sample);
    if (flush(i2c) < 0)
        return -1;

    uint32_t levels = expander_levels(sample);

    if (pin_map_decode(&i2c->map, levels) & SIGNALS_RW)
        levels |= i2c->data_pins;
    expander_put(&i2c->expander,
                 (levels & ~enable_and_backlight) |
                     (pin_map_encode(&i2c->map, i2c->signals) & enable_and_backlight));
    return 0;
}

static int send_idle_writes(struct i2c_backpack *i2c)
{
    for (int i = 0; i < TRIAL_WRITES; i++)
        write_port(i2c, 0);
    return flush(i2c);
}

/*
 * Proves the transfer length with writes that change nothing, since an MCP2221 fails any transfer
 * that lasts too long for its driver. Then times such writes, to find a fast bus clock before the
 * padding depends on it. Any one may be delayed and so look slow, hence as many as fit into the
 * controller's power-up time.
 */
static int measure_adapter(struct i2c_backpack *i2c)
{
    struct i2c_client *client = &i2c->client;
    size_t margin = 1;

    while (!client->on_chip && send_idle_writes(i2c) < 0) {
        if (!i2c_client_shorten(client, MIN(client->max_message_bytes, TRIAL_WRITES)))
            return -1;
        margin = 2; /* a length near the limit would fail now and then */
    }
    client->max_message_bytes = MAX(client->max_message_bytes / margin, 1U + client->has_registers);
    while (!client->clock_known && deadline_now_ns() < i2c->ready_ns)
        if (send_idle_writes(i2c) < 0)
            return -1;
    return 0;
}

/* Of the common backpack's two addresses, the first that answers or that another program has. */
static int find_address(struct i2c_client *client)
{
    static const int addresses[] = { COMMON_ADDRESS, COMMON_ADDRESS_A };
    char holder[I2C_HOLDER_SIZE];

    for (size_t i = 0; i < ARRAY_SIZE(addresses); i++) {
        if (i2c_client_find_holder(client, addresses[i], holder) ||
            i2c_client_answers_read(client, addresses[i]))
            return addresses[i];
    }
    if (!client->unanswered)
        return -1;
    return error_set(client->error,
                     "no answer at address 0x27 or 0x3f on %s; check power and wiring, and find "
                     "the address with 'lcdmuxd --detect'",
                     client->device);
}

static int start(struct i2c_backpack *i2c, const struct bus_settings *settings)
{
    const int address = settings->address ? settings->address : find_address(&i2c->client);

    if (address < 0 || i2c_client_claim(&i2c->client, address) < 0 ||
        (settings->expander == EXPANDER_PCF8574 && lower_enable_alone(i2c) < 0))
        return -1;
    set_up(i2c);
    i2c->pending_ns = (uint64_t)BUS_POWER_UP_US * NS_PER_US;
    return flush(i2c) < 0 ? -1 : measure_adapter(i2c);
}

static void configure(struct i2c_backpack *i2c, const struct bus_settings *settings)
{
    const struct pin_map *map = &settings->map;
    bool has_buttons = settings->expander == EXPANDER_MCP23017 &&
                       !(pin_map_mask(map, SIGNALS_ALL) & PLATE_BUTTON_PINS);
    /* The other chips have push-pull outputs, which would short against a panel wired otherwise. */
    bool harmless = settings->read_back == READ_BACK_AUTO && settings->expander == EXPANDER_PCF8574;

    i2c->ops = (struct bus_ops){
        .write = i2c_write,
        .read = i2c_read,
        .lost_power = i2c_lost_power,
        .scan_keys = has_buttons && settings->keypad ? plate_scan_keys : NULL,
        .close = i2c_close,
    };
    i2c->bus.ops = &i2c->ops;
    i2c->bus.readable =
        map->pins[SIGNAL_RW].wired && (harmless || settings->read_back == READ_BACK_YES);
    i2c->bus.eight_bit = map->pins[SIGNAL_D0].wired;
    i2c->bus.backlight =
        (struct backlight_driver){ pin_map_backlight_features(map), 0, i2c, i2c_set_backlight };
    i2c->map = *map;
    i2c->data_pins = pin_map_mask(map, SIGNALS_DATA);
    expander_init(&i2c->expander, &i2c->client, settings->expander,
                  pin_map_mask(map, SIGNALS_ALL & ~SIGNALS_BACKLIGHT),
                  has_buttons ? PLATE_BUTTON_PINS : 0);
    if (settings->i2c_clock_hz > 0)
        i2c_client_set_clock(&i2c->client, (uint32_t)settings->i2c_clock_hz);
    if (settings->i2c_max_length > 0) {
        i2c->client.max_message_bytes =
            i2c->client.has_registers +
            (size_t)settings->i2c_max_length * expander_put_bytes(&i2c->expander);
        i2c->client.combines = false;
    }
}

int i2c_backpack_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                      bool lit)
{
    struct i2c_backpack *i2c = (struct i2c_backpack *)bus;

    if (i2c_client_open_for_bus(&i2c->client, settings->bus.device, bus) < 0)
        return -1;
    i2c->settle_us = settle_us;
    i2c->signals = signals_of_backlight(lit);
    configure(i2c, &settings->bus);
    if (start(i2c, &settings->bus) < 0) {
        i2c_client_close(&i2c->client);
        return -1;
    }
    return 0;
}
