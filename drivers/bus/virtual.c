#include "drivers/bus/virtual.h"

#include "common/macros.h"
#include "drivers/bus/bitbang.h"
#include "drivers/font/charmap.h"

struct virtual_bus {
    struct bitbang_bus bitbang;
    struct emulator emulator;
    enum rom_kind rom;
    uint64_t now_ns; /* moves only when the bus waits */
    bool unplugged, rw_grounded;
    virtual_bus_observer *observer;
    void *context;
};

static int virtual_set_pins(struct bitbang_bus *bitbang, unsigned signals)
{
    struct virtual_bus *self = (struct virtual_bus *)bitbang;
    bool reading = signals & SIGNALS_RW;

    if (self->unplugged)
        return error_set(&bitbang->bus.error, "the virtual panel is unplugged");
    /* The panel pulls up the data lines that nothing drives. */
    if (reading)
        signals |= SIGNALS_DATA;
    if (!bitbang->bus.eight_bit)
        signals |= SIGNALS_LOW_DATA;
    if (self->rw_grounded)
        signals &= ~(unsigned)SIGNALS_RW;
    if (emulator_drive(&self->emulator, signals, !reading, self->now_ns) && self->observer)
        self->observer(self->context, &self->emulator);
    return 0;
}

static int virtual_read_data(struct bitbang_bus *bitbang, uint8_t *data)
{
    struct virtual_bus *self = (struct virtual_bus *)bitbang;

    *data = emulator_sense(&self->emulator, self->now_ns);
    return 0;
}

static uint64_t virtual_wait(struct bitbang_bus *bitbang, uint64_t deadline_ns)
{
    struct virtual_bus *self = (struct virtual_bus *)bitbang;

    self->now_ns = MAX(self->now_ns, deadline_ns);
    return self->now_ns;
}

/* Dots do not always tell which character they are, so a cell that has the right ones is kept. */
static void virtual_read_glass(struct bus *bus, struct glass *glass)
{
    const struct virtual_bus *self = (struct virtual_bus *)bus;

    glass->backlight.on = emulator_lit(&self->emulator);
    for (int y = 0; y < glass->rows; y++) {
        for (int x = 0; x < glass->columns; x++) {
            const struct emulator_cell cell = emulator_cell(&self->emulator, x, y);
            struct glass_cell seen = { .ch = CHAR_UNKNOWN };

            if (cell.custom)
                memcpy(seen.dots.rows, cell.dots, CELL_HEIGHT);
            else
                seen = charmap_glass_cell(self->rom, cell.code);
            if (!bitmap_equal(&seen.dots, &glass->cells[y][x].dots))
                glass->cells[y][x] = seen;
        }
    }
}

static void virtual_close(struct bus *bus)
{
    (void)bus;
}

static int virtual_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                        bool lit)
{
    static const struct bus_ops ops = {
        .write = bitbang_write,
        .read = bitbang_read,
        .read_glass = virtual_read_glass,
        .close = virtual_close,
    };
    static const struct bitbang_ops pin_ops = { virtual_set_pins, virtual_read_data, virtual_wait };
    struct virtual_bus *self = (struct virtual_bus *)bus;
    struct emulator_module module = {
        .controller = settings->controller,
        .columns = settings->columns,
        .rows = settings->rows,
        .two_chips = settings->bus.map.pins[SIGNAL_E2].wired,
        .linear = settings->linear,
    };

    self->rom = settings->rom;
    bus->ops = &ops;
    bus->readable = settings->bus.read_back != READ_BACK_NO;
    emulator_init(&self->emulator, &module, signals_of_backlight(lit), 0);
    bitbang_init(&self->bitbang, &pin_ops, settings, settle_us, signals_of_backlight(lit));
    /* The emulator has only the switch; the views show the level and the colour. */
    self->bitbang.backlight_pins = BACKLIGHT_SWITCH;
    bus->backlight.features = BACKLIGHT_SWITCH | BACKLIGHT_DIM | BACKLIGHT_COLOR;
    return 0;
}

const struct bus_type bus_type_virtual = {
    .name = "virtual",
    .keys = "pins read_back keypad",
    .simulated = true,
    .reaches_two_chips = true,
    .size = sizeof(struct virtual_bus),
    .open = virtual_open,
};

struct emulator *virtual_bus_emulator(struct bus *bus)
{
    return &((struct virtual_bus *)bus)->emulator;
}

void virtual_bus_observe(struct bus *bus, virtual_bus_observer *observer, void *context)
{
    struct virtual_bus *self = (struct virtual_bus *)bus;

    self->observer = observer;
    self->context = context;
}

void virtual_bus_unplug(struct bus *bus, bool unplugged)
{
    ((struct virtual_bus *)bus)->unplugged = unplugged;
}

void virtual_bus_ground_rw(struct bus *bus)
{
    ((struct virtual_bus *)bus)->rw_grounded = true;
}
