#include "drivers/hd44780/geometry.h"

#include <stdio.h>

#include "drivers/bus/bus.h"
#include "drivers/frame.h"

enum { ADDRESS_SPACE = 0x80 };

/* The board without a pin map, if it is really there and not only named on the virtual bus. */
static const struct wiring *real_wiring(const struct panel_settings *settings)
{
    return settings->bus.wiring && !settings->bus.type->simulated ? settings->bus.wiring : NULL;
}

static const char *size_problem(const struct panel_settings *settings)
{
    const struct geometry geometry = geometry_of(settings);
    const bool e2 = settings->bus.map.pins[SIGNAL_E2].wired;

    if (settings->columns < 1 || settings->columns > FRAME_MAX_COLUMNS || settings->rows < 1 ||
        settings->rows > FRAME_MAX_ROWS)
        return "is beyond an HD44780, which drives 1 to 40 columns and 1 to 4 rows";
    if (geometry.shares_glyphs && settings->rows == FRAME_MAX_ROWS && !settings->linear)
        return NULL;
    if (geometry.chips == 2 && real_wiring(settings))
        return "has two controllers, and this wiring reaches only one";
    if (geometry.chips == 2 && !e2 && !settings->bus.type->reaches_two_chips)
        return "has two controllers; name the second one's enable line as e2 in pins";
    if (settings->linear && settings->rows != 1)
        return "cannot be linear; that setting is for panels of one row";
    return NULL;
}

bool panel_settings_check(const struct panel_settings *settings, char *why, size_t size)
{
    const char *problem = size_problem(settings);

    if (problem)
        snprintf(why, size, "a %dx%d panel %s", settings->columns, settings->rows, problem);
    return !problem;
}

struct geometry geometry_of(const struct panel_settings *settings)
{
    struct geometry geometry = { settings->columns, settings->rows, .chips = 1, .lines = 2,
                                 .ddram_size = DDRAM_SIZE };

    if (panel_settings_chips(settings) == 2)
        geometry.chips = 2;
    else if (settings->rows > 2 && (settings->controller == CONTROLLER_KS0073 ||
                                    settings->controller == CONTROLLER_US2066))
        geometry.lines = 4;
    else if (settings->rows == 1 && (settings->linear || settings->columns != 16))
        geometry.lines = 1; /* only the 16x1 is commonly built as two halves */
    /* Wrapping from one line to the next is documented only for the HD44780 itself. */
    geometry.wraps = settings->controller == CONTROLLER_HD44780;
    if (real_wiring(settings) && real_wiring(settings)->reading_order) {
        geometry.lines = 1;
        geometry.ddram_size = settings->columns * settings->rows / geometry.chips;
        geometry.shares_glyphs = geometry.chips == 2;
        geometry.wraps = false;
    }
    return geometry;
}

struct ram_location geometry_locate(const struct geometry *geometry, int col0, int row0)
{
    const int length = DDRAM_SIZE / geometry->lines;
    const int half = geometry->columns / 2;

    if (geometry->chips == 2)
        return (struct ram_location){ row0 / 2, row0 % 2 * geometry->ddram_size / 2 + col0 };
    if (geometry->rows == 1 && geometry->lines == 2)
        return (struct ram_location){ 0, col0 / half * length + col0 % half };

    /* On a four-row panel, DDRAM line 0 holds rows 0 and 2, and line 1 rows 1 and 3. */
    const int line = row0 % geometry->lines;
    const int start = row0 / geometry->lines * geometry->columns;

    return (struct ram_location){ 0, line * length + start + col0 };
}

int geometry_next(const struct geometry *geometry, int index)
{
    if (index == UNKNOWN)
        return UNKNOWN;
    if (index >= CGRAM_START)
        return index + 1 < RAM_SIZE ? index + 1 : CGRAM_START;
    if (!geometry->wraps && (index + 1) % (DDRAM_SIZE / geometry->lines) == 0)
        return UNKNOWN;
    if (index + 1 < geometry->ddram_size)
        return index + 1;
    return geometry->wraps ? 0 : UNKNOWN;
}

uint8_t geometry_set_address(const struct geometry *geometry, int index)
{
    const int length = DDRAM_SIZE / geometry->lines;
    const int stride = ADDRESS_SPACE / geometry->lines;

    if (index >= CGRAM_START)
        return (uint8_t)(SET_CGRAM_ADDRESS + index - CGRAM_START);
    return (uint8_t)(SET_DDRAM_ADDRESS + index / length * stride + index % length);
}

int geometry_addressed_index(const struct geometry *geometry, uint8_t instruction)
{
    const int length = DDRAM_SIZE / geometry->lines;
    const int stride = ADDRESS_SPACE / geometry->lines;
    const int address = instruction - SET_DDRAM_ADDRESS;

    if (address < 0)
        return CGRAM_START + instruction - SET_CGRAM_ADDRESS;
    return address / stride * length + address % stride;
}
