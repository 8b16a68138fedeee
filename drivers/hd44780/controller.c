#include "drivers/hd44780/controller.h"

#include <assert.h>

#include "common/macros.h"
#include "drivers/instruction.h"

/* Hitachi's 43 us and 1.52 ms at 270 kHz, stretched for an oscillator as slow as 190 kHz. */
enum { SHORT_US = 65, LONG_US = 2200 };

/*
 * Hitachi's waits while the bus width is being set. The first pulse may complete any instruction
 * whose high nibble was pending, Return Home among them.
 */
enum { FIRST_PULSE_US = 4100, PULSE_US = 100 };

enum { WS0010_LONG_US = 6200 };

/* 29 us and 1.2 ms at its slowest, 350 kHz, and the time for its contrast voltage to build up. */
enum { ST7032_SHORT_US = 33, ST7032_LONG_US = 1300, ST7032_POWER_US = 200000 };

/* Single pulses of a 4-bit bus; a wait of 0 ends the list. */
struct pulse {
    uint8_t nibble;
    uint32_t wait_us;
};

/* Three 3s select the 8-bit interface from any state, and the 2 then selects the 4-bit one. */
static const struct pulse hitachi_resync[] = {
    { 3, FIRST_PULSE_US }, { 3, PULSE_US }, { 3, PULSE_US }, { 2, PULSE_US }, { 0, 0 },
};

/*
 * A controller that is in sync reads the first two of those nibbles as 0x33, which selects one-line
 * mode until the third. Entering the 8-bit interface with 0x38 instead keeps both lines on.
 */
static const struct pulse flicker_free_resync[] = {
    { 3, FIRST_PULSE_US }, { 8, PULSE_US }, { 3, PULSE_US }, { 3, PULSE_US },
    { 3, PULSE_US },       { 2, PULSE_US }, { 0, 0 },
};

/* On a WS0010 a 3 could complete 0x13, power off, so Winstar's sequence uses five 0s. */
static const struct pulse winstar_resync[] = {
    { 0, WS0010_LONG_US }, { 0, PULSE_US },       { 0, PULSE_US }, { 0, PULSE_US },
    { 0, PULSE_US },       { 2, WS0010_LONG_US }, { 0, 0 },
};

/* Appends instructions of an extended table. `function` is the ordinary Function Set. */
typedef void extended_set_up(const struct controller *controller, struct write_list *list,
                             unsigned function);

static extended_set_up set_up_ks0073, set_up_st7032, set_up_us2066, select_us2066_rom;

struct controller_type {
    const struct pulse *resync, *flicker_free_resync;
    uint32_t short_us, long_us;
    extended_set_up *set_up;     /* before each Function Set; may be NULL */
    uint32_t power_us;           /* after the first set-up */
    extended_set_up *select_rom; /* may be NULL */
    uint8_t font_bank_mask;
    uint8_t power_on;            /* an instruction, or 0 */
    unsigned backlight_features; /* an OLED is its own backlight */
    enum rom_kind rom;           /* the usual one */
    bool needs_supply;
};

#define HITACHI_RESYNC hitachi_resync, flicker_free_resync

static const struct controller_type types[] = {
    [CONTROLLER_HD44780] = { HITACHI_RESYNC, SHORT_US, LONG_US, .rom = ROM_A00 },
    [CONTROLLER_KS0073] = { HITACHI_RESYNC, SHORT_US, LONG_US, .set_up = set_up_ks0073 },
    [CONTROLLER_WS0010] = { winstar_resync, winstar_resync, SHORT_US, WS0010_LONG_US,
                            .font_bank_mask = 3, .power_on = WS0010_TEXT_POWER_ON,
                            .backlight_features = BACKLIGHT_SWITCH },
    [CONTROLLER_AIP31068] = { HITACHI_RESYNC, SHORT_US, LONG_US, .rom = ROM_A00 },
    [CONTROLLER_ST7032] = { HITACHI_RESYNC, ST7032_SHORT_US, ST7032_LONG_US, set_up_st7032,
                            ST7032_POWER_US, .backlight_features = BACKLIGHT_CONTRAST,
                            .rom = ROM_0D, .needs_supply = true },
    [CONTROLLER_US2066] = { HITACHI_RESYNC, SHORT_US, LONG_US, set_up_us2066,
                            .select_rom = select_us2066_rom,
                            .backlight_features =
                                BACKLIGHT_SWITCH | BACKLIGHT_DIM | BACKLIGHT_CONTRAST,
                            .rom = ROM_0D },
};

enum rom_kind controller_usual_rom(enum controller_kind kind)
{
    return types[kind].rom;
}

bool controller_needs_supply(enum controller_kind kind)
{
    return types[kind].needs_supply;
}

struct controller controller_of(const struct panel_settings *settings)
{
    const struct controller_type *type = &types[settings->controller];
    const uint32_t multiplier =
        settings->delay_multiplier > 1 ? (uint32_t)settings->delay_multiplier : 1;

    return (struct controller){
        .type = type,
        .geometry = geometry_of(settings),
        .font_bank = (uint8_t)(settings->font_bank & type->font_bank_mask),
        .delay_multiplier = multiplier,
        .supply = settings->supply,
        .sequential_segments = settings->bus.wiring && settings->bus.wiring->sequential_segments,
        .contrast = settings->contrast,
        .backlight_features = type->backlight_features,
        .power_us = type->power_us,
        .short_us = type->short_us * multiplier,
        .long_us = type->long_us * multiplier,
    };
}

bool controller_is_emissive(const struct controller *controller)
{
    return controller->backlight_features & BACKLIGHT_SWITCH;
}

unsigned controller_all_chips(const struct controller *controller)
{
    return (1U << controller->geometry.chips) - 1;
}

static void append(struct write_list *list, struct bus_write write)
{
    assert(list->count < WRITE_LIST_SIZE);
    list->writes[list->count++] = write;
}

void controller_instruct(const struct controller *controller, struct write_list *list,
                         unsigned chips, unsigned instruction)
{
    const bool slow = instruction == CLEAR_DISPLAY || instruction == RETURN_HOME;

    append(list, (struct bus_write){
                     .value = (uint8_t)instruction,
                     .chips = (uint8_t)chips,
                     .reg = BUS_INSTRUCTION,
                     .settle_us = slow ? controller->long_us : controller->short_us,
                 });
}

void controller_write(const struct controller *controller, struct write_list *list, unsigned chips,
                      int byte)
{
    append(list, (struct bus_write){
                     .value = (uint8_t)byte,
                     .chips = (uint8_t)chips,
                     .reg = BUS_DATA,
                     .settle_us = controller->short_us,
                 });
}

void controller_store(const struct controller *controller, struct write_list *list, int *counter,
                      struct ram_location to, int byte)
{
    const struct geometry *geometry = &controller->geometry;

    if (*counter != to.index)
        controller_instruct(controller, list, 1U << to.chip,
                            geometry_set_address(geometry, to.index));
    controller_write(controller, list, 1U << to.chip, byte);
    *counter = geometry_next(geometry, to.index);
}

static unsigned function_set(const struct controller *controller, bool eight_bit)
{
    return FUNCTION_SET | (eight_bit ? FUNCTION_EIGHT_BIT : 0) |
           (controller->geometry.lines > 1 ? FUNCTION_TWO_LINES : 0) | controller->font_bank;
}

static void pulse(const struct controller *controller, struct write_list *list, unsigned value,
                  uint32_t wait_us)
{
    append(list, (struct bus_write){
                     .value = (uint8_t)value,
                     .chips = (uint8_t)controller_all_chips(controller),
                     .reg = BUS_INSTRUCTION,
                     .one_pulse = true,
                     .settle_us = wait_us * controller->delay_multiplier,
                 });
}

void controller_resync(const struct controller *controller, struct write_list *list, bool eight_bit,
                       bool flicker_free)
{
    const struct controller_type *type = controller->type;

    if (eight_bit) {
        /* With D0 to D7 wired, each of the three pulses can carry a complete Function Set. */
        for (int i = 0; i < 3; i++)
            pulse(controller, list, function_set(controller, true), type->resync[i].wait_us);
        return;
    }
    for (const struct pulse *p = flicker_free ? type->flicker_free_resync : type->resync;
         p->wait_us; p++)
        pulse(controller, list, (unsigned)p->nibble << 4, p->wait_us);
}

/* In a list of extended instructions, marks a byte that is sent as data. */
enum { AS_DATA = 0x100 };

static void append_extended(const struct controller *controller, struct write_list *list,
                            const unsigned *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        append(list, (struct bus_write){
                         .value = (uint8_t)bytes[i],
                         .chips = (uint8_t)controller_all_chips(controller),
                         .reg = bytes[i] & AS_DATA ? BUS_DATA : BUS_INSTRUCTION,
                         .settle_us = controller->short_us,
                         .extended = true,
                     });
}

static void set_up_ks0073(const struct controller *controller, struct write_list *list,
                          unsigned function)
{
    const unsigned bytes[] = { function | FUNCTION_KS0073_EXTENDED, KS0073_FOUR_LINES };

    if (controller->geometry.lines == 4)
        append_extended(controller, list, bytes, ARRAY_SIZE(bytes));
}

/* The booster doubles the supply, which from 5 V is more than the glass is rated for. */
static void set_up_st7032(const struct controller *controller, struct write_list *list,
                          unsigned function)
{
    const unsigned contrast = ((unsigned)controller->contrast * ST7032_MAX_CONTRAST + 50) / 100;
    const unsigned bytes[] = {
        function,
        function | FUNCTION_ST7032_EXTENDED,
        ST7032_BIAS_AND_FRAME_RATE,
        ST7032_CONTRAST_LOW | (contrast & 0x0F),
        ST7032_POWER | (controller->supply == SUPPLY_3V3 ? ST7032_BOOSTER : 0U) | contrast >> 4,
        ST7032_FOLLOWER_ON,
    };

    append_extended(controller, list, bytes, ARRAY_SIZE(bytes));
}

/* The analogue values are those of the makers' examples. */
static void set_up_us2066(const struct controller *controller, struct write_list *list,
                          unsigned function)
{
    const unsigned extended = function | FUNCTION_US2066_EXTENDED;
    /* The OLED table may have been left open, perhaps even waiting for a parameter. */
    const unsigned opening[] = { US2066_OLED_CLOSE, US2066_OLED_CLOSE, extended };
    const unsigned regulator[] = { US2066_REGULATOR,
                                   AS_DATA | (controller->supply == SUPPLY_5V ? 0x5CU : 0x00U) };
    /* clang-format off */
    const unsigned rest[] = {
        controller->geometry.lines == 4 ? US2066_FOUR_LINES : US2066_TWO_LINES,
        US2066_SCAN_UPRIGHT,
        US2066_OLED_OPEN,
        US2066_CLOCK, 0x70,
        US2066_SEGMENT_PINS, controller->sequential_segments ? 0U : US2066_SEGMENTS_ALTERNATE,
        US2066_REFERENCE, 0x00,
        US2066_CONTRAST, backlight_percent_to_byte(controller->contrast),
        US2066_PHASES, 0xF1,
        US2066_DESELECT_LEVEL, 0x40,
        US2066_OLED_CLOSE,
    };
    /* clang-format on */

    append_extended(controller, list, opening, ARRAY_SIZE(opening));
    if (controller->supply != SUPPLY_UNKNOWN) /* else it stays as after reset */
        append_extended(controller, list, regulator, ARRAY_SIZE(regulator));
    append_extended(controller, list, rest, ARRAY_SIZE(rest));
}

/* Its datasheet wants the display off while the ROM is selected, and a Clear afterwards. */
static void select_us2066_rom(const struct controller *controller, struct write_list *list,
                              unsigned function)
{
    const unsigned bytes[] = { function | FUNCTION_US2066_EXTENDED, US2066_ROM,
                               AS_DATA | US2066_ROM_C, function };

    controller_set_display_on(controller, list, false);
    append_extended(controller, list, bytes, ARRAY_SIZE(bytes));
    controller_instruct(controller, list, controller_all_chips(controller), CLEAR_DISPLAY);
}

void controller_set_function(const struct controller *controller, struct write_list *list,
                             bool eight_bit)
{
    const unsigned function = function_set(controller, eight_bit);

    if (controller->type->set_up)
        controller->type->set_up(controller, list, function);
    controller_instruct(controller, list, controller_all_chips(controller), function);
}

void controller_select_rom(const struct controller *controller, struct write_list *list,
                           bool eight_bit)
{
    if (controller->type->select_rom)
        controller->type->select_rom(controller, list, function_set(controller, eight_bit));
}

void controller_set_modes(const struct controller *controller, struct write_list *list)
{
    const unsigned chips = controller_all_chips(controller);

    if (controller->type->power_on)
        controller_instruct(controller, list, chips, controller->type->power_on);
    controller_instruct(controller, list, chips, ENTRY_MODE | ENTRY_COUNT_UP);
}

void controller_home(const struct controller *controller, struct write_list *list)
{
    controller_instruct(controller, list, controller_all_chips(controller), RETURN_HOME);
}

void controller_set_display_on(const struct controller *controller, struct write_list *list,
                               bool on)
{
    controller_instruct(controller, list, controller_all_chips(controller),
                        DISPLAY_CONTROL | (on ? DISPLAY_ON : 0));
}
