#include "drivers/hd44780/display.h"

#include <stdlib.h>

#include "common/macros.h"
#include "drivers/dimmer.h"
#include "drivers/font/charmap.h"
#include "drivers/hd44780/planner.h"
#include "drivers/hd44780/repair.h"
#include "drivers/hd44780/slots.h"

struct display {
    struct panel_settings settings;
    struct ram_location locations[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS];
    struct capitals capitals;
    struct slots slots[MAX_CHIPS];
    struct backlight_control backlight;
    struct dimmer dimmer;

    struct lcd lcd; /* owns the bus, which is NULL while closed */
    struct key_callback key_callback;
    struct repair repair;
    struct driver_error error;
    struct bus_counters closed_buses; /* on buses that have been closed */
    uint64_t repairs, errors;
};

struct display *display_new(const struct panel_settings *settings)
{
    struct display *display = calloc(1, sizeof *display);

    if (!display)
        return NULL;
    display->settings = *settings;
    backlight_init(&display->backlight, settings);
    dimmer_init(&display->dimmer, settings->dimmer, DIMMER_CLASS_FOLDER);
    display->dimmer.broker = settings->broker;
    display->lcd.controller = controller_of(settings);
    for (int y = 0; y < settings->rows; y++)
        for (int x = 0; x < settings->columns; x++)
            display->locations[y][x] = geometry_locate(&display->lcd.controller.geometry, x, y);
    display->capitals.rules = (struct char_rules){ .rom = settings->rom,
                                                   .slots = SLOTS - settings->absent_slots,
                                                   .bus = &display->settings.bus };
    if (display->lcd.controller.geometry.shares_glyphs)
        display->capitals.rules.slots = MIN(display->capitals.rules.slots, SLOTS / MAX_CHIPS);
    for (int chip = 0; chip < MAX_CHIPS; chip++)
        slots_init(&display->slots[chip], settings->rom);
    repair_init(&display->repair, settings->repair_interval_s);
    return display;
}

void display_free(struct display *display)
{
    if (!display)
        return;
    bus_close(display->lcd.bus);
    free(display);
}

static void close_bus(struct display *display)
{
    struct bus *bus = display->lcd.bus;

    display->closed_buses.calls += bus->counters.calls;
    display->closed_buses.bus_ns += bus->counters.bus_ns;
    display->lcd.bus = NULL;
    bus_close(bus);
}

/* After a bus error the panel's state is unknown, so the display must be opened again. */
static int fail(struct display *display)
{
    display->errors++;
    display->error = display->lcd.bus->error;
    close_bus(display);
    return -1;
}

static int send_changes(struct display *display)
{
    struct lcd *lcd = &display->lcd;
    const struct ram_image images[MAX_CHIPS] = { display->slots[0].image, display->slots[1].image };
    struct write_list plan;

    planner_plan(&plan, &lcd->controller, &lcd->bus->costs, &lcd->shadow, images);
    repair_observe_plan(&display->repair, lcd, &plan);
    return lcd_send(lcd, &plan);
}

static void set_slot_costs(struct slots *slots, const struct bus_costs *costs)
{
    slots->address_cost = 1 + (int)(costs->address_ns / costs->byte_ns);
    slots->min_load_cost = costs->whole_glyphs ? slots->address_cost + CELL_HEIGHT : 0;
}

static void open_dimmer_if_due(struct display *display)
{
    const uint64_t now_us = display->backlight.now_us;

    if (now_us >= display->dimmer.retry_at_us)
        backlight_attach(&display->backlight, BACKLIGHT_DIMMER,
                         dimmer_open(&display->dimmer, now_us));
}

static int start(struct display *display)
{
    struct lcd *lcd = &display->lcd;
    const bool on = display->backlight.wanted.on || !controller_is_emissive(&lcd->controller);

    for (int chip = 0; chip < MAX_CHIPS; chip++)
        set_slot_costs(&display->slots[chip], &lcd->bus->costs);
    /* An adapter that stores its settings is sent its size with the light, so before any text. */
    if (lcd->bus->backlight.stored && backlight_update(&display->backlight) < 0)
        return fail(display);
    if (lcd_start(lcd) < 0 || repair_probe_reading(&display->repair, lcd) < 0 ||
        send_changes(display) < 0 || lcd_set_display_on(lcd, on) < 0 ||
        backlight_update(&display->backlight) < 0 || repair_start(&display->repair, lcd) < 0)
        return fail(display);
    return 0;
}

int display_open(struct display *display)
{
    struct lcd *lcd = &display->lcd;

    if (!lcd->bus)
        lcd->bus = bus_open(&display->settings, lcd->controller.short_us,
                            display->backlight.wanted.on, &display->error);
    if (!lcd->bus)
        return -1;
    lcd->bus->key_callback = display->key_callback;
    backlight_attach(&display->backlight, BACKLIGHT_IN_CONTROLLER, lcd_backlight(lcd));
    backlight_attach(&display->backlight, BACKLIGHT_ON_BUS, lcd->bus->backlight);
    open_dimmer_if_due(display);
    return start(display);
}

const struct panel_settings *display_settings(const struct display *display)
{
    return &display->settings;
}

struct bus *display_bus(const struct display *display)
{
    return display->lcd.bus;
}

static void allocate_slots(struct display *display, const struct frame *frame)
{
    const struct geometry *geometry = &display->lcd.controller.geometry;
    const struct cell *cells[MAX_CHIPS][DDRAM_SIZE] = { 0 };

    for (int y = 0; y < MIN(frame->rows, geometry->rows); y++) {
        for (int x = 0; x < MIN(frame->columns, geometry->columns); x++) {
            const struct ram_location at = display->locations[y][x];

            cells[at.chip][at.index] = &frame->cells[y][x];
        }
    }
    capitals_choose(&display->capitals, cells, &frame->upcoming);
    for (int chip = 0; chip < geometry->chips; chip++)
        slots_allocate(&display->slots[chip], &display->capitals, cells[chip]);
}

int display_draw(struct display *display, const struct frame *frame)
{
    backlight_request(&display->backlight, frame);
    allocate_slots(display, frame);
    if (!display->lcd.bus)
        return 0;
    if (send_changes(display) < 0 || backlight_update(&display->backlight) < 0)
        return fail(display);
    return 0;
}

void display_set_time(struct display *display, uint64_t now_us)
{
    display->backlight.now_us = now_us;
}

uint64_t display_backlight_due_us(const struct display *display)
{
    return MIN(display->backlight.due_us, display->dimmer.retry_at_us);
}

int display_update_backlight(struct display *display)
{
    open_dimmer_if_due(display);
    if (display->lcd.bus && backlight_update(&display->backlight) < 0)
        return fail(display);
    return 0;
}

void display_set_key_callback(struct display *display, struct key_callback callback)
{
    display->key_callback = callback;
}

int display_scan_keys(struct display *display, uint64_t *held)
{
    struct bus *bus = display->lcd.bus;
    uint64_t scanned = 0;

    if (bus && bus->ops->scan_keys && bus->ops->scan_keys(bus, &scanned) < 0)
        return fail(display);
    *held = scanned;
    return 0;
}

/* Where the panel cannot be read, the bus may still tell whether it is there and kept power. */
static int expander_lost_power(const struct display *display)
{
    struct bus *bus = display->lcd.bus;

    if (!bus->ops->lost_power || display->repair.read_back || display_repairing(display))
        return 0;
    return bus->ops->lost_power(bus);
}

int display_repair(struct display *display)
{
    if (!display->lcd.bus)
        return 0;

    const int lost_power = expander_lost_power(display);

    if (lost_power < 0)
        return fail(display);
    if (lost_power) {
        display->repairs++;
        close_bus(display);
        return display_open(display);
    }

    const bool was_repairing = display_repairing(display);
    const enum check_result result = repair_step(&display->repair, &display->lcd);

    if (result == CHECK_FAILED) {
        display->repairs++;
        return start(display);
    }
    if (result == CHECK_BUS_ERROR)
        return fail(display);
    if (was_repairing && !display_repairing(display)) /* a round has ended */
        backlight_refresh(&display->backlight);
    return display_update_backlight(display);
}

bool display_repairing(const struct display *display)
{
    return display->lcd.bus && display->repair.bytes_left > 0;
}

uint64_t display_repair_period_us(const struct display *display)
{
    const struct repair *repair = &display->repair;

    return repair->first_round_us ? repair->first_round_us : repair->period_us;
}

static struct glass_cell cell_as_sent(const struct display *display, struct ram_location at)
{
    const struct slots *slots = &display->slots[at.chip];
    const int code = slots->image.ram[at.index];
    const struct bitmap dots =
        code < SLOTS ? slots->slots[code].dots : charmap_glass_cell(slots->rom, (uint8_t)code).dots;

    return (struct glass_cell){ slots->chars[at.index], dots };
}

void display_glass(const struct display *display, struct glass *glass)
{
    struct bus *bus = display->lcd.bus;

    glass_init(glass, display->settings.columns, display->settings.rows);
    glass->backlight = backlight_shown(&display->backlight);
    for (int y = 0; y < glass->rows; y++)
        for (int x = 0; x < glass->columns; x++)
            glass->cells[y][x] = cell_as_sent(display, display->locations[y][x]);
    if (bus && bus->ops->read_glass)
        bus->ops->read_glass(bus, glass);
}

void display_status(const struct display *display, struct display_status *status)
{
    const struct bus *bus = display->lcd.bus;

    *status = (struct display_status){
        .read_back = bus && display->repair.read_back,
        .unanswered = bus && bus->readable && !display->repair.read_back,
        .disturbed = bus && repair_is_disturbed(&display->repair),
        .backlight_features = backlight_features(&display->backlight),
        .longer_repair_interval_s = display->repair.longer_interval_s,
        .writes = display->lcd.writes,
        .repairs = display->repairs,
        .errors = display->errors,
        .bus = display->closed_buses,
    };
    if (bus) {
        status->bus.calls += bus->counters.calls;
        status->bus.bus_ns += bus->counters.bus_ns;
    }
}

const char *display_error(const struct display *display)
{
    return display->error.text;
}

const char *display_backlight_error(const struct display *display)
{
    const struct bus *bus = display->lcd.bus;

    return bus && *bus->backlight_error.text ? bus->backlight_error.text
                                             : display->dimmer.error.text;
}

bool display_in_use(const struct display *display)
{
    return display->error.in_use;
}
