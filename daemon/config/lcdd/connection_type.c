#include "daemon/config/lcdd/connection_type.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/macros.h"
#include "daemon/config/lcdd/gpio_numbers.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"

enum { PORT_MEANS_PCA9554 = 0x80, DEFAULT_PARALLEL_PORT = 0x378, PI_BACKLIGHT_LINE = 17 };

/* The state of translating one connection type. */
struct translation {
    struct lcdd_section *section;
    const struct lcdd_connection_type *type;
    enum lcdd_backlight backlight;
    struct pin_map map;             /* it starts as LCDd's default */
    const char *keys[SIGNAL_COUNT]; /* which key, if any, moves each pin */
};

struct lcdd_connection_type {
    const char *name;
    const char *bus;
    const char *wiring; /* LCDd's default; NULL if it has none */
    void (*translate)(struct translation *translation);
    bool has_e2;
    unsigned e2; /* its default pin, if there is a wiring */
};

static const struct {
    enum signal signal;
    const char *gpio_key, *i2c_key;
} pin_keys[] = {
    { SIGNAL_RS, "pin_RS", "i2c_line_RS" }, { SIGNAL_RW, "pin_RW", "i2c_line_RW" },
    { SIGNAL_E, "pin_EN", "i2c_line_EN" },  { SIGNAL_BACKLIGHT, "pin_BL", "i2c_line_BL" },
    { SIGNAL_D4, "pin_D4", "i2c_line_D4" }, { SIGNAL_D5, "pin_D5", "i2c_line_D5" },
    { SIGNAL_D6, "pin_D6", "i2c_line_D6" }, { SIGNAL_D7, "pin_D7", "i2c_line_D7" },
    { SIGNAL_E2, "pin_EN2", NULL },
};

/* The panel still shows text if these signals are not wired. */
static bool is_optional(enum signal signal)
{
    return signal == SIGNAL_RW || signal == SIGNAL_BACKLIGHT;
}

static struct config_report *report_of(const struct translation *translation)
{
    return translation->section->builder->report;
}

static void read_i2c_address(struct translation *translation, const char *default_device,
                             bool may_be_pca9554)
{
    const int port = lcdd_int(translation->section, "Port", DEFAULT_PARALLEL_PORT);

    lcdd_set(translation->section, "Device", "panel.device", "%s",
             lcdd_text(translation->section, "Device", default_device));
    if (port == DEFAULT_PARALLEL_PORT)
        report_error(report_of(translation), lcdd_origin(translation->section, "Port"),
                     "expected the I2C address, such as 0x27; lcdmuxd --detect lists them");
    else
        lcdd_set(translation->section, "Port", "panel.address", "0x%x", (unsigned)port & 0x7FU);
    if (may_be_pca9554 && port & PORT_MEANS_PCA9554)
        lcdd_set(translation->section, "Port", "panel.expander", "pca9554");
}

/* False if the key is left to its default. */
static bool read_mask(struct translation *translation, enum signal signal, const char *key)
{
    struct pin *pin = &translation->map.pins[signal];
    const int mask = lcdd_int(translation->section, key, 1 << pin->number);
    const bool one_bit = mask > 0 && mask <= 0xFF && !(mask & (mask - 1));

    translation->keys[signal] = key;
    if (one_bit)
        pin->number = (unsigned)ffs(mask) - 1;
    else if (!mask && is_optional(signal))
        pin->wired = false;
    else
        report_error(report_of(translation), lcdd_origin(translation->section, key),
                     "%d is not the mask of one pin; expected 0x01, 0x02, 0x04 and so on to 0x80",
                     mask);
    return lcdd_entry(translation->section, key);
}

static void translate_i2c(struct translation *translation)
{
    struct pin *backlight = &translation->map.pins[SIGNAL_BACKLIGHT];
    const bool lit_when_high = lcdd_bool(translation->section, "BacklightInvert", false);
    struct driver_error missing = { .text = "" };

    read_i2c_address(translation, "/dev/i2c-0", true);
    for (size_t i = 0; pin_keys[i].i2c_key; i++)
        if (!read_mask(translation, pin_keys[i].signal, pin_keys[i].i2c_key) &&
            !is_optional(pin_keys[i].signal))
            error_append(&missing, " %s", pin_keys[i].i2c_key);
    if (*missing.text)
        report_warning(
            report_of(translation), lcdd_origin(translation->section, "ConnectionType"),
            "relies on LCDd's default wiring for%s, which few backpacks have; the common "
            "one needs RS=0x01 RW=0x02 EN=0x04 BL=0x08 D4=0x10 D5=0x20 D6=0x40 D7=0x80 "
            "and BacklightInvert=yes",
            missing.text);

    /* With Backlight=no, LCDd holds the pin high, whether that lights the panel or not. */
    backlight->active_low = translation->backlight == LCDD_BACKLIGHT_PIN && !lit_when_high;
    backlight->wired &= translation->backlight != LCDD_BACKLIGHT_INTERNAL;
}

static void translate_piplate(struct translation *translation)
{
    read_i2c_address(translation, "/dev/i2c-1", false);
    lcdd_set(translation->section, "ConnectionType", "panel.expander", "mcp23017");
}

static void translate_parallel(struct translation *translation)
{
    lcdd_set(translation->section, "Port", "panel.device", "0x%x",
             (unsigned)lcdd_int(translation->section, "Port", DEFAULT_PARALLEL_PORT));
    translation->map.pins[SIGNAL_BACKLIGHT].wired = translation->backlight == LCDD_BACKLIGHT_PIN;
}

/* Reads the key of each signal in `wanted`. */
static void read_lines(struct translation *translation, unsigned wanted)
{
    if (translation->backlight != LCDD_BACKLIGHT_PIN)
        wanted &= ~(1U << SIGNAL_BACKLIGHT);
    if (!translation->map.pins[SIGNAL_E2].wired)
        wanted &= ~(1U << SIGNAL_E2);
    for (size_t i = 0; i < ARRAY_SIZE(pin_keys); i++) {
        const enum signal signal = pin_keys[i].signal;
        struct pin *pin = &translation->map.pins[signal];
        const bool is_wanted = wanted >> signal & 1;
        const int default_line = translation->type->wiring && pin->wired ? (int)pin->number : -1;
        const int line =
            is_wanted ? lcdd_int(translation->section, pin_keys[i].gpio_key, default_line) : -1;

        translation->keys[signal] = pin_keys[i].gpio_key;
        *pin = (struct pin){ .wired = line >= 0, .number = (unsigned)line };
        if (pin->wired || !is_wanted || signal == SIGNAL_RW)
            continue;
        if (is_optional(signal))
            report_warning(report_of(translation), lcdd_origin(translation->section, "Backlight"),
                           "has no effect without pin_BL");
        else
            report_error(report_of(translation),
                         lcdd_origin(translation->section, translation->keys[signal]),
                         "expected the number of its GPIO line in [hd44780]");
    }

    /* LCDd ignores this key on GPIO, where a PNP transistor needs it just as much. */
    struct pin *backlight = &translation->map.pins[SIGNAL_BACKLIGHT];

    backlight->active_low =
        backlight->wired && lcdd_bool(translation->section, "BacklightInvert", false);
}

static void translate_raspberrypi(struct translation *translation)
{
    translation->map.pins[SIGNAL_BACKLIGHT] =
        (struct pin){ .wired = true, .number = PI_BACKLIGHT_LINE };
    read_lines(translation, SIGNALS_ALL & ~SIGNALS_RW);
}

static void translate_gpiod(struct translation *translation)
{
    const char *chip = lcdd_text(translation->section, "gpiochip", "");
    int number;

    read_lines(translation, SIGNALS_ALL);
    if (value_read_int(chip, &number))
        lcdd_set(translation->section, "gpiochip", "panel.device", "/dev/gpiochip%d", number);
    else if (*chip)
        lcdd_set(translation->section, "gpiochip", "panel.device", "%s", chip);
    else
        report_warning(report_of(translation), lcdd_origin(translation->section, "gpiochip"),
                       "is not set; taking the Raspberry Pi's header");
}

static void translate_sysfs_gpio(struct translation *translation)
{
    const struct origin origin = lcdd_origin(translation->section, "ConnectionType");
    char label[DEVICE_NAME_SIZE];

    read_lines(translation, SIGNALS_ALL);
    switch (gpio_numbers_to_offsets(GPIO_NUMBERS_FOLDER, &translation->map, label)) {
    case GPIO_NUMBERS_FOUND:
        lcdd_set(translation->section, "ConnectionType", "panel.device", "%s", label);
        break;
    case GPIO_NUMBERS_SCATTERED:
        report_error(report_of(translation), origin,
                     "expected all the pins to be on one GPIO chip");
        break;
    case GPIO_NUMBERS_UNKNOWN:
        report_warning(report_of(translation), origin,
                       "no chip in " GPIO_NUMBERS_FOLDER " has these pin numbers; taking them for "
                       "the Raspberry Pi's header. For another chip, use gpiod and line offsets");
        break;
    }
}

/* Without Backlight=yes, LCDd leaves the adapter at its own level, which is full when it is new. */
static void translate_lcd2usb(struct translation *translation)
{
    struct lcdd_section *section = translation->section;

    if (translation->map.pins[SIGNAL_E2].wired &&
        section->builder->config.panel.columns <= FRAME_MAX_COLUMNS / 2)
        report_error(report_of(translation), lcdd_origin(section, "vspan"),
                     "an LCD2USB's second controller is used only with more than 20 columns");
    translation->map = (struct pin_map){ 0 };
    lcdd_set_level(section, "Contrast", "panel.contrast", 800);
    if (translation->backlight == LCDD_BACKLIGHT_PIN) {
        lcdd_set_level(section, "Brightness", "panel.brightness", 800);
        lcdd_set_level(section, "OffBrightness", "panel.off_brightness", 300);
    } else {
        lcdd_set(section, "Backlight", "panel.off_brightness", "100");
        lcdd_warn_unused(section, "Brightness", " unless Backlight=yes");
        lcdd_warn_unused(section, "OffBrightness", " unless Backlight=yes");
    }
}

static void translate_serial(struct translation *translation)
{
    struct lcdd_section *section = translation->section;

    lcdd_set(section, "ConnectionType", "panel.wiring", "%s", translation->type->name);
    lcdd_set(section, "Device", "panel.device", "%s", lcdd_text(section, "Device", "/dev/lcd"));
    lcdd_set(section, "Speed", "panel.baud", "%d", lcdd_int(section, "Speed", 0));
    if (translation->backlight != LCDD_BACKLIGHT_PIN)
        lcdd_set(section, "Backlight", "panel.backlight_commands", "no");
}

static const struct lcdd_connection_type types[] = {
    { "i2c", "i2c", "lcdproc", translate_i2c, .has_e2 = false },
    { "piplate", "i2c", "piplate", translate_piplate, .has_e2 = false },
    { "raspberrypi", "gpio", "raspberrypi", translate_raspberrypi, true, 22 },
    { "gpio", "gpio", NULL, translate_sysfs_gpio, .has_e2 = true },
    { "ugpio", "gpio", NULL, translate_sysfs_gpio, .has_e2 = true },
    { "gpiod", "gpio", NULL, translate_gpiod, .has_e2 = true },
    { "4bit", "parport", "4bit", translate_parallel, true, 9 },
    { "8bit", "parport", "lcdtime", translate_parallel, .has_e2 = false },
    { "winamp", "parport", "winamp", translate_parallel, true, 17 },
    { "lcd2usb", "lcd2usb", NULL, translate_lcd2usb, .has_e2 = true },
    { "ezio", "serial", NULL, translate_serial, .has_e2 = false },
    { "lcdserializer", "serial", NULL, translate_serial, .has_e2 = false },
    { "los-panel", "serial", NULL, translate_serial, .has_e2 = false },
    { "pertelian", "serial", NULL, translate_serial, .has_e2 = false },
    { "picanlcd", "serial", NULL, translate_serial, .has_e2 = false },
    { "vdr-lcd", "serial", NULL, translate_serial, .has_e2 = false },
    { "vdr-wakeup", "serial", NULL, translate_serial, .has_e2 = false },
};

const struct lcdd_connection_type *lcdd_find_connection_type(struct lcdd_section *section)
{
    const char *name = lcdd_text(section, "ConnectionType", "4bit");
    const struct origin origin = lcdd_origin(section, "ConnectionType");
    struct driver_error names = { .text = "" };

    if (!origin.line)
        report_warning(section->builder->report, origin,
                       "is not set; LCDd's default is 4bit, on the parallel port");
    for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
        if (strcasecmp(types[i].name, name) == 0)
            return &types[i];
        error_append(&names, "%s %s", i ? "," : "", types[i].name);
    }
    report_error(section->builder->report, origin,
                 "there is no connection type \"%.60s\" here; expected one of%s. A panel on any "
                 "other still needs LCDd",
                 name, names.text);
    return NULL;
}

/* Another signal on the same pin as `signal`; SIGNAL_COUNT if there is none. */
static enum signal sharing_pin_with(const struct pin_map *map, enum signal signal)
{
    for (enum signal other = 0; map->pins[signal].wired && other < SIGNAL_COUNT; other++)
        if (other != signal && map->pins[other].wired &&
            map->pins[other].number == map->pins[signal].number)
            return other;
    return SIGNAL_COUNT;
}

/*
 * LCDd drives both signals onto a shared pin; we drop the optional one. A widely copied example
 * puts the backlight on D7's pin, so on a backpack it is moved to the one free pin.
 */
static void resolve_clash(struct translation *translation, enum signal signal)
{
    const enum signal other_signal = sharing_pin_with(&translation->map, signal);
    struct pin *pin = &translation->map.pins[signal];
    struct driver_error outcome = { .text = "leaving it out" };

    if (other_signal == SIGNAL_COUNT)
        return;

    const unsigned shared = pin->number;
    uint32_t spare = 0;

    pin->wired = false;
    if (translation->type->translate == translate_i2c && signal == SIGNAL_BACKLIGHT)
        spare = 0xFF & ~pin_map_mask(&translation->map, SIGNALS_ALL);
    if (spare && !(spare & (spare - 1))) {
        pin->wired = true;
        pin->number = (unsigned)ffs((int)spare) - 1;
        error_set(&outcome, "taking 0x%02x, the only pin that is free", spare);
    }
    report_warning(report_of(translation),
                   lcdd_origin(translation->section,
                               translation->keys[signal] ? translation->keys[signal] : "Backlight"),
                   "%s is on pin %u, and so is %s; %s", signal_name(signal), shared,
                   translation->keys[other_signal] ? translation->keys[other_signal]
                                                   : signal_name(other_signal),
                   outcome.text);
}

/* The key to name if the pin map is refused: one of two that share a pin, if any do. */
static const char *key_for_errors(const struct translation *translation)
{
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        if (translation->keys[signal] &&
            sharing_pin_with(&translation->map, signal) != SIGNAL_COUNT &&
            lcdd_origin(translation->section, translation->keys[signal]).line)
            return translation->keys[signal];
    return "ConnectionType";
}

/* Warns of the pin keys that the connection type has not read, because they are another's. */
static void warn_of_foreign_keys(struct lcdd_section *section,
                                 const struct lcdd_connection_type *type)
{
    const bool gpio = strcmp(type->bus, "gpio") == 0;
    const bool i2c = type->translate == translate_i2c;
    const char *pins = "fixed";
    struct driver_error why;

    if (i2c)
        pins = "the i2c_line_ keys";
    else if (gpio)
        pins = "the pin_ keys";
    error_set(&why, "; it belongs to another connection type, not %s, whose pins are %s",
              type->name, pins);
    if (!gpio)
        lcdd_warn_unused(section, "pin_", why.text);
    if (!i2c)
        lcdd_warn_unused(section, "i2c_line_", why.text);

    error_set(&why, "; it belongs to another connection type, not %s", type->name);
    lcdd_warn_unused(section, "pin_RW", why.text);
    lcdd_warn_unused(section, "gpiochip", why.text);
}

void lcdd_translate_connection(struct lcdd_section *section,
                               const struct lcdd_connection_type *type,
                               enum lcdd_backlight backlight, bool two_controllers)
{
    struct translation translation = { .section = section, .type = type, .backlight = backlight };
    char pins[PIN_MAP_TEXT_SIZE];

    if (two_controllers && !type->has_e2)
        report_error(section->builder->report, lcdd_origin(section, "vspan"),
                     "ConnectionType=%s has no enable line for a second controller", type->name);
    if (type->wiring)
        translation.map = wiring_map(wiring_find(type->wiring));
    if (two_controllers && type->has_e2)
        translation.map.pins[SIGNAL_E2] = (struct pin){ .wired = true, .number = type->e2 };
    lcdd_set(section, "ConnectionType", "panel.bus", "%s", type->bus);
    type->translate(&translation);
    warn_of_foreign_keys(section, type);
    if (section->builder->report->failed)
        return;
    resolve_clash(&translation, SIGNAL_RW);
    resolve_clash(&translation, SIGNAL_BACKLIGHT);
    pin_map_format(&translation.map, pins);
    lcdd_set(section, key_for_errors(&translation), "panel.pins", "%s", pins);
}
