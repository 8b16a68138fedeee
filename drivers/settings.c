#include "drivers/settings.h"

#include <string.h>

#include "drivers/instruction.h"

int panel_settings_chips(const struct panel_settings *settings)
{
    const bool has_e2 = settings->bus.map.pins[SIGNAL_E2].wired;
    const bool four_rows_fit = 4 * settings->columns <= DDRAM_SIZE;

    return settings->rows > 2 && (has_e2 || !four_rows_fit) ? 2 : 1;
}

static bool pin_maps_equal(const struct pin_map *a, const struct pin_map *b)
{
    for (const struct pin *x = a->pins, *y = b->pins; x < a->pins + SIGNAL_COUNT; x++, y++)
        if (x->wired != y->wired || x->active_low != y->active_low || x->number != y->number)
            return false;
    return true;
}

static bool buses_equal(const struct bus_settings *a, const struct bus_settings *b)
{
    return a->type == b->type && a->wiring == b->wiring && strcmp(a->device, b->device) == 0 &&
           pin_maps_equal(&a->map, &b->map) && a->read_back == b->read_back &&
           a->expander == b->expander && a->address == b->address &&
           a->i2c_clock_hz == b->i2c_clock_hz && a->i2c_max_length == b->i2c_max_length &&
           a->baud == b->baud && a->usb_max_length == b->usb_max_length &&
           a->backlight_commands == b->backlight_commands && a->keypad == b->keypad;
}

bool panel_settings_equal(const struct panel_settings *a, const struct panel_settings *b)
{
    return buses_equal(&a->bus, &b->bus) && a->columns == b->columns && a->rows == b->rows &&
           a->linear == b->linear && a->rom == b->rom && a->controller == b->controller &&
           a->supply == b->supply && a->absent_slots == b->absent_slots &&
           a->font_bank == b->font_bank && a->delay_multiplier == b->delay_multiplier &&
           a->repair_interval_s == b->repair_interval_s && a->contrast == b->contrast &&
           a->brightness == b->brightness && a->color == b->color &&
           a->off_brightness == b->off_brightness && strcmp(a->dimmer, b->dimmer) == 0;
}
