/*
 * The parts of the I2C bus. A backpack is a port expander on the panel's pins. A module has a
 * controller with an I2C port of its own, and is what a wiring without pins means.
 */
#ifndef DRIVERS_BUS_I2C_H
#define DRIVERS_BUS_I2C_H

#include "drivers/bus/expander.h"
#include "drivers/bus/led_chip.h"

struct i2c_backpack {
    struct bus bus;
    struct bus_ops ops;
    struct i2c_client client;
    struct expander expander;
    struct pin_map map;
    uint32_t data_pins;
    uint32_t settle_us;  /* of a short write */
    unsigned signals;    /* as last queued */
    uint64_t pending_ns; /* settling time that must pass before the next pulse */
    uint64_t ready_ns;   /* when the next transfer may begin */
    bool just_set_up;    /* only one_pulse writes have followed the set-up */
};

struct i2c_module {
    struct bus bus;
    struct i2c_client client;
    struct led_chip led; /* only if its wiring's details, a struct led_wiring, are set */
    uint32_t settle_us;  /* of a short write */
    uint64_t ready_ns;   /* when the next transfer may begin */
};

/* As a bus type's open() and detect(). */
int i2c_backpack_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us,
                      bool lit);
int i2c_module_open(struct bus *bus, const struct panel_settings *settings, uint32_t settle_us);
void i2c_detect(struct detection *detection);

#endif
