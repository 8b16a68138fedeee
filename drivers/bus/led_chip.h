/* The chip that drives the backlight of an I2C module, at a second address on the same adapter. */
#ifndef DRIVERS_BUS_LED_CHIP_H
#define DRIVERS_BUS_LED_CHIP_H

#include "common/color.h"
#include "drivers/bus/i2c_client.h"

enum led_chip_kind {
    LED_PCA9633,
    LED_SGM31323,
    LED_SN3193,
    LED_PLAIN, /* has nothing but a register for each colour */
};

enum { SN3193_42_MA = 0x00, SN3193_10_MA = 0x04 };

struct led_wiring {
    enum led_chip_kind kind;
    int address;
    uint8_t registers[COLOR_CHANNELS]; /* of red, green and blue; only the first for one colour */
    uint8_t current;                   /* SN3193: what the board's LEDs are rated for */
};

struct led_chip {
    const struct led_wiring *wiring; /* NULL while closed */
    struct i2c_client client;
};

/* Sets bus->backlight, which borrows `led`. -1 with the bus's error set on failure. */
int led_chip_open(struct led_chip *led, const struct led_wiring *wiring, const char *device,
                  struct bus *bus);

/* Accepts a closed one. The light stays as it is. */
void led_chip_close(struct led_chip *led);

#endif
