/* The four port expanders, from their datasheets. A PCA9554's registers are kept as an MCP's. */
#include "tests/fake/device.h"

enum { IODIR = 0, IPOL = 1, IOCON = 5, GPPU = 6, GPIO = 9, OLAT = 10 };
enum { BANK = 0x80, SEQOP = 0x20 };

struct register_ref {
    unsigned port, index; /* an index past the registers is an unused address */
};

static unsigned both_ports(const struct board *board, unsigned index)
{
    return board->expander.registers[0][index] | (unsigned)board->expander.registers[1][index] << 8;
}

static void update_port(struct board *board)
{
    struct port *port = &board->ports[BOARD_I2C];

    port->levels = both_ports(board, OLAT);
    port->driven = ~both_ports(board, IODIR) & 0xFFFF;
    port->pulled_up = both_ports(board, GPPU);
    if (board->knobs.expander == EXPANDER_PCF8574) /* it can only sink */
        *port = (struct port){ .driven = ~port->levels & 0xFF, .pulled_up = 0xFF };
}

void expander_model_reset(struct board *board)
{
    bool latch_high =
        board->knobs.expander == EXPANDER_PCF8574 || board->knobs.expander == EXPANDER_PCA9554;

    board->expander = (struct expander_state){
        .registers = { { [IODIR] = 0xFF, [OLAT] = latch_high ? 0xFF : 0 }, { [IODIR] = 0xFF } },
    };
    update_port(board);
}

/* The register that the pointer is at; the pointer then moves on, if it does. */
static struct register_ref next_register(struct board *board)
{
    static const unsigned pca9554[] = { GPIO, OLAT, IPOL, IODIR };
    struct expander_state *state = &board->expander;
    unsigned at = state->pointer;
    uint8_t iocon = state->registers[0][IOCON];

    if (board->knobs.expander == EXPANDER_PCA9554)
        return (struct register_ref){ 0, pca9554[at % 4] };
    if (board->knobs.expander == EXPANDER_MCP23008) {
        state->pointer = (uint8_t)(iocon & SEQOP ? at : (at + 1) % BOARD_MCP_REGISTERS);
        return (struct register_ref){ 0, at };
    }
    if (iocon & BANK) {
        state->pointer = (uint8_t)(iocon & SEQOP ? at : (at + 1) % 0x20);
        return (struct register_ref){ at >> 4 & 1, at & 0x0F };
    }
    state->pointer = (uint8_t)(iocon & SEQOP ? at ^ 1 : (at + 1) % (2 * BOARD_MCP_REGISTERS));
    return (struct register_ref){ at & 1, at / 2 };
}

void expander_model_write(struct board *board, uint8_t byte, bool first, uint64_t now_ns)
{
    struct register_ref reg = { 0, OLAT };

    if (board->knobs.expander != EXPANDER_PCF8574 && first) {
        board->expander.pointer = byte;
        return;
    }
    if (board->knobs.expander != EXPANDER_PCF8574)
        reg = next_register(board);
    if (reg.index == GPIO && board->knobs.expander != EXPANDER_PCA9554)
        reg.index = OLAT;
    if (reg.index < BOARD_MCP_REGISTERS)
        board->expander.registers[reg.index == IOCON ? 0 : reg.port][reg.index] = byte;
    update_port(board);
    board_drive(board, BOARD_I2C, now_ns);
}

/* The Pi plate's A0 to A4 are Select, Right, Down, Up and Left. */
static unsigned pressed_pins(const struct board *board)
{
    static const unsigned key_at_pin[] = { 0, 4, 2, 1, 3 };
    unsigned pins = 0;

    for (unsigned pin = 0; board->knobs.expander == EXPANDER_MCP23017 && pin < 5; pin++)
        pins |= (unsigned)(board->knobs.keys >> key_at_pin[pin] & 1) << pin;
    return pins;
}

uint8_t expander_model_read(struct board *board, uint64_t now_ns)
{
    struct register_ref reg = { 0, GPIO };

    if (board->knobs.expander != EXPANDER_PCF8574)
        reg = next_register(board);
    if (reg.index >= BOARD_MCP_REGISTERS)
        return 0;
    if (reg.index != GPIO)
        return board->expander.registers[reg.index == IOCON ? 0 : reg.port][reg.index];

    uint64_t levels = board_sense(board, BOARD_I2C, now_ns) & ~(uint64_t)pressed_pins(board);

    return (uint8_t)((levels ^ both_ports(board, IPOL)) >> 8 * reg.port);
}
