/* The board's port expander, with the panel and the Pi plate's buttons on its pins. */
#include "tests/fake/device.h"

void expander_model_reset(struct board *board)
{
    expander_chip_reset(&board->expander, (enum expander_kind)board->knobs.expander);
    board->ports[BOARD_I2C] = expander_chip_port(&board->expander);
}

void expander_model_write(struct board *board, uint8_t byte, bool first, uint64_t now_ns)
{
    expander_chip_write(&board->expander, byte, first);
    board->ports[BOARD_I2C] = expander_chip_port(&board->expander);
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
    uint64_t levels = board_sense(board, BOARD_I2C, now_ns) & ~(uint64_t)pressed_pins(board);

    return expander_chip_read(&board->expander, levels);
}
