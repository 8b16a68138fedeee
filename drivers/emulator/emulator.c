/*
 * The pins and their timing. A write is latched when E falls, with the levels from just before; a
 * read drives the data lines while E is high. In 4-bit mode both take two pulses, and one flip-flop
 * counts them all, which is why a single stray pulse garbles everything after it.
 */
#include "drivers/emulator/emulator.h"

#include <string.h>

enum {
    CYCLE_NS = 1200,
    PULSE_NS = 480,
    CONTROL_SETUP_NS = 60,
    DATA_SETUP_NS = 195,
    HOLD_NS = 20,
    READ_DELAY_NS = 360,
    ADDRESS_LAG_NS = 5600, /* 1.5 clocks: from the busy flag's fall to the counter's step */
    POWER_UP_NS = 10000000,
};

enum {
    DATA = 0xFF,
    RS = 1 << SIGNAL_RS,
    RW = 1 << SIGNAL_RW,
    BUSY_FLAG = 0x80,
    OLED_SYNC_NIBBLES = 5,
};

static unsigned enable_of(int index)
{
    return 1U << (SIGNAL_E + index);
}

static uint64_t at_speed(const struct emulator *emulator, uint64_t nominal_ns)
{
    unsigned khz = emulator->module.oscillator_khz;

    return khz ? nominal_ns * EMULATOR_NOMINAL_KHZ / khz : nominal_ns;
}

static void count_if(struct emulator *emulator, enum emulator_violation violation, bool happened)
{
    emulator->violations[violation] += happened;
}

static uint8_t status(const struct emulator *emulator, const struct emulator_chip *chip,
                      uint64_t now_ns)
{
    bool stepped = now_ns >= chip->busy_until_ns + at_speed(emulator, ADDRESS_LAG_NS);

    return (uint8_t)((now_ns < chip->busy_until_ns ? BUSY_FLAG : 0) |
                     (stepped ? chip->address : chip->former_address));
}

static void rise(struct emulator *emulator, int index, unsigned signals, uint64_t now_ns)
{
    const struct emulator_chip *chip = &emulator->chips[index];
    struct emulator_strobe *strobe = &emulator->strobes[index];

    count_if(emulator, VIOLATION_CYCLE, strobe->rose_ns && now_ns - strobe->rose_ns < CYCLE_NS);
    count_if(emulator, VIOLATION_SETUP, now_ns - emulator->control_moved_ns < CONTROL_SETUP_NS);
    strobe->rose_ns = now_ns;
    if (!(signals & RW) || strobe->second_nibble)
        return;
    count_if(emulator, VIOLATION_BUSY, (signals & RS) && now_ns < chip->busy_until_ns);
    strobe->byte = signals & RS ? chip->data_register : status(emulator, chip, now_ns);
}

/* Counts a pulse; true if it ends a byte. */
static bool ends_byte(const struct emulator_chip *chip, struct emulator_strobe *strobe)
{
    strobe->second_nibble = !chip->eight_bit && !strobe->second_nibble;
    return !strobe->second_nibble;
}

/* Carries out a whole access, other than a status read, which changes nothing. */
static void execute(struct emulator *emulator, struct emulator_chip *chip, unsigned access,
                    uint64_t now_ns)
{
    struct emulator_chip before = *chip;
    uint8_t byte = access & DATA;
    uint32_t takes_ns;

    count_if(emulator, VIOLATION_ADDRESS,
             (access & RS) && !chip->pending && !emulator_chip_address_valid(chip));
    if (access & RW)
        takes_ns = emulator_chip_finish_read(chip);
    else if (access & RS)
        takes_ns = emulator_chip_write(chip, byte);
    else
        takes_ns = emulator_chip_execute(chip, byte);
    chip->former_address = before.address;
    chip->busy_until_ns = now_ns + at_speed(emulator, takes_ns);
    if (memcmp(before.ddram, chip->ddram, sizeof chip->ddram) != 0 ||
        memcmp(before.cgram, chip->cgram, sizeof chip->cgram) != 0)
        emulator->changed_ns = now_ns;
}

static void finish_read(struct emulator *emulator, int index, uint64_t now_ns)
{
    if (!ends_byte(&emulator->chips[index], &emulator->strobes[index]))
        return;
    emulator->reads++;
    if (emulator->signals & RS)
        execute(emulator, &emulator->chips[index], emulator->signals, now_ns);
}

/* True if a byte was executed. */
static bool latch(struct emulator *emulator, int index, uint64_t now_ns)
{
    struct emulator_chip *chip = &emulator->chips[index];
    struct emulator_strobe *strobe = &emulator->strobes[index];
    unsigned lines = emulator->signals & DATA;
    unsigned rs = emulator->signals & RS;

    count_if(emulator, VIOLATION_SETUP, now_ns - emulator->data_moved_ns < DATA_SETUP_NS);
    if (now_ns < chip->busy_until_ns) {
        emulator->violations[VIOLATION_BUSY]++;
        return false;
    }
    strobe->zeros = rs || lines >> 4 ? 0 : strobe->zeros + 1;
    if (chip->kind == CONTROLLER_WS0010 && !chip->eight_bit && strobe->zeros >= OLED_SYNC_NIBBLES) {
        chip->eight_bit = true;
        chip->eight_bit_switches++;
        strobe->second_nibble = false;
        return false;
    }
    strobe->byte = (uint8_t)(strobe->second_nibble ? (strobe->byte & 0xF0) | lines >> 4 : lines);
    if (!ends_byte(chip, strobe))
        return false;
    execute(emulator, chip, rs | strobe->byte, now_ns);
    return true;
}

static bool fall(struct emulator *emulator, int index, uint64_t now_ns)
{
    struct emulator_strobe *strobe = &emulator->strobes[index];

    count_if(emulator, VIOLATION_PULSE, strobe->rose_ns && now_ns - strobe->rose_ns < PULSE_NS);
    strobe->fell_ns = now_ns;
    if (!(emulator->signals & RW))
        return latch(emulator, index, now_ns);
    finish_read(emulator, index, now_ns);
    return false;
}

static bool breaks_hold(const struct emulator *emulator, int index, unsigned signals,
                        uint64_t now_ns)
{
    unsigned moved = emulator->signals ^ signals;
    uint64_t fell_ns = emulator->strobes[index].fell_ns;

    if (emulator->signals & signals & enable_of(index))
        return moved & (RS | RW);
    if (!fell_ns || now_ns - fell_ns >= HOLD_NS)
        return false;
    return moved & (emulator->signals & RW ? RS | RW : RS | RW | DATA);
}

bool emulator_drive(struct emulator *emulator, unsigned signals, bool host_drives, uint64_t now_ns)
{
    unsigned moved = emulator->signals ^ signals;
    int drivers = host_drives;
    bool executed = false;

    if (moved & (RS | RW))
        emulator->control_moved_ns = now_ns;
    for (int index = 0; index < EMULATOR_CHIPS; index++) {
        if (moved & signals & enable_of(index))
            rise(emulator, index, signals, now_ns);
        else if (moved & enable_of(index))
            executed |= fall(emulator, index, now_ns);
        count_if(emulator, VIOLATION_HOLD, breaks_hold(emulator, index, signals, now_ns));
        drivers += (signals & RW) && (signals & enable_of(index));
    }
    count_if(emulator, VIOLATION_CONTENTION, drivers > 1);
    if (moved & DATA)
        emulator->data_moved_ns = now_ns;
    emulator->signals = signals;
    emulator->writes += executed;
    return executed;
}

void emulator_write_byte(struct emulator *emulator, bool data, uint8_t byte, uint64_t now_ns)
{
    if (now_ns < emulator->chips[0].busy_until_ns) {
        emulator->violations[VIOLATION_BUSY]++;
        return;
    }
    execute(emulator, &emulator->chips[0], (data ? RS : 0U) | byte, now_ns);
    emulator->writes++;
}

uint8_t emulator_sense(struct emulator *emulator, uint64_t now_ns)
{
    unsigned lines = DATA;

    for (int index = 0; index < EMULATOR_CHIPS; index++) {
        const struct emulator_strobe *strobe = &emulator->strobes[index];

        if (!(emulator->signals & RW) || !(emulator->signals & enable_of(index)))
            continue;
        count_if(emulator, VIOLATION_EARLY_READ,
                 strobe->rose_ns && now_ns - strobe->rose_ns < READ_DELAY_NS);
        if (emulator->chips[index].eight_bit)
            lines &= strobe->byte;
        else
            lines &= (unsigned)strobe->byte << (strobe->second_nibble ? 4 : 0) | 0x0F;
    }
    return (uint8_t)lines;
}

void emulator_init(struct emulator *emulator, const struct emulator_module *module,
                   unsigned signals, uint64_t now_ns)
{
    *emulator = (struct emulator){ .module = *module, .signals = signals };
    emulator_inject_fault(emulator, FAULT_RESET);
    for (int index = 0; index < EMULATOR_CHIPS; index++)
        emulator->chips[index].busy_until_ns = now_ns + POWER_UP_NS;
}

static void inject_chip_fault(struct emulator *emulator, int index, enum emulator_fault fault)
{
    struct emulator_chip *chip = &emulator->chips[index];
    struct emulator_strobe *strobe = &emulator->strobes[index];

    switch (fault) {
    case FAULT_LOST_NIBBLE:
        strobe->byte = emulator->signals & DATA;
        ends_byte(chip, strobe);
        break;
    case FAULT_RESET:
        emulator_chip_reset(chip, emulator->module.controller);
        *strobe = (struct emulator_strobe){ 0 };
        break;
    case FAULT_SHIFT:
        emulator_chip_shift_display(chip, true);
        break;
    case FAULT_DDRAM:
        for (size_t i = 0; i < sizeof chip->ddram; i += 7)
            chip->ddram[i] ^= 0x41;
        break;
    case FAULT_CGRAM:
        for (size_t i = 3; i < sizeof chip->cgram; i += 8)
            chip->cgram[i] ^= 0x1B;
        break;
    case FAULT_ONE_LINE:
        chip->two_lines = chip->four_lines = false;
        break;
    case FAULT_KINDS:
        break;
    }
}

void emulator_inject_fault(struct emulator *emulator, enum emulator_fault fault)
{
    for (int index = 0; index < EMULATOR_CHIPS; index++)
        inject_chip_fault(emulator, index, fault);
}

unsigned emulator_violations(const struct emulator *emulator)
{
    unsigned total = 0;

    for (int violation = 0; violation < VIOLATION_KINDS; violation++)
        total += emulator->violations[violation];
    return total;
}

const char *emulator_violation_name(enum emulator_violation violation)
{
    static const char *const names[VIOLATION_KINDS] = {
        [VIOLATION_BUSY] = "busy",
        [VIOLATION_PULSE] = "pulse",
        [VIOLATION_CYCLE] = "cycle",
        [VIOLATION_SETUP] = "setup",
        [VIOLATION_HOLD] = "hold",
        [VIOLATION_EARLY_READ] = "early read",
        [VIOLATION_CONTENTION] = "contention",
        [VIOLATION_ADDRESS] = "address",
    };

    return names[violation];
}

enum { CHIP_CELLS = 80, CUSTOM_CODES = 16, SPLIT_COLUMNS = 16, DOTS = 0x1F };

/* Where a cell of the glass is in the lines of its controller. */
struct scan_position {
    int chip, line, position;
};

static struct scan_position scan_position_of(const struct emulator_module *module, int column0,
                                             int row0)
{
    if (module->rows > 2 && (module->two_chips || module->columns * module->rows > CHIP_CELLS))
        return (struct scan_position){ row0 / 2, row0 % 2, column0 };
    if (module->rows > 2 &&
        (module->controller == CONTROLLER_KS0073 || module->controller == CONTROLLER_US2066))
        return (struct scan_position){ 0, row0, column0 };
    if (module->rows == 1 && module->columns == SPLIT_COLUMNS && !module->linear)
        return (struct scan_position){ 0, column0 / (SPLIT_COLUMNS / 2),
                                       column0 % (SPLIT_COLUMNS / 2) };
    /* The third and fourth rows are the far halves of the first and second. */
    return (struct scan_position){ 0, row0 % 2, row0 / 2 * module->columns + column0 };
}

struct emulator_cell emulator_cell(const struct emulator *emulator, int column0, int row0)
{
    struct scan_position at = scan_position_of(&emulator->module, column0, row0);
    const struct emulator_chip *chip = &emulator->chips[at.chip];
    int address = emulator_chip_shown_at(chip, at.line, at.position);
    struct emulator_cell cell = { .code = ' ', .dot_rows = chip->tall_font ? 11 : 8 };

    if (address < 0 || !chip->display_on || !chip->powered || chip->graphics || !chip->follower)
        return cell;

    bool at_cursor = chip->selected == EMULATOR_DDRAM && chip->address == address;

    cell.driven = true;
    cell.code = chip->ddram[address];
    cell.custom = cell.code < CUSTOM_CODES;
    cell.underline = at_cursor && chip->cursor_on;
    cell.blinking = at_cursor && chip->blink_on;
    for (int row = 0; cell.custom && row < cell.dot_rows; row++)
        cell.dots[row] = chip->cgram[(cell.code & (chip->tall_font ? 6 : 7)) * 8 + row] & DOTS;
    return cell;
}

bool emulator_lit(const struct emulator *emulator)
{
    return emulator->signals >> SIGNAL_BACKLIGHT != 0;
}
