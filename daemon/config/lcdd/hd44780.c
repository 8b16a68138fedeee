#include "daemon/config/lcdd/hd44780.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/macros.h"
#include "daemon/config/lcdd/connection_type.h"
#include "drivers/bus/bus.h"
#include "protocol/number.h"

struct lcdd_charmap {
    const char *name, *rom, *encoding;
    bool inexact; /* we have no table of that very ROM */
};

static const struct lcdd_charmap charmaps[] = {
    { "hd44780_default", "A00", .encoding = "auto" },
    { "hd44780_euro", "A02", .encoding = "auto" },
    { "hd44780_koi8_r", "A02", .encoding = "KOI8-R" },
    { "hd44780_cp1251", "A02", .encoding = "CP1251" },
    { "hd44780_8859_5", "A02", .encoding = "ISO-8859-5" },
    { "sed1278f_0b", "0B", .encoding = "auto" },
    { "ea_ks0073", "KS0073", .encoding = "auto" },
    { "upd16314", "A00", .encoding = "auto" },
    { "weh001602a_1", "A00", "auto", .inexact = true },
    { "none", "A00", .encoding = "raw" },
};

static const struct {
    const char *name, *controller;
} models[] = {
    { "standard", "hd44780" },    { "default", "hd44780" },   { "pt6314_vfd", "hd44780" },
    { "extended", "ks0073" },     { "ks0073", "ks0073" },     { "hd66710", "ks0073" },
    { "winstar_oled", "ws0010" }, { "weh00xxyya", "ws0010" },
};

static const struct {
    const char *prefix, *why;
} without_effect[] = {
    { "KeyDirect_", " unless Keypad=yes, on the Pi plate, a parallel port or an LCD2USB" },
    { "KeyMatrix_",
      " unless Keypad=yes on a parallel port, ezio or los-panel, with X up to 5 and Y up to 11" },
    { "BacklightInvert", " unless Backlight=yes, on ConnectionType=i2c or GPIO" },
    { "BacklightCmd", "; the backlight is switched by its pin alone" },
    { "Brightness", "; the backlight is only switched on and off" },
    { "OffBrightness", "; the backlight is only switched on and off" },
    { "Contrast", "; the contrast is set by the panel's potentiometer" },
    { "Speed", "; it is for serial connections" },
    { "Device", "; only the I2C and serial connection types read it" },
    { "Port", "; this connection type has no address" },
    { "pin_BL", " unless Backlight=yes, on GPIO" },
    { "pin_EN2", " unless vspan names two controllers, on GPIO" },
};

static void warn(struct lcdd_section *section, const char *key, const char *text)
{
    report_warning(section->builder->report, lcdd_origin(section, key), "%s", text);
}

static void translate_charmap(struct lcdd_section *section)
{
    const char *name = lcdd_text(section, "CharMap", charmaps[0].name);
    struct driver_error names = { .text = "" };

    for (const struct lcdd_charmap *map = charmaps; map < charmaps + ARRAY_SIZE(charmaps); map++) {
        error_append(&names, "%s %s", map == charmaps ? "" : ",", map->name);
        if (strcasecmp(map->name, name) != 0)
            continue;
        lcdd_set(section, "CharMap", "panel.rom", "%s", map->rom);
        lcdd_set(section, "CharMap", "panel.encoding", "%s", map->encoding);
        if (map->inexact)
            warn(section, "CharMap",
                 "this font is taken for A00, so only ASCII will be right; an OLED shows accents "
                 "with FontBank=3 and CharMap=sed1278f_0b");
        return;
    }
    report_error(section->builder->report, lcdd_origin(section, "CharMap"),
                 "\"%.60s\" is not valid; expected one of%s", name, names.text);
}

static void translate_model(struct lcdd_section *section)
{
    const char *name = lcdd_text(section, "Model", models[0].name);
    struct driver_error names = { .text = "" };

    for (size_t i = 0; i < ARRAY_SIZE(models); i++) {
        error_append(&names, "%s %s", i ? "," : "", models[i].name);
        if (strcasecmp(models[i].name, name) == 0) {
            lcdd_set(section, "Model", "panel.controller", "%s", models[i].controller);
            return;
        }
    }
    report_error(section->builder->report, lcdd_origin(section, "Model"),
                 "\"%.60s\" is not valid; expected one of%s", name, names.text);
}

static void translate_controller(struct lcdd_section *section)
{
    const struct panel_settings *panel = &section->builder->config.panel;
    const int multiplier = lcdd_int(section, "DelayMult", 1);

    translate_model(section);
    if (lcdd_bool(section, "ExtendedMode", false))
        lcdd_set(section, "ExtendedMode", "panel.controller", "ks0073");
    if (lcdd_int(section, "LineAddress", 0x20) != 0x20)
        warn(section, "LineAddress", "has no effect; a KS0073's rows are taken to be 0x20 apart");
    lcdd_set(section, "FontBank", "panel.font_bank", "%d", lcdd_int(section, "FontBank", 0));
    if (panel->font_bank && panel->controller != CONTROLLER_WS0010)
        warn(section, "FontBank", "has no effect unless Model=winstar_oled");
    lcdd_set(section, "DelayMult", "panel.delay_multiplier", "%d", CLAMP(multiplier, 1, 100));
    if (!lcdd_bool(section, "Lastline", true))
        warn(section, "Lastline", "has no effect; glyphs use all eight rows");
    if (lcdd_bool(section, "OutputPort", false))
        warn(section, "OutputPort", "has no effect; the extra output latch is not driven");

    /* Accepted and ignored: the bus keeps its own timing, and self-repair is always on. */
    lcdd_entry(section, "DelayBus");
    lcdd_entry(section, "RefreshDisplay");
    lcdd_entry(section, "KeepAliveDisplay");
}

/* Whether vspan splits the rows between two controllers. The first must have two rows. */
static bool has_two_controllers(struct lcdd_section *section)
{
    const struct panel_settings *panel = &section->builder->config.panel;
    char halves[16];

    snprintf(halves, sizeof halves, "2,%d", panel->rows - 2);

    const char *vspan = lcdd_text(section, "vspan", "");
    const bool two = panel->rows > 2 && strcmp(vspan, halves) == 0;
    /* The stock file's vspan=2,2 does no harm on two rows: the first controller has them all. */
    const bool one = !*vspan || number_parse_prefix(vspan) >= panel->rows;

    if (!two && !one)
        report_error(section->builder->report, lcdd_origin(section, "vspan"),
                     "\"%.60s\" is not valid; expected 2,2 with four rows, or no vspan", vspan);
    else if (!two && panel->rows > 2 && panel->columns > FRAME_MAX_COLUMNS / 2)
        report_error(section->builder->report, lcdd_origin(section, "Size"),
                     "a %dx%d panel has two controllers; expected vspan=%s as well", panel->columns,
                     panel->rows, halves);
    return two;
}

/* Later versions of LCDd let the key repeat, to combine a pin with the controller's dimming. */
static enum lcdd_backlight read_backlight(struct lcdd_section *section)
{
    enum lcdd_backlight backlight = LCDD_BACKLIGHT_NONE;
    bool saw_no = false;

    for (struct document_entry *entry = lcdd_next_entry(section, "Backlight", NULL); entry;
         entry = lcdd_next_entry(section, "Backlight", entry)) {
        const struct origin origin = document_origin(section->document, entry);
        bool by_pin = strcasecmp(entry->value, "external") == 0;
        bool internal = strcasecmp(entry->value, "internal") == 0 ||
                        strcasecmp(entry->value, "internalCmds") == 0;

        if (!by_pin && !internal && strcasecmp(entry->value, "none") != 0 &&
            !value_read_bool(entry->value, &by_pin))
            report_warning(section->builder->report, origin,
                           "has no effect: \"%.60s\" is not valid; expected yes, no or internal",
                           entry->value);
        else if (((by_pin || internal) && saw_no) ||
                 (!by_pin && !internal && backlight != LCDD_BACKLIGHT_NONE))
            report_warning(section->builder->report, origin, "has no effect; the first one wins");
        else if (by_pin || internal)
            backlight = MAX(backlight, by_pin ? LCDD_BACKLIGHT_PIN : LCDD_BACKLIGHT_INTERNAL);
        else
            saw_no = true;
    }
    return backlight;
}

/* If LCDd would never switch the backlight but we could, it is fixed at "on". */
static void keep_backlight_as_is(struct lcdd_section *section, enum lcdd_backlight backlight)
{
    const struct panel_settings *panel = &section->builder->config.panel;
    const bool oled = panel->controller == CONTROLLER_WS0010;

    if (backlight == LCDD_BACKLIGHT_INTERNAL && !oled)
        warn(section, "Backlight",
             "has no effect; only Model=winstar_oled is switched by a controller instruction");
    if (backlight == LCDD_BACKLIGHT_PIN || (backlight == LCDD_BACKLIGHT_INTERNAL && oled))
        return;
    if (oled || panel->bus.wiring || panel->bus.map.pins[SIGNAL_BACKLIGHT].wired)
        lcdd_set(section, "Backlight", "server.backlight", "on");
}

/* Row 0 is the direct keys. */
static void translate_key_row(struct lcdd_section *section, int row)
{
    static const char *const defaults[] = { "ABCDE", "123AE", "456BF", "789CG", "*0#DH" };

    for (int input = 1; input <= BUS_KEY_INPUTS; input++) {
        char key[DOCUMENT_NAME_SIZE];
        char code[DOCUMENT_NAME_SIZE];

        snprintf(key, sizeof key, row ? "KeyMatrix_%d_%d" : "KeyDirect_%d", input, row);
        snprintf(code, sizeof code, row ? "%d.%d" : "%d", input, row);

        const struct document_entry *entry = lcdd_entry(section, key);
        const struct document_entry *keypad = lcdd_entry(section, "Keypad");

        if ((size_t)row < ARRAY_SIZE(defaults))
            lcdd_try_binding(section, keypad, "keys.panel_keys", code,
                             (char[]){ defaults[row][input - 1], '\0' });
        if (entry)
            lcdd_try_binding(section, entry, "keys.panel_keys", code, entry->value);
    }
}

static void translate_keypad(struct lcdd_section *section)
{
    const struct bus_settings *bus = &section->builder->config.panel.bus;
    const bool matrix = bus->type == &bus_type_parport || (bus->wiring && bus->wiring->keys);

    if (!lcdd_bool(section, "Keypad", false))
        return;
    if (!matrix && bus->expander != EXPANDER_MCP23017 && bus->type != &bus_type_lcd2usb) {
        warn(section, "Keypad", "has no effect; this connection type has no keys");
        return;
    }
    lcdd_set(section, "Keypad", "panel.keypad", "yes");
    for (int row = 0; row <= (matrix ? BUS_KEY_ROWS : 0); row++)
        translate_key_row(section, row);
}

void lcdd_translate_hd44780(struct lcdd_section *section)
{
    const struct lcdd_connection_type *type = lcdd_find_connection_type(section);

    if (!type)
        return;
    lcdd_set(section, "Size", "panel.size", "%s", lcdd_text(section, "Size", "20x4"));
    translate_charmap(section);
    translate_controller(section);

    const bool two_controllers = has_two_controllers(section);
    const enum lcdd_backlight backlight = read_backlight(section);

    lcdd_translate_connection(section, type, backlight, two_controllers);
    keep_backlight_as_is(section, backlight);
    translate_keypad(section);
    for (size_t i = 0; i < ARRAY_SIZE(without_effect); i++)
        lcdd_warn_unused(section, without_effect[i].prefix, without_effect[i].why);
    lcdd_warn_unknown(section);
}
