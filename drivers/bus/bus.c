#include "drivers/bus/bus.h"

#include <stdlib.h>
#include <sys/prctl.h>

#include "drivers/bus/backend.h"

static const struct bus_backend *const backends[] = {
    [BUS_VIRTUAL] = &virtual_backend,
    [BUS_I2C] = &i2c_backend,
    [BUS_GPIO] = &gpio_backend,
    [BUS_PARPORT] = &parport_backend,
};

struct bus *bus_open(const struct panel_settings *settings, uint32_t settle_us, bool lit,
                     struct driver_error *error)
{
    const struct bus_backend *backend = backends[settings->bus.kind];
    struct bus *bus = calloc(1, backend->size);

    if (!bus) {
        error_set(error, "out of memory");
        return NULL;
    }
    /* By default the kernel may add 50 us to each of this thread's sleeps. */
    prctl(PR_SET_TIMERSLACK, 1UL);
    bus->eight_bit = settings->bus.map.pins[SIGNAL_D0].wired;
    if (backend->open(bus, settings, settle_us, lit) < 0) {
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
