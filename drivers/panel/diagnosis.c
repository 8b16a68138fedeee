/*
 * Each check initialises the controllers again and destroys the picture.
 *
 * A wrong pin map garbles the instructions that would be needed to diagnose it. So when the
 * configured map fails, the likely maps are tried until one passes.
 */
#include "drivers/panel/diagnosis.h"

#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "drivers/frame.h"
#include "drivers/hd44780/lcd.h"
#include "drivers/instruction.h"

/* Masks in which bit n is line Dn. */
struct line_faults {
    unsigned wired, stuck_low, stuck_high;
};

struct ram_fault {
    struct ram_location at;
    uint8_t written, read;
};

/* Some clones do not store the three bits of a glyph's row that are not shown. */
enum { CGRAM_BITS = (1 << CELL_WIDTH) - 1 };

/* Enough to fill either RAM, whatever address the counter starts at. */
enum { FLOOD_BYTES = 128 + DDRAM_SIZE };

/*
 * Checks that every line to this controller is connected correctly. Stored bytes cannot show that,
 * since swapped lines swap the bits back on reading. The address counter does, because the
 * controller itself increments it.
 */
static enum check_result check_wiring(struct lcd *lcd, int chip)
{
    enum check_result result = lcd_start(lcd) < 0 ? CHECK_BUS_ERROR : CHECK_PASSED;

    for (int index = 0; index < DDRAM_SIZE - 1 && result == CHECK_PASSED; index++) {
        int counter = UNKNOWN;
        struct write_list list;

        list.count = 0;
        controller_store(&lcd->controller, &list, &counter, (struct ram_location){ chip, index },
                         '.');
        if (lcd_send(lcd, &list) < 0)
            return CHECK_BUS_ERROR;
        if (counter != UNKNOWN)
            result = lcd_check_counter(lcd, chip);
    }
    return result;
}

/*
 * Fills whichever RAM is selected with one value and reads some of it back. That needs no
 * instruction, and with two equal nibbles neither the bus width nor a lost nibble matters.
 */
static int flood(struct lcd *lcd, uint8_t value, uint8_t *read)
{
    const uint32_t settle_us = lcd->controller.short_us;
    struct bus *bus = lcd->bus;
    struct bus_write writes[FLOOD_BYTES];
    uint8_t bytes[3]; /* the first is stale, and so may be half of the second */

    for (int i = 0; i < FLOOD_BYTES; i++)
        writes[i] =
            (struct bus_write){ value, .chips = 1, .reg = BUS_DATA, .settle_us = settle_us };
    shadow_invalidate(&lcd->shadow);
    if (bus->ops->write(bus, writes, FLOOD_BYTES) < 0 ||
        bus->ops->read(bus, 0, BUS_DATA, bytes, sizeof bytes, settle_us) < 0)
        return -1;
    *read = bytes[2];
    return 0;
}

/* Which data lines never change. It works even if they keep the controller from starting. */
static enum check_result check_stuck_lines(struct lcd *lcd, struct line_faults *faults)
{
    uint8_t zeros;
    uint8_t ones;

    if (lcd_start(lcd) < 0 || flood(lcd, 0x00, &zeros) < 0 || flood(lcd, 0xFF, &ones) < 0)
        return CHECK_BUS_ERROR;
    faults->wired = lcd->bus->eight_bit ? 0xFF : 0xF0;
    faults->stuck_high = zeros & faults->wired;
    faults->stuck_low = ~(unsigned)ones & faults->wired;
    /* A bad upper line can leave the controller in its 4-bit mode, where the lower four float. */
    if ((faults->stuck_high & 0x0F) == 0x0F && faults->stuck_high != faults->wired &&
        (faults->stuck_high | faults->stuck_low) & 0xF0)
        faults->stuck_high &= 0xF0;
    return faults->stuck_high || faults->stuck_low ? CHECK_FAILED : CHECK_PASSED;
}

/* Every index gets a different byte, so that aliased addresses are found too. */
static uint8_t pattern(int index, bool inverse)
{
    return (uint8_t)(index * 37 ^ (inverse ? 0xFF : 0));
}

static enum check_result compare(struct lcd *lcd, int chip, bool inverse, struct ram_fault *fault)
{
    const int line = DDRAM_SIZE / lcd->controller.geometry.lines;
    uint8_t bytes[RAM_SIZE];

    for (int index = 0; index <= CGRAM_START; index += line) {
        const size_t count = index < CGRAM_START ? (size_t)line : CGRAM_SIZE;

        if (lcd_read(lcd, (struct ram_location){ chip, index }, bytes + index, count) < 0)
            return CHECK_BUS_ERROR;
    }
    for (int index = 0; index < RAM_SIZE; index++) {
        *fault = (struct ram_fault){ { chip, index }, pattern(index, inverse), bytes[index] };
        if ((fault->written ^ fault->read) & (index < CGRAM_START ? 0xFF : CGRAM_BITS))
            return CHECK_FAILED;
    }
    return CHECK_PASSED;
}

static enum check_result try_pattern(struct lcd *lcd, int chip, bool inverse,
                                     struct ram_fault *fault)
{
    int counter = UNKNOWN;
    struct write_list list;

    list.count = 0;
    for (int index = 0; index < RAM_SIZE; index++)
        controller_store(&lcd->controller, &list, &counter, (struct ram_location){ chip, index },
                         pattern(index, inverse));
    return lcd_send(lcd, &list) < 0 ? CHECK_BUS_ERROR : compare(lcd, chip, inverse, fault);
}

/* Whether every bit of both RAMs can be set and cleared. If not, *fault is the first that fails. */
static enum check_result check_ram(struct lcd *lcd, struct ram_fault *fault)
{
    enum check_result result = lcd_start(lcd) < 0 ? CHECK_BUS_ERROR : CHECK_PASSED;

    for (int i = 0; i < 2 * lcd->controller.geometry.chips && result == CHECK_PASSED; i++)
        result = try_pattern(lcd, i / 2, i % 2, fault);
    return result;
}

static bool open_lcd(struct lcd *lcd, const struct panel_settings *settings,
                     struct driver_error *error)
{
    *lcd = (struct lcd){ .controller = controller_of(settings) };
    lcd->bus = bus_open(settings, lcd->controller.short_us, true, error);
    return lcd->bus != NULL;
}

bool diagnosis_panel_answers(const struct panel_settings *settings, const struct pin_map *map)
{
    struct panel_settings trial = *settings;
    struct driver_error error;
    struct lcd lcd;

    trial.bus.map = *map;
    if (!open_lcd(&lcd, &trial, &error))
        return false;

    const bool passes = lcd.bus->readable && check_wiring(&lcd, 0) == CHECK_PASSED;

    bus_close(lcd.bus);
    return passes;
}

const struct wiring *diagnosis_next_answering_wiring(const struct panel_settings *settings,
                                                     const struct wiring *last)
{
    for (const struct wiring *wiring = wiring_next(&settings->bus, last); wiring;
         wiring = wiring_next(&settings->bus, wiring)) {
        const struct pin_map map = wiring_map(wiring);

        if (wiring->safe_to_guess && wiring->pins && diagnosis_panel_answers(settings, &map))
            return wiring;
    }
    return NULL;
}

static bool suggest_wirings(const struct panel_settings *settings, FILE *out)
{
    bool found = false;

    for (const struct wiring *wiring = diagnosis_next_answering_wiring(settings, NULL); wiring;
         wiring = diagnosis_next_answering_wiring(settings, wiring)) {
        fprintf(out, "%s wiring = %s (%s)\n",
                found ? "  or, if the backlight is then the wrong way round,"
                      : "FAULT: the panel is not wired as configured. It answers with",
                wiring->name, wiring->about);
        found = true;
    }
    return found;
}

static void swap(struct pin_map *map, int a, int b)
{
    const struct pin pin = map->pins[a];

    map->pins[a] = map->pins[b];
    map->pins[b] = pin;
}

static void suggest_pins(const struct pin_map *map, FILE *out)
{
    char pins[PIN_MAP_TEXT_SIZE];

    pin_map_format(map, pins);
    fprintf(out, "  Rewire them, or set pins = %s\n", pins);
}

static bool suggest_swap(const struct panel_settings *settings, FILE *out)
{
    const int first = settings->bus.map.pins[SIGNAL_D0].wired ? SIGNAL_D0 : SIGNAL_D4;
    struct pin_map map = settings->bus.map;

    for (int a = first; a <= SIGNAL_D7; a++) {
        for (int b = a + 1; b <= SIGNAL_D7; b++) {
            swap(&map, a, b);
            if (diagnosis_panel_answers(settings, &map)) {
                fprintf(out, "FAULT: data lines D%d and D%d are swapped.\n", a, b);
                suggest_pins(&map, out);
                return true;
            }
            swap(&map, a, b);
        }
    }
    for (int a = first, b = SIGNAL_D7; a < b; a++, b--)
        swap(&map, a, b);
    if (!diagnosis_panel_answers(settings, &map))
        return false;
    fprintf(out, "FAULT: data lines D%d to D7 are in reverse order.\n", first);
    suggest_pins(&map, out);
    return true;
}

static void name_stuck_lines(const struct pin_map *map, const struct line_faults *faults, FILE *out)
{
    for (int line = SIGNAL_D0; line <= SIGNAL_D7; line++) {
        const bool low = faults->stuck_low >> line & 1;
        const bool high = faults->stuck_high >> line & 1;

        if (low || high)
            fprintf(out, "FAULT: data line D%d (pin %u here, pin %d of the panel) is stuck %s.\n",
                    line, map->pins[line].number, line + 7,
                    low ? "low: look for a short to ground" : "high: look for a broken joint");
    }
}

static void explain_wiring(const struct panel_settings *settings, const struct line_faults *faults,
                           FILE *out)
{
    const bool silent = faults->stuck_high == faults->wired || faults->stuck_low == faults->wired;

    if (suggest_wirings(settings, out) || (!silent && suggest_swap(settings, out)))
        return;
    if (silent)
        fputs(
            "FAULT: the panel does not answer reads. Check its power, E, RS and R/W, and that the\n"
            "  chip at this address is its expander. If R/W is tied to ground, set read_back = "
            "no.\n",
            out);
    else if (faults->stuck_low || faults->stuck_high)
        name_stuck_lines(&settings->bus.map, faults, out);
    else
        fputs("FAULT: the panel answers, but wrongly. Look for two data lines that touch, check\n"
              "  the controller setting, or try delay_multiplier = 2.\n",
              out);
}

static void explain_ram(const struct lcd *lcd, const struct ram_fault *fault, FILE *out)
{
    const struct geometry *geometry = &lcd->controller.geometry;
    const bool ddram = fault->at.index < CGRAM_START;

    fprintf(out, "FAULT: %s address 0x%02X%s was given 0x%02X and reads 0x%02X.\n",
            ddram ? "DDRAM" : "CGRAM",
            geometry_set_address(geometry, fault->at.index) -
                (ddram ? SET_DDRAM_ADDRESS : SET_CGRAM_ADDRESS),
            fault->at.chip ? " of the second controller" : "", fault->written, fault->read);
    fputs("  Shorten the cable or try delay_multiplier = 2; else the controller is bad.\n", out);
}

/* The first controller's wiring is good, and with it every line that the two share. */
static enum check_result check_second_chip_and_ram(struct lcd *lcd, FILE *out)
{
    struct ram_fault fault = { 0 };
    enum check_result result = CHECK_PASSED;

    if (lcd->controller.geometry.chips == 2)
        result = check_wiring(lcd, 1);
    if (result == CHECK_FAILED)
        fputs("FAULT: only the first of the two controllers answers. Check the wire to e2.\n", out);
    if (result != CHECK_PASSED)
        return result;
    result = check_ram(lcd, &fault);
    if (result == CHECK_FAILED)
        explain_ram(lcd, &fault, out);
    if (result == CHECK_PASSED)
        fputs("Read back: the data lines, DDRAM and CGRAM are good.\n", out);
    return result;
}

static void explain_not_reading(const struct bus *bus, FILE *out)
{
    fputs("The panel is not read back on this wiring, so only your eyes can judge it.\n", out);
    if (bus->why_unreadable)
        fprintf(out, "%s\n", bus->why_unreadable);
}

bool diagnosis_run(const struct panel_settings *settings, FILE *out)
{
    struct driver_error error;
    struct line_faults lines = { 0 };
    struct lcd lcd;

    if (!open_lcd(&lcd, settings, &error)) {
        fprintf(out, "FAULT: %s\n", error.text);
        return false;
    }
    if (!lcd.bus->readable) {
        explain_not_reading(lcd.bus, out);
        bus_close(lcd.bus);
        return true;
    }

    const enum check_result wiring = check_wiring(&lcd, 0);
    enum check_result detail = CHECK_BUS_ERROR;

    if (wiring == CHECK_PASSED)
        detail = check_second_chip_and_ram(&lcd, out);
    else if (wiring == CHECK_FAILED)
        detail = check_stuck_lines(&lcd, &lines);
    error = lcd.bus->error;
    bus_close(lcd.bus);
    if (detail == CHECK_BUS_ERROR) {
        fprintf(out, "FAULT: %s\n", error.text);
        return false;
    }
    if (wiring == CHECK_FAILED)
        explain_wiring(settings, &lines, out);
    return wiring == CHECK_PASSED && detail == CHECK_PASSED;
}
