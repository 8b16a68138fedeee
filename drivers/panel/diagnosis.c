/*
 * A wrong pin map garbles the very instructions that would explore it. So when the configured one
 * fails, we do not reason from the garbage: we try the likely maps until one passes.
 */
#include "drivers/panel/diagnosis.h"

#include "drivers/bus/wiring.h"
#include "drivers/hd44780/examine.h"
#include "drivers/hd44780/instruction.h"

static bool open_link(struct link *link, const struct panel_settings *settings,
                      struct driver_error *error)
{
    *link = (struct link){ .controller = controller_of(settings) };
    link->bus = bus_open(settings, link->controller.short_us, true, error);
    return link->bus != NULL;
}

static bool fits(const struct panel_settings *settings, const struct pin_map *map)
{
    struct panel_settings trial = *settings;
    struct driver_error error;
    struct link link;

    trial.bus.map = *map;
    if (!open_link(&link, &trial, &error))
        return false;

    const bool sound = link.bus->readable && examine_wiring(&link, 0) == VERDICT_SOUND;

    bus_close(link.bus);
    return sound;
}

/* Only on a PCF8574, which cannot drive a line high against the panel whatever the map. */
static bool suggest_wirings(const struct panel_settings *settings, FILE *out)
{
    const struct wiring *wiring;
    bool found = false;

    if (settings->bus.kind != BUS_I2C || settings->bus.expander != EXPANDER_PCF8574)
        return false;
    for (size_t i = 0; (wiring = wiring_at(i)); i++) {
        const struct pin_map map = wiring_map(wiring);

        if (wiring->bus != BUS_I2C || wiring->expander != EXPANDER_PCF8574 || !fits(settings, &map))
            continue;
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
            if (fits(settings, &map)) {
                fprintf(out, "FAULT: data lines D%d and D%d are swapped.\n", a, b);
                suggest_pins(&map, out);
                return true;
            }
            swap(&map, a, b);
        }
    }
    for (int a = first, b = SIGNAL_D7; a < b; a++, b--)
        swap(&map, a, b);
    if (!fits(settings, &map))
        return false;
    fprintf(out, "FAULT: data lines D%d to D7 are in reverse order.\n", first);
    suggest_pins(&map, out);
    return true;
}

static void name_stuck_lines(const struct pin_map *map, const struct line_faults *faults, FILE *out)
{
    for (int line = SIGNAL_D0; line <= SIGNAL_D7; line++) {
        const char *how = faults->stuck_low >> line & 1    ? "low: look for a short to ground"
                          : faults->stuck_high >> line & 1 ? "high: look for a broken joint"
                                                           : NULL;

        if (how)
            fprintf(out, "FAULT: data line D%d (pin %u here, pin %d of the panel) is stuck %s.\n",
                    line, map->pins[line].number, line + 7, how);
    }
}

/* The wiring test has failed. True if that is only because R/W may be tied low. */
static bool explain_wiring(const struct panel_settings *settings, const struct line_faults *faults,
                           FILE *out)
{
    const bool silent = faults->stuck_high == faults->wired || faults->stuck_low == faults->wired;

    if (suggest_wirings(settings, out) || (!silent && suggest_swap(settings, out)))
        return false;
    if (silent && settings->bus.read_back == READ_BACK_AUTO) {
        fputs("The panel does not answer reads, so nothing could be verified. That is normal if\n"
              "its R/W is tied to ground. If no page appears, check its power and E, RS and R/W,\n"
              "and that the chip on the backpack is the expander that is set.\n",
              out);
        return true;
    }
    if (silent)
        fputs("FAULT: the panel does not answer reads. Check its power and E, RS and R/W;\n"
              "  if R/W is tied to ground, set read_back = no.\n",
              out);
    else if (faults->stuck_low || faults->stuck_high)
        name_stuck_lines(&settings->bus.map, faults, out);
    else
        fputs("FAULT: the panel answers, but wrongly. Look for two data lines that touch, check\n"
              "  the controller setting, or try delay_multiplier = 2.\n",
              out);
    return false;
}

static void explain_ram(const struct link *link, const struct ram_fault *fault, FILE *out)
{
    const struct geometry *geometry = &link->controller.geometry;
    const bool ddram = fault->at.place < CGRAM_START;

    fprintf(out, "FAULT: %s address 0x%02X%s was given 0x%02X and reads 0x%02X.\n",
            ddram ? "DDRAM" : "CGRAM",
            geometry_seek(geometry, fault->at.place) -
                (ddram ? SET_DDRAM_ADDRESS : SET_CGRAM_ADDRESS),
            fault->at.chip ? " of the second controller" : "", fault->written, fault->read);
    fputs("  Shorten the cable or try delay_multiplier = 2; else the controller is bad.\n", out);
}

/* The first controller's wiring is good, and with it every line that the two share. */
static enum verdict examine_the_rest(struct link *link, FILE *out)
{
    struct ram_fault fault = { 0 };
    enum verdict verdict = VERDICT_SOUND;

    if (link->controller.geometry.chips == 2)
        verdict = examine_wiring(link, 1);
    if (verdict == VERDICT_BROKEN)
        fputs("FAULT: only the first of the two controllers answers. Check the wire to e2.\n", out);
    if (verdict != VERDICT_SOUND)
        return verdict;
    verdict = examine_ram(link, &fault);
    if (verdict == VERDICT_BROKEN)
        explain_ram(link, &fault, out);
    if (verdict == VERDICT_SOUND)
        fputs("Read back: the data lines, DDRAM and CGRAM are good.\n", out);
    return verdict;
}

static void explain_not_reading(const struct bus_settings *settings, FILE *out)
{
    fputs("The panel is not read back on this wiring, so only your eyes can judge it.\n", out);
    if (settings->kind == BUS_PARPORT && settings->read_back == READ_BACK_YES)
        fputs(
            "The port cannot turn its data pins round; choose PS/2, EPP or ECP in the firmware.\n",
            out);
}

bool diagnosis_run(const struct panel_settings *settings, FILE *out)
{
    struct driver_error error;
    struct line_faults lines = { 0 };
    struct link link;

    if (!open_link(&link, settings, &error)) {
        fprintf(out, "FAULT: %s\n", error.text);
        return false;
    }
    if (!link.bus->readable) {
        explain_not_reading(&settings->bus, out);
        bus_close(link.bus);
        return true;
    }

    const enum verdict wiring = examine_wiring(&link, 0);
    const enum verdict detail = wiring == VERDICT_SOUND    ? examine_the_rest(&link, out)
                                : wiring == VERDICT_BROKEN ? examine_lines(&link, &lines)
                                                           : VERDICT_FAILED;

    error = link.bus->error;
    bus_close(link.bus);
    if (detail == VERDICT_FAILED) {
        fprintf(out, "FAULT: %s\n", error.text);
        return false;
    }
    return wiring == VERDICT_BROKEN ? explain_wiring(settings, &lines, out)
                                    : detail == VERDICT_SOUND;
}
