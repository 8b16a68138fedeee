/*
 * A controller with an I2C port of its own. After the address comes a control byte, which gives RS
 * and says whether one byte follows, and then another control byte, or all the rest of the
 * transfer.
 *
 * The controller drops what arrives while it is busy, and a read can hang it, so its settling time
 * must pass on the wire. The next byte is 9 clocks away in a run, 18 behind a control byte and 27
 * in a new transfer; each write takes the nearest of these that is late enough.
 */
#include "common/macros.h"
#include "drivers/bus/deadline.h"
#include "drivers/bus/i2c.h"

enum { CONTROL_ONE_BYTE = 0x80, CONTROL_DATA = 0x40 };

enum {
    RUN_CLOCKS = I2C_BYTE_CLOCKS,
    PAIR_CLOCKS = 2 * I2C_BYTE_CLOCKS,
    TRANSFER_CLOCKS = 3 * I2C_BYTE_CLOCKS,
    FRAMING_CLOCKS = I2C_ADDRESS_CLOCKS + I2C_STOP_CLOCKS,
};

enum { POWER_UP_NS = 50 * NS_PER_MS };

/*
 * Every byte reaches the controller, so an adapter's longest transfer cannot be found by trial as
 * it is for a backpack. This many bytes take 1 ms at 100 kHz, which even an MCP2221 allows.
 */
enum { UNKNOWN_ADAPTER_BYTES = 10 };

static uint64_t clocks_ns(const struct i2c_module *module, unsigned clocks)
{
    return (uint64_t)clocks * module->client.clock_ns;
}

static bool settles_within(const struct i2c_module *module, uint32_t settle_us, unsigned clocks)
{
    return (uint64_t)settle_us * NS_PER_US <= clocks_ns(module, clocks);
}

static void update_costs(struct i2c_module *module)
{
    const uint32_t clock_ns = module->client.clock_ns;
    const size_t room = module->client.max_message_bytes;
    const uint32_t alone_ns = (FRAMING_CLOCKS + PAIR_CLOCKS) * clock_ns;
    struct bus_costs *costs = &module->bus.costs;

    if (room > 2 && settles_within(module, module->settle_us, RUN_CLOCKS))
        *costs = (struct bus_costs){ .byte_ns = RUN_CLOCKS * clock_ns, .address_ns = alone_ns };
    else if (room > 3 && settles_within(module, module->settle_us, PAIR_CLOCKS))
        *costs = (struct bus_costs){ .byte_ns = PAIR_CLOCKS * clock_ns,
                                     .transfer_ns = FRAMING_CLOCKS * clock_ns };
    else
        *costs = (struct bus_costs){ .byte_ns = MAX(alone_ns, module->settle_us * NS_PER_US) };
}

/* Packs as many of the writes as can share a transfer into `message`, and returns how many. */
static size_t pack(const struct i2c_module *module, const struct bus_write *writes, size_t count,
                   struct i2c_msg *message)
{
    const size_t room = MIN(module->client.max_message_bytes, I2C_QUEUE_BYTES);
    bool in_run = false;
    size_t done = 0;

    for (bool goes_on = true; goes_on;) {
        const struct bus_write *write = &writes[done++];
        const bool more = done < count;
        const bool runs_on = more && write[1].reg == write->reg &&
                             settles_within(module, write->settle_us, RUN_CLOCKS);
        const bool alone = more && !in_run && !runs_on && message->len + 4U <= room &&
                           settles_within(module, write->settle_us, PAIR_CLOCKS);

        if (!in_run)
            message->buf[message->len++] = (uint8_t)((alone ? CONTROL_ONE_BYTE : 0) |
                                                     (write->reg == BUS_DATA ? CONTROL_DATA : 0));
        message->buf[message->len++] = write->value;
        in_run = !alone;
        goes_on = alone || (runs_on && message->len < room);
    }
    return done;
}

static int module_write(struct bus *bus, const struct bus_write *writes, size_t count)
{
    struct i2c_module *module = (struct i2c_module *)bus;
    uint8_t bytes[I2C_QUEUE_BYTES];

    for (size_t done = 0; done < count;) {
        struct i2c_msg message = { .buf = bytes };
        const size_t packed = pack(module, &writes[done], count - done, &message);

        deadline_wait(module->ready_ns);

        const int sent = i2c_client_write_whole(&module->client, bytes, message.len);

        if (sent < 0)
            return -1;
        if (!sent)
            continue;
        done += packed;
        module->ready_ns = deadline_now_ns() + (uint64_t)writes[done - 1].settle_us * NS_PER_US -
                           clocks_ns(module, TRANSFER_CLOCKS);
    }
    update_costs(module);
    return 0;
}

/* A control byte alone shows that the module is there. Whether it kept its power cannot be told. */
static int module_lost_power(struct bus *bus)
{
    static const uint8_t control = 0;

    return i2c_client_write_whole(&((struct i2c_module *)bus)->client, &control, 1) < 0 ? -1 : 0;
}

static void module_close(struct bus *bus)
{
    struct i2c_module *module = (struct i2c_module *)bus;

    led_chip_close(&module->led);
    i2c_client_close(&module->client);
}

int i2c_module_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us)
{
    static const struct bus_ops ops = {
        .write = module_write,
        .lost_power = module_lost_power,
        .close = module_close,
    };
    struct i2c_module *module = (struct i2c_module *)bus;
    struct i2c_client *client = &module->client;
    const struct bus_settings *own = &settings->bus;
    const struct led_wiring *led = own->wiring->details;

    if (i2c_client_open_for_bus(client, own->device, bus) < 0)
        return -1;
    client->has_registers = true; /* the control byte, so that no limit falls below two bytes */
    if (own->i2c_clock_hz > 0)
        i2c_client_set_clock(client, (uint32_t)own->i2c_clock_hz);
    if (!client->on_chip && client->functions & I2C_FUNC_I2C)
        client->max_message_bytes = UNKNOWN_ADAPTER_BYTES;
    if (own->i2c_max_length > 0)
        client->max_message_bytes =
            MIN(client->max_message_bytes, 1U + (size_t)own->i2c_max_length);
    bus->ops = &ops;
    bus->eight_bit = bus->whole_bytes = true;
    module->settle_us = settle_us;
    update_costs(module);
    if (i2c_client_claim(client, own->address ? own->address : own->wiring->address) < 0 ||
        module_lost_power(bus) < 0 ||
        (led && led_chip_open(&module->led, led, own->device, bus) < 0)) {
        module_close(bus);
        return -1;
    }
    module->ready_ns = deadline_now_ns() + POWER_UP_NS;
    return 0;
}
