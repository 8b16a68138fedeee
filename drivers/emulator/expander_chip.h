/* The four I2C port expanders, from their datasheets. Like an emulator, a chip is a plain value. */
#ifndef DRIVERS_EMULATOR_EXPANDER_CHIP_H
#define DRIVERS_EMULATOR_EXPANDER_CHIP_H

#include "drivers/emulator/port.h"

enum { MCP_REGISTERS = 11 };

struct expander_chip {
    enum expander_kind kind;
    uint8_t registers[2][MCP_REGISTERS]; /* of ports A and B; every kind is kept as an MCP23017 */
    uint8_t pointer;
};

void expander_chip_reset(struct expander_chip *chip, enum expander_kind kind);

/* One byte of an I2C message arrives; `first` if it follows the address. */
void expander_chip_write(struct expander_chip *chip, uint8_t byte, bool first);

/* One byte is read, while the chip's pins are at `levels`. */
uint8_t expander_chip_read(struct expander_chip *chip, uint64_t levels);

struct port expander_chip_port(const struct expander_chip *chip);

#endif
