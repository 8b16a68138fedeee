#include "tests/support/panels.h"

#include <assert.h>
#include <stdlib.h>
#include <utf8proc.h>

#include "common/macros.h"
#include "tests/support/unit.h"

static const struct {
    int columns, rows;
    enum controller_kind controller;
    bool linear, eight_bit, e2;
} shapes[] = {
    { .columns = 20, .rows = 4 },
    { .columns = 20, .rows = 4, .eight_bit = true },
    { .columns = 20, .rows = 2 },
    { .columns = 8, .rows = 1 },
    { .columns = 8, .rows = 2 },
    { .columns = 16, .rows = 1 },
    { .columns = 16, .rows = 1, .linear = true },
    { .columns = 16, .rows = 1, .linear = true, .eight_bit = true },
    { .columns = 16, .rows = 2 },
    { .columns = 16, .rows = 4 },
    { .columns = 24, .rows = 2 },
    { .columns = 40, .rows = 2 },
    { .columns = 40, .rows = 4, .e2 = true },
    { .columns = 27, .rows = 4, .e2 = true, .eight_bit = true },
    { .columns = 20, .rows = 4, .controller = CONTROLLER_KS0073 },
    { .columns = 20, .rows = 4, .controller = CONTROLLER_WS0010 },
    { .columns = 16, .rows = 2, .controller = CONTROLLER_WS0010, .eight_bit = true },
};

static_assert(ARRAY_SIZE(shapes) == PANEL_SHAPES, "the header counts them");

struct panel_settings panels_shape(int index)
{
    struct panel_settings settings = {
        .bus.type = &bus_type_virtual,
        .brightness = 100,
        .color = 0xFFFFFF,
        .columns = shapes[index].columns,
        .rows = shapes[index].rows,
        .linear = shapes[index].linear,
        .controller = shapes[index].controller,
        .delay_multiplier = 1,
        .repair_interval_s = 10,
    };

    settings.bus.map.pins[SIGNAL_D0].wired = shapes[index].eight_bit;
    settings.bus.map.pins[SIGNAL_E2].wired = shapes[index].e2;
    return settings;
}

struct display *panels_open(const struct panel_settings *settings)
{
    struct display *display = display_new(settings);

    ck_assert_ptr_nonnull(display);
    ck_assert_int_eq(display_open(display), 0);
    return display;
}

void panels_simulate_i2c(struct display *display)
{
    display_bus(display)->costs =
        (struct bus_costs){ .byte_ns = 360000, .rs_change_ns = 90000, .transfer_ns = 110000 };
    panels_emulator(display)->module.oscillator_khz = 100 * EMULATOR_NOMINAL_KHZ;
}

unsigned property_test_rounds(void)
{
    const char *asked = getenv("LCDMUX_ROUNDS");

    return asked ? (unsigned)strtoul(asked, NULL, 10) : 12;
}

struct emulator *panels_emulator(const struct display *display)
{
    return virtual_bus_emulator(display_bus(display));
}

struct frame panels_frame(const struct panel_settings *settings, const char *text)
{
    struct frame frame;

    frame_init(&frame, settings->columns, settings->rows);
    for (int x = 0, y = 0; *text;) {
        utf8proc_int32_t ch;

        text += utf8proc_iterate((const utf8proc_uint8_t *)text, -1, &ch);
        if (ch == '\n') {
            x = 0;
            y++;
        } else if (x < frame.columns && y < frame.rows) {
            frame.cells[y][x++] = cell_of_char((uint32_t)ch);
        }
    }
    return frame;
}

struct frame panels_random_frame(const struct panel_settings *settings, uint64_t *seed)
{
    static const uint32_t letters[] = U"abcdefghijklmnopqrstuvwxyz0123456789   éłЖ€";
    struct frame frame;

    frame_init(&frame, settings->columns, settings->rows);
    for (int y = 0; y < frame.rows; y++)
        for (int x = 0; x < frame.columns; x++)
            frame.cells[y][x] = cell_of_char(letters[dice_roll(seed, ARRAY_SIZE(letters) - 1)]);
    return frame;
}

unsigned panels_draw(struct display *display, const struct frame *frame)
{
    const uint64_t before = panels_emulator(display)->writes;

    ck_assert_int_eq(display_draw(display, frame), 0);
    return (unsigned)(panels_emulator(display)->writes - before);
}

bool panels_is_showing(const struct display *display, const struct frame *frame)
{
    struct glass glass;

    display_glass(display, &glass);
    for (int y = 0; y < frame->rows; y++) {
        for (int x = 0; x < frame->columns; x++) {
            const struct cell *cell = &frame->cells[y][x];
            const struct glass_cell *seen = &glass.cells[y][x];

            if (cell->kind == CELL_CHAR ? seen->ch != cell->ch
                                        : !bitmap_equal(&seen->dots, &cell->dots))
                return false;
        }
    }
    return true;
}

static char *trim(const char *text, char *end, char blank)
{
    while (end > text && end[-1] == blank)
        end--;
    return end;
}

const char *panels_text(const struct glass *glass, char text[GLASS_TEXT_SIZE])
{
    char *end = text;

    for (int y = 0; y < glass->rows; y++) {
        for (int x = 0; x < glass->columns; x++)
            end += utf8proc_encode_char((utf8proc_int32_t)glass->cells[y][x].ch,
                                        (utf8proc_uint8_t *)end);
        end = trim(text, end, ' ');
        *end++ = '\n';
    }
    *trim(text, end, '\n') = '\0';
    return text;
}
