/* Defaults that depend on other keys, and checks that involve several keys. */
#include "daemon/config/builder.h"

#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/config/charset.h"
#include "drivers/bus/wiring.h"
#include "drivers/hd44780/geometry.h"

static const struct {
    const char *name, *device;
} buses[] = {
    [BUS_VIRTUAL] = { "virtual", "" },
    [BUS_I2C] = { "i2c", "/dev/i2c-1" },
    [BUS_GPIO] = { "gpio", "" },
    [BUS_PARPORT] = { "parport", "/dev/parport0" },
};

/* Where to report a fault in this key: its own line, or else the line that set the bus. */
static struct origin origin_or_bus(const struct builder *builder, const char *name)
{
    const struct origin *origin = builder_origin(builder, name);

    if (!origin)
        origin = builder_origin(builder, "panel.bus");
    return origin ? *origin : (struct origin){ .key = name };
}

/* A named wiring supplies a key that is not set. Given by a flag, it overrides the file. */
static bool wiring_decides(const struct builder *builder, const char *name)
{
    const struct origin *origin = builder_origin(builder, name);

    return !origin || (origin->file && !builder_origin(builder, "panel.wiring")->file);
}

static void apply_wiring(struct builder *builder, const struct wiring *wiring)
{
    struct bus_settings *bus = &builder->values.config.panel.bus;
    const struct origin origin = origin_or_bus(builder, "panel.wiring");
    char pins[PIN_MAP_TEXT_SIZE];
    char named_pins[PIN_MAP_TEXT_SIZE];
    const struct pin_map map = wiring_map(wiring);

    if (wiring->bus == BUS_I2C && wiring_decides(builder, "panel.expander"))
        bus->expander = wiring->expander;
    if (wiring->bus == BUS_I2C && !builder_origin(builder, "panel.address"))
        bus->address = wiring->address;
    if (wiring_decides(builder, "panel.pins"))
        builder_set(builder, "panel.pins", wiring->pins, origin);

    pin_map_format(&bus->map, pins);
    pin_map_format(&map, named_pins);
    if (strcmp(pins, named_pins) != 0) {
        if (origin_or_bus(builder, "panel.pins").file)
            report_warning(builder->report, origin,
                           "pins is set too and wins; keep one of the two");
    } else if (bus->kind != BUS_VIRTUAL && bus->kind != wiring->bus) {
        report_error(builder->report, origin, "%s is a wiring for bus = %s, not %s", wiring->name,
                     buses[wiring->bus].name, buses[bus->kind].name);
    }
}

/*
 * Only a PCF8574 gets a default wiring, since its weak outputs make a wrong guess harmless. Other
 * outputs could drive a line against the panel.
 */
static void assume_wiring(struct builder *builder)
{
    struct bus_settings *bus = &builder->values.config.panel.bus;
    const struct wiring *wiring = wiring_default(bus->kind, bus->expander);
    struct driver_error names = { "" };

    if (bus->kind == BUS_I2C && !builder_origin(builder, "panel.address"))
        bus->address = wiring->address;
    if (builder_origin(builder, "panel.pins"))
        return;
    if (wiring->bus == BUS_I2C && wiring->expander == EXPANDER_PCF8574) {
        bus->map = wiring_map(wiring);
        return;
    }
    for (size_t i = 0; (wiring = wiring_at(i)); i++)
        if (wiring->bus == bus->kind && (bus->kind != BUS_I2C || wiring->expander == bus->expander))
            error_append(&names, "%s %s", *names.text ? "," : "", wiring->name);
    report_error(builder->report, origin_or_bus(builder, "panel.pins"),
                 "how is the panel wired? Expected pins, or wiring with one of%s", names.text);
}

static bool is_backpack_address(int address)
{
    return (address & ~7) == 0x20 || (address & ~7) == 0x38;
}

/*
 * i2cdetect shows addresses in hexadecimal, but without the 0x. Datasheets and sellers often give
 * them doubled, with the bit for reading or writing at the end.
 */
static void check_address(struct builder *builder, int address)
{
    const int as_hex = address / 10 * 16 + address % 10;
    const struct origin origin = origin_or_bus(builder, "panel.address");

    if (is_backpack_address(address))
        return;
    if (is_backpack_address(as_hex))
        report_warning(builder->report, origin,
                       "%d is 0x%02x, where no backpack answers; did you mean 0x%02x?", address,
                       address, as_hex);
    else if (is_backpack_address(address / 2))
        report_warning(builder->report, origin,
                       "no backpack answers at 0x%02x; is that the 8-bit form of 0x%02x?", address,
                       address / 2);
}

/* Left over from another bus, as /dev/ttyS0 is in LCDd's stock file. */
static void check_device(struct builder *builder, const struct bus_settings *bus)
{
    static const struct {
        const char *prefix, *what;
        enum bus_kind bus;
    } families[] = {
        { "/dev/i2c-", "an I2C adapter", BUS_I2C },
        { "/dev/gpiochip", "a GPIO chip", BUS_GPIO },
        { "/dev/parport", "a parallel port", BUS_PARPORT },
        { "/dev/tty", "a serial port", BUS_VIRTUAL },
        { "/dev/lp", "a printer", BUS_VIRTUAL },
    };

    for (size_t i = 0; i < ARRAY_SIZE(families) && bus->kind != BUS_VIRTUAL; i++)
        if (families[i].bus != bus->kind &&
            strncmp(bus->device, families[i].prefix, strlen(families[i].prefix)) == 0)
            report_warning(builder->report, origin_or_bus(builder, "panel.device"),
                           "%s is %s, but the bus is %s; lcdmuxd --detect lists the devices",
                           bus->device, families[i].what, buses[bus->kind].name);
}

static void check_panel(struct builder *builder)
{
    const struct panel_settings *panel = &builder->values.config.panel;
    const struct bus_settings *bus = &panel->bus;
    const bool plate = bus->kind == BUS_I2C && bus->expander == EXPANDER_MCP23017;
    struct driver_error why;

    if (wiring_check(bus, &why) < 0)
        report_error(builder->report, origin_or_bus(builder, "panel.pins"), "%s", why.text);
    if (!panel_settings_check(panel, why.text, sizeof why.text))
        report_error(builder->report, origin_or_bus(builder, "panel.size"), "%s", why.text);
    if (bus->keypad && !plate && bus->kind != BUS_PARPORT && bus->kind != BUS_VIRTUAL)
        report_error(builder->report, origin_or_bus(builder, "panel.keypad"),
                     "only the Pi plate and the parallel port have a keypad; for buttons on GPIO "
                     "lines, set buttons in [keys]");
    if (bus->kind == BUS_I2C)
        check_address(builder, bus->address);
    check_device(builder, bus);
}

static void check_bus_is_chosen(struct builder *builder)
{
    static const char *const hardware[] = { "panel.device", "panel.address", "panel.wiring" };

    for (size_t i = 0; i < ARRAY_SIZE(hardware) && !builder_origin(builder, "panel.bus"); i++)
        if (builder_origin(builder, hardware[i]))
            report_warning(builder->report, origin_or_bus(builder, hardware[i]),
                           "has no effect on the virtual panel; set bus to i2c, gpio or parport");
}

static void check_buttons(struct builder *builder)
{
    const struct bus_settings *bus = &builder->values.config.panel.bus;
    const struct keypad_settings *keys = &builder->values.config.keys;

    if (bus->kind != BUS_GPIO || strcmp(bus->device, keys->gpio_device) != 0)
        return;
    for (size_t i = 0; i < keys->buttons.count; i++) {
        for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
            const struct pin *pin = &bus->map.pins[signal];

            if (pin->wired && pin->number == keys->buttons.bindings[i].code)
                report_error(builder->report, origin_or_bus(builder, "keys.buttons"),
                             "line %u is the panel's %s; a button needs a line of its own",
                             pin->number, signal_name(signal));
        }
    }
}

static void check_listeners(struct builder *builder)
{
    const struct config *config = &builder->values.config;
    const struct address_list *clients = &config->server.listen, *web = &config->web.listen;
    char text[ADDRESS_TEXT_SIZE];

    if (!clients->count)
        report_error(builder->report, origin_or_bus(builder, "server.listen"),
                     "no client could connect; expected HOST:PORT, [IPV6]:PORT or unix:PATH");
    for (size_t i = 0; i < web->count; i++)
        if (address_list_has(clients, &web->items[i]))
            report_error(builder->report, origin_or_bus(builder, "web.listen"),
                         "clients connect at %s; the web view needs an address of its own",
                         address_format(&web->items[i], text));
    if (!web->count && (config->web.keys || *config->web.hosts))
        report_warning(builder->report,
                       origin_or_bus(builder, config->web.keys ? "web.keys" : "web.hosts"),
                       "has no effect while there is no web view; set listen in [web]");
}

static void resolve_devices(struct builder *builder)
{
    struct config *config = &builder->values.config;
    struct bus_settings *bus = &config->panel.bus;
    int adapter;

    if (bus->kind == BUS_I2C && value_read_int(bus->device, &adapter)) /* as for i2cdetect */
        snprintf(bus->device, sizeof bus->device, "/dev/i2c-%d", adapter);
    if (!*bus->device)
        snprintf(bus->device, sizeof bus->device, "%s", buses[bus->kind].device);
    if (bus->kind == BUS_GPIO && !builder_origin(builder, "keys.gpio_device"))
        memcpy(config->keys.gpio_device, bus->device, sizeof bus->device);
}

static void convert_banner(struct banner *banner, const char *encoding)
{
    for (size_t i = 0; i < banner->count; i++)
        charset_convert(banner->rows[i], encoding);
}

void builder_finish(struct builder *builder)
{
    struct config *config = &builder->values.config;

    if (builder->values.wiring)
        apply_wiring(builder, builder->values.wiring);
    else
        assume_wiring(builder);
    if (builder->report->failed)
        return;
    resolve_devices(builder);
    convert_banner(&config->server.hello, config->encoding);
    convert_banner(&config->server.goodbye, config->encoding);

    check_bus_is_chosen(builder);
    check_panel(builder);
    check_buttons(builder);
    check_listeners(builder);
}
