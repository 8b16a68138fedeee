#include "drivers/emulator/chip.h"

#include <string.h>

/* The slowest figures that the module datasheets give for 270 kHz. */
enum {
    INSTRUCTION_NS = 39000,
    DATA_NS = 43000,
    HOME_NS = 1530000,
    OLED_CLEAR_NS = 6200000,
};

enum { DDRAM_CELLS = 80, ADDRESS_SPACE = 128 };

/* DDRAM is 80 cells in one, two or four lines, which start evenly spaced among 128 addresses. */
static int line_count(const struct emulator_chip *chip)
{
    if (chip->four_lines)
        return 4;
    return chip->two_lines ? 2 : 1;
}

bool emulator_chip_address_valid(const struct emulator_chip *chip)
{
    int lines = line_count(chip);

    return chip->selected != EMULATOR_DDRAM ||
           chip->address % (ADDRESS_SPACE / lines) < DDRAM_CELLS / lines;
}

int emulator_chip_shown_at(const struct emulator_chip *chip, int line, int position)
{
    int lines = line_count(chip);

    if (line >= lines)
        return -1;
    return line * (ADDRESS_SPACE / lines) + (position + chip->shift) % (DDRAM_CELLS / lines);
}

/* The counter runs from the end of each line to the start of the next. */
static void step_address(struct emulator_chip *chip, bool up)
{
    int size = chip->selected == EMULATOR_DDRAM ? ADDRESS_SPACE : (int)sizeof chip->cgram;

    do
        chip->address = (uint8_t)((chip->address + (up ? 1 : size - 1)) % size);
    while (!emulator_chip_address_valid(chip));
}

void emulator_chip_shift_display(struct emulator_chip *chip, bool left)
{
    chip->shift = (chip->shift + (left ? 1 : DDRAM_CELLS - 1)) % DDRAM_CELLS;
}

/* Setting an address, moving the cursor and reading do this. A read after a write is stale. */
static void prefetch(struct emulator_chip *chip)
{
    const uint8_t *ram = chip->selected == EMULATOR_CGRAM ? chip->cgram : chip->ddram;

    chip->data_register = ram[chip->address];
}

static void select_address(struct emulator_chip *chip, enum emulator_ram ram, uint8_t address)
{
    chip->selected = ram;
    chip->address = address;
    prefetch(chip);
}

static void return_home(struct emulator_chip *chip, uint8_t bits)
{
    (void)bits;
    chip->selected = EMULATOR_DDRAM;
    chip->address = 0;
    chip->shift = 0;
}

static void clear_display(struct emulator_chip *chip, uint8_t bits)
{
    return_home(chip, bits);
    memset(chip->ddram, ' ', sizeof chip->ddram);
    chip->increment = true;
    chip->blankings++;
}

static void set_entry_mode(struct emulator_chip *chip, uint8_t bits)
{
    chip->increment = bits & 2;
    chip->shift_on_write = bits & 1;
}

static void control_display(struct emulator_chip *chip, uint8_t bits)
{
    chip->blankings += chip->display_on && !(bits & 4);
    chip->display_on = bits & 4;
    chip->cursor_on = bits & 2;
    chip->blink_on = bits & 1;
}

static void shift(struct emulator_chip *chip, uint8_t bits)
{
    if (chip->kind == CONTROLLER_WS0010 && (bits & 3) == 3) {
        chip->blankings += chip->powered && !(bits & 4);
        chip->graphics = bits & 8;
        chip->powered = bits & 4;
    } else if (bits & 8) {
        emulator_chip_shift_display(chip, !(bits & 4));
    } else {
        step_address(chip, bits & 4);
        prefetch(chip);
    }
}

static void set_function(struct emulator_chip *chip, uint8_t bits)
{
    chip->eight_bit_switches += !chip->eight_bit && bits & 0x10;
    chip->eight_bit = bits & 0x10;
    chip->two_lines = bits & 8;
    if (chip->kind == CONTROLLER_KS0073)
        chip->extended = bits & 4;
    else if (chip->kind == CONTROLLER_US2066)
        chip->extended = bits & 2;
    else if (chip->kind == CONTROLLER_ST7032)
        chip->extended = bits & 1;
    else
        chip->tall_font = (bits & 4) && !chip->two_lines;
    if (chip->kind == CONTROLLER_WS0010)
        chip->font_bank = bits & 3;
}

static void set_cgram_address(struct emulator_chip *chip, uint8_t bits)
{
    select_address(chip, EMULATOR_CGRAM, bits);
}

static void set_ddram_address(struct emulator_chip *chip, uint8_t bits)
{
    select_address(chip, EMULATOR_DDRAM, bits);
}

static void set_segram_address(struct emulator_chip *chip, uint8_t bits)
{
    select_address(chip, EMULATOR_SEGRAM, bits & 0x0F);
}

static void set_extended_function(struct emulator_chip *chip, uint8_t bits)
{
    chip->four_lines = bits & 1;
}

/* An instruction is named by its highest set bit; the bits below are its operand. */
static const struct {
    void (*plain)(struct emulator_chip *chip, uint8_t bits);
    /* In a KS0073's or US2066's extended set. NULL: power-down, mirroring and smooth scrolling,
     * ignored. */
    void (*extended)(struct emulator_chip *chip, uint8_t bits);
    uint32_t takes_ns;
} instructions[8] = {
    { clear_display, clear_display, HOME_NS },
    { return_home, NULL, HOME_NS },
    { set_entry_mode, NULL, INSTRUCTION_NS },
    { control_display, set_extended_function, INSTRUCTION_NS },
    { shift, NULL, INSTRUCTION_NS },
    { set_function, set_function, INSTRUCTION_NS },
    { set_cgram_address, set_segram_address, INSTRUCTION_NS },
    { set_ddram_address, NULL, INSTRUCTION_NS },
};

/* An ST7032's nominal oscillator is so much faster that it needs two thirds of the time. */
static uint32_t at_own_speed(const struct emulator_chip *chip, uint32_t ns)
{
    return chip->kind == CONTROLLER_ST7032 ? ns / 3 * 2 : ns;
}

/* These two return false for an instruction that their extended table leaves unchanged. */
static bool execute_st7032(struct emulator_chip *chip, uint8_t instruction)
{
    switch (instruction >> 4) {
    case 0x1: /* bias and frame rate */
        return true;
    case 0x4:
        set_segram_address(chip, instruction);
        return true;
    case 0x5:
        chip->booster = instruction & 4;
        chip->contrast = (uint8_t)((chip->contrast & 0x0F) | (instruction & 3) << 4);
        return true;
    case 0x6:
        chip->follower = instruction & 8;
        return true;
    case 0x7:
        chip->contrast = (chip->contrast & 0x30) | (instruction & 0x0F);
        return true;
    default:
        return false;
    }
}

/* A parameter follows as data in the extended table, and as an instruction in the OLED table. */
static bool execute_us2066(struct emulator_chip *chip, uint8_t instruction)
{
    const uint8_t pending = chip->pending;

    chip->pending = 0;
    if (pending && chip->oled_table) {
        if (pending == 0x81)
            chip->contrast = instruction;
        if (pending == 0xDA)
            chip->segment_pins = instruction;
        return true;
    }
    if (instruction == 0x78 || instruction == 0x79)
        chip->oled_table = instruction & 1;
    else if (chip->oled_table || instruction == 0x71 || instruction == 0x72)
        chip->pending = instruction;
    else
        return false;
    return true;
}

uint32_t emulator_chip_execute(struct emulator_chip *chip, uint8_t instruction)
{
    if (chip->extended && chip->kind == CONTROLLER_ST7032 && execute_st7032(chip, instruction))
        return at_own_speed(chip, INSTRUCTION_NS);
    if (chip->extended && chip->kind == CONTROLLER_US2066 && execute_us2066(chip, instruction))
        return INSTRUCTION_NS;
    if (instruction == 0)
        return at_own_speed(chip, INSTRUCTION_NS);

    int top = 31 - __builtin_clz(instruction);
    uint8_t bits = (uint8_t)(instruction ^ 1U << top);

    if (!chip->extended || chip->kind == CONTROLLER_ST7032)
        instructions[top].plain(chip, bits);
    else if (instructions[top].extended)
        instructions[top].extended(chip, bits);
    if (top == 0 && chip->kind == CONTROLLER_WS0010)
        return OLED_CLEAR_NS;
    return at_own_speed(chip, instructions[top].takes_ns);
}

uint32_t emulator_chip_write(struct emulator_chip *chip, uint8_t byte)
{
    if (chip->pending && !chip->oled_table) {
        if (chip->pending == 0x72)
            chip->rom = byte;
        chip->pending = 0;
        return DATA_NS;
    }
    chip->data_register = byte;
    if (chip->selected == EMULATOR_CGRAM)
        chip->cgram[chip->address] = byte;
    if (chip->selected == EMULATOR_DDRAM) {
        chip->ddram[chip->address] = byte;
        if (chip->shift_on_write)
            emulator_chip_shift_display(chip, chip->increment);
    }
    step_address(chip, chip->increment);
    return at_own_speed(chip, DATA_NS);
}

uint32_t emulator_chip_finish_read(struct emulator_chip *chip)
{
    step_address(chip, chip->increment);
    prefetch(chip);
    return at_own_speed(chip, DATA_NS);
}

void emulator_chip_reset(struct emulator_chip *chip, enum controller_kind kind)
{
    *chip = (struct emulator_chip){
        .kind = kind,
        .eight_bit = true,
        .increment = true,
        .powered = true,
        .follower = kind != CONTROLLER_ST7032,
        .blankings = chip->blankings,
        .eight_bit_switches = chip->eight_bit_switches,
    };
    memset(chip->ddram, ' ', sizeof chip->ddram);
    /* CGRAM is undefined after power-up, so no test may pass by counting on zeros. */
    for (unsigned i = 0; i < sizeof chip->cgram; i++)
        chip->cgram[i] = (uint8_t)(0x15 ^ i * i);
}
