#include "drivers/bus/expander.h"

enum { NONE = I2C_NO_REGISTER };

/* An MCP230xx's IOCON register: where it is with BANK set or clear, and its bits. */
enum { IOCON_BANKED = 0x05, IOCON_PAIRED = 0x0A, IOCON_BANK = 0x80, IOCON_SEQOP = 0x20 };

struct expander_layout {
    unsigned ports;
    int port_step; /* from a register of port A to the same one of port B */
    int latch, pins, direction, polarity, pull_up;
    int mode_register;
    uint8_t mode; /* stops the register pointer from advancing during a transfer */
};

static const struct expander_layout layouts[] = {
    [EXPANDER_PCF8574] = { 1, 0, NONE, NONE, NONE, NONE, NONE, NONE, 0 },
    [EXPANDER_PCA9554] = { 1, 0, 0x01, 0x00, 0x03, 0x02, NONE, NONE, 0 },
    [EXPANDER_MCP23008] = { 1, 0, 0x0A, 0x09, 0x00, 0x01, 0x06, IOCON_BANKED, IOCON_SEQOP },
    [EXPANDER_MCP23017] = { 2, 0x10, 0x0A, 0x09, 0x00, 0x01, 0x06, IOCON_PAIRED,
                            IOCON_BANK | IOCON_SEQOP },
};

/* For a panel on both ports of an MCP23017: a stream goes to A and B in turn, at half the speed. */
static const struct expander_layout both_ports = {
    2, 1, 0x14, 0x12, 0x00, 0x02, 0x0C, IOCON_PAIRED, IOCON_SEQOP,
};

static uint8_t port_of(uint32_t pins, unsigned port)
{
    return (uint8_t)(pins >> 8 * port);
}

static int register_of(const struct expander *expander, int reg, unsigned port)
{
    return reg + (int)port * expander->layout->port_step;
}

static void set_all_ports(struct expander *expander, int reg, uint32_t pins)
{
    for (unsigned port = 0; reg != NONE && port < expander->layout->ports; port++)
        i2c_client_queue_write(expander->client, register_of(expander, reg, port),
                               port_of(pins, port));
}

void expander_init(struct expander *expander, struct i2c_client *client, enum expander_kind kind,
                   uint32_t panel_pins, uint32_t pulled_up)
{
    client->has_registers = kind != EXPANDER_PCF8574;
    client->alternating = port_of(panel_pins, 0) && port_of(panel_pins, 1);
    *expander = (struct expander){
        .client = client,
        .layout = client->alternating ? &both_ports : &layouts[kind],
        .fast_port = port_of(panel_pins, 1) ? 1 : 0,
        .pulled_up = pulled_up,
    };
}

void expander_set_up(struct expander *expander, uint32_t levels)
{
    const struct expander_layout *layout = expander->layout;

    /* This clears BANK if it is set, and otherwise only disables port B's interrupts. */
    if (layout->ports == 2)
        i2c_client_queue_write(expander->client, IOCON_BANKED, 0);
    if (layout->mode_register != NONE)
        i2c_client_queue_write(expander->client, layout->mode_register, layout->mode);
    expander->levels = ~levels;
    expander_put(expander, levels);
    set_all_ports(expander, layout->polarity, 0);
    set_all_ports(expander, layout->pull_up, expander->pulled_up);
    expander_set_inputs(expander, 0);
}

void expander_restore(struct expander *expander)
{
    const struct expander_layout *layout = expander->layout;

    if (layout->mode_register != NONE)
        i2c_client_queue_write(expander->client,
                               layout == &both_ports ? IOCON_PAIRED : IOCON_BANKED, 0);
}

void expander_put(struct expander *expander, uint32_t levels)
{
    const struct expander_layout *layout = expander->layout;
    uint32_t moved = levels ^ expander->levels;

    expander->levels = levels;
    if (layout == &both_ports) {
        uint8_t pair[] = { port_of(levels, 0), port_of(levels, 1) };

        i2c_client_queue_append(expander->client, layout->latch, pair, sizeof pair);
        return;
    }
    for (unsigned port = 0; port < layout->ports; port++) {
        uint8_t value = port_of(levels, port);

        if (port == expander->fast_port || port_of(moved, port))
            i2c_client_queue_append(expander->client, register_of(expander, layout->latch, port),
                                    &value, 1);
    }
}

size_t expander_put_bytes(const struct expander *expander)
{
    return expander->layout == &both_ports ? 2 : 1;
}

void expander_set_inputs(struct expander *expander, uint32_t inputs)
{
    set_all_ports(expander, expander->layout->direction, inputs | expander->pulled_up);
}

void expander_get(struct expander *expander, uint32_t pins, struct expander_sample *sample)
{
    *sample = (struct expander_sample){ 0 };
    for (unsigned port = 0; port < expander->layout->ports; port++)
        if (port_of(pins, port))
            i2c_client_queue_read(expander->client,
                                  register_of(expander, expander->layout->pins, port),
                                  &sample->ports[port]);
}

void expander_get_power_status(struct expander *expander, uint8_t *status)
{
    i2c_client_queue_read(expander->client, expander->layout->direction, status);
}

/* All of them power up with every pin an input, which on a PCF8574 means that none is held low. */
bool expander_lost_power(const struct expander *expander, uint8_t status, uint32_t low_pins)
{
    if (expander->layout->direction == NONE)
        return status & ~expander->levels & low_pins;
    return status != port_of(expander->pulled_up, 0);
}
