/* A controller's own I2C port, and the backlight chips that come with it, from their datasheets. */
#include "tests/fake/device.h"

enum { CONTROL_ONE_BYTE = 0x80, CONTROL_DATA = 0x40 };
enum { PCA9633_SLEEP = 0x10, PCA9633_WAKE_NS = 500000 };

void module_model_reset(struct board *board)
{
    board->module = (struct module_state){ 0 };
    board->knobs.led_light = 0;
    if (board->knobs.led_address == 0x62 || board->knobs.led_address == 0x60)
        board->module.led_registers[0] = PCA9633_SLEEP | 1;
}

/* A US2066's ROM is to be selected with the display off, and a Clear is to follow before any text.
 */
static void check_rom_selection(struct board *board, bool data, uint8_t byte)
{
    const struct emulator_chip *chip = &board->emulator.chips[0];

    if (data && chip->pending == 0x72) {
        board->knobs.harmful += chip->display_on;
        board->module.clear_due = true;
    } else if (data && !chip->pending) {
        board->knobs.harmful += board->module.clear_due;
    } else if (!data && !chip->extended && byte == 0x01) {
        board->module.clear_due = false;
    }
}

void module_model_write(struct board *board, uint8_t byte, bool first, uint64_t now_ns)
{
    struct module_state *state = &board->module;

    if (first || state->control_is_next) {
        board->knobs.harmful += (byte & ~(CONTROL_ONE_BYTE | CONTROL_DATA)) != 0;
        state->control = byte;
        state->control_is_next = false;
        return;
    }
    state->control_is_next = state->control & CONTROL_ONE_BYTE;
    check_rom_selection(board, state->control & CONTROL_DATA, byte);
    emulator_write_byte(&board->emulator, state->control & CONTROL_DATA, byte, now_ns);
    board->knobs.harmful += board->knobs.five_volts && board->emulator.chips[0].booster;
}

/* These return the brightness of their output `n`, 0 to 255. */

static unsigned pca9633_output(const uint8_t *registers, unsigned n)
{
    const unsigned mode = registers[0x08] >> 2 * n & 3;

    if (registers[0] & PCA9633_SLEEP || mode == 0)
        return 0;
    return mode == 1 ? 255 : registers[0x02 + n];
}

static unsigned sgm31323_output(const uint8_t *registers, unsigned n)
{
    return (registers[0x04] >> 2 * n & 3) == 1 ? (registers[0x06 + n] + 1U) * 255 / 0xC0 : 0;
}

static unsigned sn3193_output(const struct module_state *state, unsigned n)
{
    return state->led_registers[0] == 0x20 ? state->led_applied[n] : 0;
}

/* The PCA9633 and the SN3193 have blue on their first output; a board of one colour uses that. */
static unsigned channel_light(const struct board *board, unsigned channel)
{
    const struct module_state *state = &board->module;

    switch (board->knobs.led_address) {
    case 0x30:
        return sgm31323_output(state->led_registers, channel);
    case 0x6B:
        return sn3193_output(state, 2 - channel);
    case 0x2D:
        return state->led_registers[1 + channel];
    default:
        return pca9633_output(state->led_registers, 2 - channel);
    }
}

static void update_light(struct board *board)
{
    board->knobs.led_light = 0;
    for (unsigned channel = 0; channel < 3; channel++)
        board->knobs.led_light = board->knobs.led_light << 8 | channel_light(board, channel);
}

void led_model_write(struct board *board, uint8_t byte, bool first, uint64_t now_ns)
{
    struct module_state *state = &board->module;
    const int64_t address = board->knobs.led_address;
    const bool pca9633 = address == 0x62 || address == 0x60;
    const unsigned reg = state->led_pointer;

    if (first) {
        state->led_pointer = byte % sizeof state->led_registers;
        return;
    }
    if (pca9633 && reg == 0 && state->led_registers[0] & PCA9633_SLEEP)
        state->led_awake_ns = now_ns + PCA9633_WAKE_NS;
    /* Its PWM before its oscillator runs; too much current; a reset, which blinks. */
    board->knobs.harmful += (pca9633 && reg >= 0x02 && now_ns < state->led_awake_ns) ||
                            (address == 0x30 && (reg == 0 || (reg >= 0x06 && byte > 0xBF))) ||
                            (address == 0x6B && reg == 0x2F);
    state->led_registers[reg] = byte;
    for (unsigned n = 0; address == 0x6B && reg == 0x07 && n < 3; n++)
        state->led_applied[n] =
            state->led_registers[0x1D] >> n & 1 ? state->led_registers[0x04 + n] : 0;
    update_light(board);
}
