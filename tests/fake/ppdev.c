/* /dev/parportN, with keys between its outputs and its five inputs. */
#include <errno.h>
#include <linux/parport.h>
#include <linux/ppdev.h>
#include <sys/ioctl.h>

#include "common/macros.h"
#include "drivers/bus/bus.h"
#include "tests/fake/device.h"

enum { DATA_PINS = 0xFF << 2, CONTROL_AT_CLAIM = 0x0C };

struct wire {
    unsigned bit, pin;
    bool inverted;
};

static const struct wire control_wires[] = {
    { 0, 1, true },
    { 1, 14, true },
    { 2, 16, false },
    { 3, 17, true },
};

/* In the order of the keypad's inputs. */
static const struct wire status_wires[BUS_KEY_INPUTS] = {
    { 6, 10, false }, { 7, 11, true }, { 5, 12, false }, { 4, 13, false }, { 3, 15, false },
};

static void set_control(struct port *port, unsigned value)
{
    port->levels &= DATA_PINS;
    for (const struct wire *wire = control_wires; wire < control_wires + ARRAY_SIZE(control_wires);
         wire++)
        port->levels |= (uint64_t)((value >> wire->bit & 1) ^ wire->inverted) << wire->pin;
}

static uint8_t read_wires(const struct wire *wires, size_t count, uint64_t levels)
{
    uint64_t value = 0;

    for (size_t i = 0; i < count; i++)
        value |= ((levels >> wires[i].pin & 1) ^ wires[i].inverted) << wires[i].bit;
    return (uint8_t)value;
}

/* The matrix has its rows on pins 2 and up; only those on the data register are modelled. */
static uint64_t input_levels(const struct board *board)
{
    uint64_t keys = (uint64_t)board->knobs.keys;
    uint64_t grounded = keys;
    uint64_t levels = 0;

    for (unsigned row = 1; row <= 8; row++)
        if (!(board->ports[BOARD_PARPORT].levels >> (row + 1) & 1))
            grounded |= keys >> BUS_KEY_INPUTS * row;
    for (unsigned x = 0; x < BUS_KEY_INPUTS; x++)
        levels |= (~grounded >> x & 1) << status_wires[x].pin;
    return levels;
}

void ppdev_reset(struct board *board)
{
    board->ports[BOARD_PARPORT] = (struct port){ .driven = UINT64_MAX };
    set_control(&board->ports[BOARD_PARPORT], CONTROL_AT_CLAIM);
}

static long access_register(struct file *file, uint32_t request, void *argument)
{
    struct board *board = file->board;
    struct port *port = &board->ports[BOARD_PARPORT];
    uint8_t *byte = argument;

    switch (request) {
    case PPRDATA:
        *byte = (uint8_t)(board_sense(board, BOARD_PARPORT, file->now_ns) >> 2);
        return 0;
    case PPRCONTROL:
        *byte = read_wires(control_wires, ARRAY_SIZE(control_wires), port->levels);
        return 0;
    case PPRSTATUS:
        *byte = read_wires(status_wires, ARRAY_SIZE(status_wires), input_levels(board));
        return 0;
    case PPWDATA:
        port->levels = (port->levels & ~(uint64_t)DATA_PINS) | (uint64_t)*byte << 2;
        break;
    case PPWCONTROL:
        set_control(port, *byte);
        break;
    case PPDATADIR:
        port->driven =
            *(int *)argument && !board->knobs.output_only ? ~(uint64_t)DATA_PINS : UINT64_MAX;
        break;
    default:
        return -EINVAL;
    }
    board_drive(board, BOARD_PARPORT, file->now_ns);
    return 0;
}

static long ppdev_ioctl(struct file *file, uint32_t request, void *argument)
{
    struct knobs *knobs = &file->board->knobs;

    switch (request) {
    case PPEXCL:
        file->exclusive = true;
        return 0;
    case PPCLAIM:
        knobs->refused_claims += knobs->lp;
        if (knobs->lp) /* without PPEXCL, the kernel would wait for ever */
            return file->exclusive ? -ENXIO : -EDEADLK;
        file->claimed = true;
        return 0;
    case PPGETMODES:
        *(unsigned *)argument =
            PARPORT_MODE_PCSPP | (knobs->output_only ? 0 : PARPORT_MODE_TRISTATE);
        return 0;
    default:
        return file->claimed ? access_register(file, request, argument) : -EINVAL;
    }
}

const struct file_ops ppdev_ops = { ppdev_ioctl, NULL, ENODEV };
