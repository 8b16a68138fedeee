#include "daemon/config/finish.h"

#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/config/charset.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "drivers/hd44780/controller.h"
#include "drivers/hd44780/geometry.h"
#include "drivers/keys/input_code.h"
#include "drivers/libraries.h"

/* Where to report a fault in this key: its own line, or else the line that set the bus. */
static struct origin origin_for_error(const struct config_builder *builder, const char *name)
{
    const struct origin *origin = builder_origin(builder, name);

    if (!origin)
        origin = builder_origin(builder, "panel.bus");
    return origin ? *origin : (struct origin){ .key = name };
}

/* A named wiring supplies a key that is not set. Given by a flag, it overrides the file. */
static bool wiring_decides(const struct config_builder *builder, const char *name)
{
    const struct origin *origin = builder_origin(builder, name);
    const struct origin *wiring = builder_origin(builder, "panel.wiring");

    return !origin || (origin->file && wiring && !wiring->file);
}

static void apply_wiring(struct config_builder *builder, const struct wiring *wiring)
{
    struct panel_settings *panel = &builder->config.panel;
    struct bus_settings *bus = &panel->bus;
    const struct origin origin = origin_for_error(builder, "panel.wiring");
    char pins[PIN_MAP_TEXT_SIZE];
    char named_pins[PIN_MAP_TEXT_SIZE];
    const struct pin_map map = wiring_map(wiring);

    if (bus_type_takes(wiring_bus(wiring), "expander") && wiring_decides(builder, "panel.expander"))
        bus->expander = wiring->expander;
    if (bus_type_takes(wiring_bus(wiring), "address") && !builder_origin(builder, "panel.address"))
        bus->address = wiring->address;
    if (!bus->baud)
        bus->baud = wiring->baud;
    if (wiring->keys && !builder_origin(builder, "keys.panel_keys"))
        builder_set(builder, "keys.panel_keys", wiring->keys, origin);
    if (wiring->controller != CONTROLLER_HD44780 && wiring_decides(builder, "panel.controller"))
        panel->controller = wiring->controller;
    if (wiring->columns && !builder_origin(builder, "panel.size")) {
        panel->columns = wiring->columns;
        panel->rows = wiring->rows;
    }
    if (wiring->contrast && !builder_origin(builder, "panel.contrast"))
        panel->contrast = wiring->contrast;
    if (wiring_decides(builder, "panel.pins"))
        builder_set(builder, "panel.pins", wiring->pins ? wiring->pins : "", origin);
    if (wiring->pins) /* it is only a name for the keys that were set above */
        bus->wiring = NULL;

    pin_map_format(&bus->map, pins);
    pin_map_format(&map, named_pins);
    if (*pins && !wiring->pins) {
        report_error(builder->report, origin_for_error(builder, "panel.pins"),
                     "the %s has no pins to set; remove this key", wiring->name);
    } else if (strcmp(pins, named_pins) != 0) {
        if (origin_for_error(builder, "panel.pins").file)
            report_warning(builder->report, origin,
                           "pins is set too and wins; keep one of the two");
    } else if (!bus->type->simulated && bus->type != wiring_bus(wiring)) {
        report_error(builder->report, origin, "%s is a wiring for bus = %s, not %s", wiring->name,
                     wiring_bus(wiring)->name, bus->type->name);
    }
}

/* Only a wiring that is marked safe_to_guess is used by default. */
static void assume_wiring(struct config_builder *builder)
{
    struct bus_settings *bus = &builder->config.panel.bus;
    const struct wiring *wiring = wiring_default(bus);
    const bool takes_pins = bus_type_takes(bus->type, "pins");
    struct driver_error names = { .text = "" };

    if (!wiring)
        return;
    if (bus_type_takes(bus->type, "address") && !builder_origin(builder, "panel.address"))
        bus->address = wiring->address;
    if (takes_pins && builder_origin(builder, "panel.pins"))
        return;
    if (wiring->safe_to_guess) {
        bus->map = wiring_map(wiring);
        return;
    }
    for (size_t i = 0; wiring_at(i); i++)
        if (wiring_fits(wiring_at(i), bus))
            error_append(&names, "%s %s", *names.text ? "," : "", wiring_at(i)->name);
    report_error(builder->report, origin_for_error(builder, "panel.pins"),
                 "how is the panel wired? Expected %swiring with one of%s",
                 takes_pins ? "pins, or " : "", names.text);
}

/* What kind of device `path` is, if it is not for this bus; else NULL. */
static const char *foreign_device(const char *path, const struct bus_type *own)
{
    for (size_t i = 0; bus_type_at(i); i++) {
        const struct bus_type *type = bus_type_at(i);

        if (type->device_prefix && strstr(path, type->device_prefix) == path)
            return type == own ? NULL : type->device_noun;
    }
    return strstr(path, "/dev/lp") == path ? "a printer" : NULL;
}

/* Such a device is left over from another bus, as /dev/ttyS0 is in LCDd's stock file. */
static void check_device(struct config_builder *builder, const struct bus_settings *bus)
{
    const char *noun = foreign_device(bus->device, bus->type);

    if (noun && !bus->type->simulated)
        report_warning(builder->report, origin_for_error(builder, "panel.device"),
                       "%s is %s, but the bus is %s; lcdmuxd --detect lists the devices",
                       bus->device, noun, bus->type->name);
}

static void check_controller(struct config_builder *builder)
{
    const struct panel_settings *panel = &builder->config.panel;

    if (!panel->bus.wiring && wiring_of_controller(panel->bus.type, panel->controller))
        report_error(builder->report, origin_for_error(builder, "panel.controller"),
                     "this controller is on the bus itself, but wiring names a backpack; remove "
                     "one of the two");
    if (controller_needs_supply(panel->controller) && panel->supply == SUPPLY_UNKNOWN)
        report_error(
            builder->report,
            origin_for_error(builder, builder_origin(builder, "panel.controller")
                                          ? "panel.controller"
                                          : "panel.wiring"),
            "set supply to the module's voltage, 3.3 or 5; a wrong guess could harm the glass");
}

static void check_panel(struct config_builder *builder)
{
    const struct panel_settings *panel = &builder->config.panel;
    const struct bus_settings *bus = &panel->bus;
    struct driver_error why;
    const char *key = bus_check(bus, &why);

    if (key)
        report_error(builder->report, origin_for_error(builder, key), "%s", why.text);
    if (!panel_settings_check(panel, why.text, sizeof why.text))
        report_error(builder->report, origin_for_error(builder, "panel.size"), "%s", why.text);
    key = bus->type->warn ? bus->type->warn(bus, &why) : NULL;
    if (key)
        report_warning(builder->report, origin_for_error(builder, key), "%s", why.text);
    check_device(builder, bus);
}

static void check_bus_is_chosen(struct config_builder *builder)
{
    static const char *const hardware[] = { "panel.device", "panel.address", "panel.wiring" };
    struct driver_error names = { .text = "" };

    if (builder_origin(builder, "panel.bus"))
        return;
    for (size_t i = 0; bus_type_at(i); i++) {
        const struct bus_type *type = bus_type_at(i);
        const char *separator = bus_type_at(i + 1) ? ", " : " or ";

        if (!type->simulated)
            error_append(&names, "%s%s", *names.text ? separator : "", type->name);
    }
    for (size_t i = 0; i < ARRAY_SIZE(hardware); i++)
        if (builder_origin(builder, hardware[i]))
            report_warning(builder->report, origin_for_error(builder, hardware[i]),
                           "has no effect on the virtual panel; set bus to %s", names.text);
}

static void check_buttons(struct config_builder *builder)
{
    const struct bus_settings *bus = &builder->config.panel.bus;
    const struct keypad_settings *keys = &builder->config.keys;

    if (bus->type->device_class != DEVICE_CLASS_GPIO || strcmp(bus->device, keys->gpio_device) != 0)
        return;
    for (size_t i = 0; i < keys->buttons.count; i++) {
        for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
            const struct pin *pin = &bus->map.pins[signal];

            if (pin->wired && pin->number == keys->buttons.bindings[i].code)
                report_error(builder->report, origin_for_error(builder, "keys.buttons"),
                             "line %u is the panel's %s; a button needs a line of its own",
                             pin->number, signal_name(signal));
        }
    }
}

static bool keymap_has_name(const struct keymap *map, const char *name)
{
    for (size_t i = 0; i < map->count; i++)
        if (strcmp(map->bindings[i].name, name) == 0)
            return true;
    return false;
}

static bool is_physical_key(const struct config *config, const char *name)
{
    const struct keypad_settings *keys = &config->keys;

    for (size_t i = 0; keys->inputs.count && input_key_at(keys, i); i++)
        if (strcmp(input_key_at(keys, i)->name, name) == 0)
            return true;
    return keymap_has_name(&keys->buttons, name) ||
           (config->panel.bus.keypad && keymap_has_name(&keys->panel_keys, name));
}

static void check_long_presses(struct config_builder *builder)
{
    const struct long_presses *list = &builder->config.keys.long_presses;

    for (size_t i = 0; i < list->count; i++)
        if (!is_physical_key(&builder->config, list->items[i].key))
            report_warning(
                builder->report, origin_for_error(builder, "keys.long_press"),
                "no button, keypad or input device has a key named \"%s\"; letter case counts",
                list->items[i].key);
}

static void check_listen_addresses(struct config_builder *builder)
{
    const struct config *config = &builder->config;
    const struct address_list *clients = &config->server.listen, *web = &config->web.listen;
    char text[ADDRESS_TEXT_SIZE];

    if (!clients->count)
        report_error(builder->report, origin_for_error(builder, "server.listen"),
                     "no client could connect; expected HOST:PORT, [IPV6]:PORT or unix:PATH");
    for (size_t i = 0; i < web->count; i++)
        if (address_list_has(clients, &web->items[i]))
            report_error(builder->report, origin_for_error(builder, "web.listen"),
                         "clients connect at %s; the web view needs an address of its own",
                         address_format(&web->items[i], text));
    if (!web->count && (config->web.keys || *config->web.hosts))
        report_warning(builder->report,
                       origin_for_error(builder, config->web.keys ? "web.keys" : "web.hosts"),
                       "has no effect while there is no web view; set listen in [web]");
}

static void resolve_devices(struct config_builder *builder)
{
    struct config *config = &builder->config;
    struct bus_settings *bus = &config->panel.bus;
    int adapter;

    if (bus->type->numbered_devices && value_read_int(bus->device, &adapter)) /* as for i2cdetect */
        snprintf(bus->device, sizeof bus->device, "%s%d", bus->type->device_prefix, adapter);
    if (!*bus->device && bus->type->default_device)
        snprintf(bus->device, sizeof bus->device, "%s", bus->type->default_device);
    if (bus->type->device_class == DEVICE_CLASS_GPIO &&
        !builder_origin(builder, "keys.gpio_device"))
        memcpy(config->keys.gpio_device, bus->device, sizeof bus->device);
}

void finish_config(struct config_builder *builder)
{
    struct panel_settings *panel = &builder->config.panel;

    if (panel->bus.type->default_contrast && !builder_origin(builder, "panel.contrast"))
        panel->contrast = panel->bus.type->default_contrast;
    if (!panel->bus.wiring)
        panel->bus.wiring = wiring_of_controller(panel->bus.type, panel->controller);
    if (panel->bus.wiring)
        apply_wiring(builder, panel->bus.wiring);
    else
        assume_wiring(builder);
    if (builder->report->failed)
        return;
    if (!builder_origin(builder, "panel.rom"))
        panel->rom = controller_usual_rom(panel->controller);
    resolve_devices(builder);
    charset_convert_values(builder);

    check_bus_is_chosen(builder);
    check_controller(builder);
    check_panel(builder);
    check_buttons(builder);
    check_long_presses(builder);
    check_listen_addresses(builder);
}

static void check_library(struct config_builder *builder, const char *name, enum device_class class)
{
    struct driver_error why;

    if (libraries_check(class, &why) < 0)
        report_error(builder->report, origin_for_error(builder, name), "%s", why.text);
}

void finish_check_libraries(struct config_builder *builder)
{
    const struct config *config = &builder->config;

    check_library(builder, "panel.bus", config->panel.bus.type->device_class);
    if (config->keys.buttons.count)
        check_library(builder, "keys.buttons", DEVICE_CLASS_GPIO);
    if (config->keys.inputs.count)
        check_library(builder, "keys.input_device", DEVICE_CLASS_INPUT);
}
