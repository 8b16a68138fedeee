#include "drivers/hd44780/controller.h"

#include <assert.h>

#include "drivers/hd44780/instruction.h"

/* Hitachi's 43 us and 1.52 ms at 270 kHz, stretched for an oscillator as slow as 190 kHz. */
enum { SHORT_US = 65, LONG_US = 2200 };

/*
 * Hitachi's waits while the bus width is being set. The first pulse may complete any instruction
 * whose high nibble was pending, Return Home among them.
 */
enum { FIRST_PULSE_US = 4100, PULSE_US = 100 };

enum { WS0010_LONG_US = 6200 };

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

struct controller_type {
    const struct pulse *resync, *flicker_free_resync;
    uint32_t long_us;
    uint8_t font_bank_mask;
    uint8_t power_on; /* an instruction, or 0 */
    bool emissive;
};

static const struct controller_type types[] = {
    [CONTROLLER_HD44780] = { hitachi_resync, flicker_free_resync, .long_us = LONG_US },
    [CONTROLLER_KS0073] = { hitachi_resync, flicker_free_resync, .long_us = LONG_US },
    [CONTROLLER_WS0010] = { winstar_resync, winstar_resync, WS0010_LONG_US, .font_bank_mask = 3,
                            .power_on = WS0010_TEXT_POWER_ON, .emissive = true },
};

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
        .short_us = SHORT_US * multiplier,
        .long_us = type->long_us * multiplier,
    };
}

bool controller_is_emissive(const struct controller *controller)
{
    return controller->type->emissive;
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

void controller_set_modes(const struct controller *controller, struct write_list *list,
                          bool eight_bit)
{
    const unsigned chips = controller_all_chips(controller);
    const unsigned function = function_set(controller, eight_bit);

    if (controller->geometry.lines == 4) {
        controller_instruct(controller, list, chips, function | FUNCTION_KS0073_EXTENDED);
        controller_instruct(controller, list, chips, KS0073_FOUR_LINES);
    }
    controller_instruct(controller, list, chips, function);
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
