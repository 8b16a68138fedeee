/* What tests/system/fake_board.py needs beyond board.h, in terms that ctypes can pass. */
#include <stddef.h>
#include <string.h>

#include "common/macros.h"
#include "tests/fake/device.h"

/* A value by name, or NULL. A knob may be written too. */
EXPORT int64_t *remote_knob(struct board *board, const char *name);

EXPORT void remote_inject_fault(struct board *board, enum emulator_fault fault);

struct remote_report {
    uint64_t writes, reads, changed_ns, blankings, lit;
    uint64_t violations[VIOLATION_KINDS];
    uint8_t cells[4][40][1 + 8]; /* the code, then the dots if it is below 16 */
};

EXPORT void remote_report(struct board *board, struct remote_report *report);

EXPORT const char *remote_violation_name(enum emulator_violation violation);

/* These play a trace of real devices into the board. */
EXPORT void remote_replay_pins(struct board *board, uint64_t ns, uint64_t levels, uint64_t driven);
EXPORT void remote_replay_byte(struct board *board, uint64_t ns, uint8_t byte, bool first);

#define KNOB(name)                          \
    {                                       \
#name, offsetof(struct knobs, name) \
    }

static const struct {
    const char *name;
    size_t offset;
} knobs[] = {
    KNOB(expander),       KNOB(address),      KNOB(clock_hz),      KNOB(smbus_only),
    KNOB(longest),        KNOB(combines),     KNOB(driver_at),     KNOB(gpio_chip),
    KNOB(held_lines),     KNOB(no_irq_lines), KNOB(no_panel),      KNOB(usb_clone),
    KNOB(usb_claimed),    KNOB(usb_writes),   KNOB(usb_contrast),  KNOB(usb_brightness),
    KNOB(eeprom_writes),  KNOB(harmful),      KNOB(ignores_bias),  KNOB(lp),
    KNOB(output_only),    KNOB(keys),         KNOB(rw_grounded),   KNOB(call_ns),
    KNOB(unplugged),      KNOB(stalled),      KNOB(open_error),    KNOB(error),
    KNOB(cut_after),      KNOB(calls),        KNOB(bus_ns),        KNOB(bytes_written),
    KNOB(stuck_low),      KNOB(stuck_high),   KNOB(late_calls),    KNOB(bridge),
    KNOB(own_port),       KNOB(five_volts),   KNOB(led_address),   KNOB(led_light),
    KNOB(no_quick),       KNOB(monitor),      KNOB(posted_writes), KNOB(refused_claims),
    KNOB(unusual_chains),
};

_Static_assert(ARRAY_SIZE(knobs) * sizeof(int64_t) == sizeof(struct knobs), "a knob is missing");

int64_t *remote_knob(struct board *board, const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(knobs); i++)
        if (strcmp(knobs[i].name, name) == 0)
            return (int64_t *)((char *)&board->knobs + knobs[i].offset);
    return NULL;
}

void remote_inject_fault(struct board *board, enum emulator_fault fault)
{
    board_lock(board);
    emulator_inject_fault(&board->emulator, fault);
    board_unlock(board);
}

void remote_report(struct board *board, struct remote_report *report)
{
    board_lock(board);

    struct emulator emulator = board->emulator;

    board_unlock(board);
    *report = (struct remote_report){
        .writes = emulator.writes,
        .reads = emulator.reads,
        .changed_ns = emulator.changed_ns,
        .blankings = emulator.chips[0].blankings + emulator.chips[1].blankings,
        .lit = emulator_lit(&emulator),
    };
    for (int violation = 0; violation < VIOLATION_KINDS; violation++)
        report->violations[violation] = emulator.violations[violation];
    for (int row = 0; row < emulator.module.rows; row++) {
        for (int column = 0; column < emulator.module.columns; column++) {
            struct emulator_cell cell = emulator_cell(&emulator, column, row);

            report->cells[row][column][0] = cell.code;
            memcpy(&report->cells[row][column][1], cell.dots, 8);
        }
    }
}

const char *remote_violation_name(enum emulator_violation violation)
{
    return emulator_violation_name(violation);
}

void remote_replay_pins(struct board *board, uint64_t ns, uint64_t levels, uint64_t driven)
{
    board->ports[board->bus].levels = levels;
    board->ports[board->bus].driven = driven;
    board_drive(board, board->bus, ns);
}

void remote_replay_byte(struct board *board, uint64_t ns, uint8_t byte, bool first)
{
    expander_model_write(board, byte, first, ns);
}
