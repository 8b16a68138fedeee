#include "drivers/bus/bus.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/prctl.h>

#include "common/macros.h"
#include "drivers/bus/pins.h"

static const struct bus_type *const types[] = {
    &bus_type_virtual, &bus_type_i2c,    &bus_type_gpio,
    &bus_type_parport, &bus_type_serial, &bus_type_lcd2usb,
};

const struct bus_type *bus_type_at(size_t index)
{
    return index < ARRAY_SIZE(types) ? types[index] : NULL;
}

bool bus_type_takes(const struct bus_type *type, const char *key)
{
    for (const char *word = type->keys; *word; word += strspn(word, " ")) {
        const size_t length = strcspn(word, " ");

        if (length == strlen(key) && strncmp(word, key, length) == 0)
            return true;
        word += length;
    }
    return false;
}

const char *bus_refuse_keypad(struct driver_error *error)
{
    error_set(error, "this wiring has no keypad; for buttons on GPIO "
                     "lines, set buttons in [keys]");
    return "panel.keypad";
}

const char *bus_check(const struct bus_settings *settings, struct driver_error *error)
{
    const struct bus_type *type = settings->type;
    const char *key = type->check ? type->check(settings, error) : NULL;

    if (!key && settings->keypad && !bus_type_takes(type, "keypad"))
        return bus_refuse_keypad(error);
    return key;
}

const struct wiring *wiring_at(size_t index)
{
    for (size_t i = 0; i < ARRAY_SIZE(types); i++)
        for (const struct wiring *wiring = types[i]->wirings; wiring && wiring->name; wiring++)
            if (index-- == 0)
                return wiring;
    return NULL;
}

const struct bus_type *wiring_bus(const struct wiring *wiring)
{
    for (size_t i = 0; i < ARRAY_SIZE(types); i++)
        for (const struct wiring *own = types[i]->wirings; own && own->name; own++)
            if (own == wiring)
                return types[i];
    abort();
}

const struct wiring *wiring_find(const char *name)
{
    for (size_t i = 0; wiring_at(i); i++) {
        const struct wiring *wiring = wiring_at(i);

        if (strcasecmp(wiring->name, name) == 0)
            return wiring;
    }
    return NULL;
}

bool wiring_fits(const struct wiring *wiring, const struct bus_settings *settings)
{
    const struct bus_type *type = settings->type;

    return type->simulated ||
           (wiring_bus(wiring) == type &&
            (!bus_type_takes(type, "expander") || wiring->expander == settings->expander));
}

const struct wiring *wiring_next(const struct bus_settings *settings, const struct wiring *last)
{
    for (const struct wiring *wiring = last ? last + 1 : settings->type->wirings;
         wiring && wiring->name; wiring++)
        if (wiring_fits(wiring, settings))
            return wiring;
    return NULL;
}

const struct wiring *wiring_default(const struct bus_settings *settings)
{
    for (size_t i = 0; wiring_at(i); i++) {
        const struct wiring *wiring = wiring_at(i);

        if (wiring_fits(wiring, settings))
            return wiring;
    }
    return NULL;
}

const struct wiring *wiring_of_controller(const struct bus_type *type, enum controller_kind kind)
{
    for (const struct wiring *wiring = type->wirings; wiring && wiring->name; wiring++)
        if (wiring->controller == kind && kind != CONTROLLER_HD44780)
            return wiring;
    return NULL;
}

struct pin_map wiring_map(const struct wiring *wiring)
{
    struct pin_map map = { 0 };
    struct driver_error unused;

    if (wiring->pins)
        pin_map_parse(&map, wiring->pins, &unused);
    return map;
}

struct bus *bus_open(const struct panel_settings *settings, uint32_t settle_us, bool lit,
                     struct driver_error *error)
{
    const struct bus_type *type = settings->bus.type;
    struct bus *bus = calloc(1, type->size);

    if (!bus) {
        error_set(error, "out of memory");
        return NULL;
    }
    /* By default the kernel may add 50 us to each of this thread's sleeps. */
    prctl(PR_SET_TIMERSLACK, 1UL);
    bus->broker = settings->broker;
    if (type->open(bus, settings, settle_us, lit) < 0) {
        *error = bus->error;
        free(bus);
        return NULL;
    }
    return bus;
}

void bus_close(struct bus *bus)
{
    if (!bus)
        return;
    bus->ops->close(bus);
    free(bus);
}
