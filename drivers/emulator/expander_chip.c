#include "drivers/emulator/expander_chip.h"

enum { IODIR = 0, IPOL = 1, IOCON = 5, GPPU = 6, GPIO = 9, OLAT = 10 };
enum { BANK = 0x80, SEQOP = 0x20 };

struct register_ref {
    unsigned port, index; /* an index past the registers is an unused address */
};

static unsigned both_ports(const struct expander_chip *chip, unsigned index)
{
    return chip->registers[0][index] | (unsigned)chip->registers[1][index] << 8;
}

struct port expander_chip_port(const struct expander_chip *chip)
{
    if (chip->kind == EXPANDER_PCF8574) /* it can only sink */
        return (struct port){ .driven = ~both_ports(chip, OLAT) & 0xFF, .pulled_up = 0xFF };
    return (struct port){
        .levels = both_ports(chip, OLAT),
        .driven = ~both_ports(chip, IODIR) & 0xFFFF,
        .pulled_up = both_ports(chip, GPPU),
    };
}

void expander_chip_reset(struct expander_chip *chip, enum expander_kind kind)
{
    bool latch_high = kind == EXPANDER_PCF8574 || kind == EXPANDER_PCA9554;

    *chip = (struct expander_chip){
        .kind = kind,
        .registers = { { [IODIR] = 0xFF, [OLAT] = latch_high ? 0xFF : 0 }, { [IODIR] = 0xFF } },
    };
}

/* The register that the pointer is at; the pointer then moves on, if it does. */
static struct register_ref next_register(struct expander_chip *chip)
{
    static const unsigned pca9554[] = { GPIO, OLAT, IPOL, IODIR };
    unsigned at = chip->pointer;
    uint8_t iocon = chip->registers[0][IOCON];

    if (chip->kind == EXPANDER_PCF8574)
        return (struct register_ref){ 0, GPIO };
    if (chip->kind == EXPANDER_PCA9554)
        return (struct register_ref){ 0, pca9554[at % 4] };
    if (chip->kind == EXPANDER_MCP23008) {
        chip->pointer = (uint8_t)(iocon & SEQOP ? at : (at + 1) % MCP_REGISTERS);
        return (struct register_ref){ 0, at };
    }
    if (iocon & BANK) {
        chip->pointer = (uint8_t)(iocon & SEQOP ? at : (at + 1) % 0x20);
        return (struct register_ref){ at >> 4 & 1, at & 0x0F };
    }
    chip->pointer = (uint8_t)(iocon & SEQOP ? at ^ 1 : (at + 1) % (2 * MCP_REGISTERS));
    return (struct register_ref){ at & 1, at / 2 };
}

/* Both ports share one IOCON. */
static uint8_t *register_at(struct expander_chip *chip, struct register_ref reg)
{
    return &chip->registers[reg.index == IOCON ? 0 : reg.port][reg.index];
}

void expander_chip_write(struct expander_chip *chip, uint8_t byte, bool first)
{
    if (chip->kind != EXPANDER_PCF8574 && first) {
        chip->pointer = byte;
        return;
    }

    struct register_ref reg = next_register(chip);

    if (reg.index == GPIO && chip->kind != EXPANDER_PCA9554)
        reg.index = OLAT;
    if (reg.index < MCP_REGISTERS)
        *register_at(chip, reg) = byte;
}

uint8_t expander_chip_read(struct expander_chip *chip, uint64_t levels)
{
    struct register_ref reg = next_register(chip);

    if (reg.index == GPIO)
        return (uint8_t)((levels ^ both_ports(chip, IPOL)) >> 8 * reg.port);
    return reg.index < MCP_REGISTERS ? *register_at(chip, reg) : 0;
}
