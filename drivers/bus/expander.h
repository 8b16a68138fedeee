/*
 * An I2C port expander as a plain port of 8 or 16 pins. Every call here only queues its traffic on
 * the I2C client; flushing that tells whether it worked.
 */
#ifndef DRIVERS_BUS_EXPANDER_H
#define DRIVERS_BUS_EXPANDER_H

#include "drivers/bus/i2c_client.h"

/* The Pi plate has its buttons on A0 to A4 of an MCP23017. */
enum { PLATE_BUTTON_PINS = 0x1F };

struct expander_layout;

struct expander {
    struct i2c_client *client;
    const struct expander_layout *layout;
    unsigned fast_port; /* the port that every expander_put() writes */
    uint32_t levels;    /* as last put */
    uint32_t pulled_up; /* pins that are always inputs */
};

/* The levels of the pins, port A first. */
struct expander_sample {
    uint8_t ports[2];
};

/* `panel_pins` are the pins whose changes must follow each other quickly and in order. */
void expander_init(struct expander *expander, struct i2c_client *client, enum expander_kind kind,
                   uint32_t panel_pins, uint32_t pulled_up);

/* Makes the pins outputs at `levels`, from any state of the chip; a pin already at its level stays
 * there. */
void expander_set_up(struct expander *expander, uint32_t levels);

/* Restores the register layout that other software expects. The pins do not change. */
void expander_restore(struct expander *expander);

/* One port write: expander_put_bytes() bytes on the wire. */
void expander_put(struct expander *expander, uint32_t levels);
size_t expander_put_bytes(const struct expander *expander);

/* Makes just these pins inputs. A PCF8574 has no directions: there, put the pins high instead. */
void expander_set_inputs(struct expander *expander, uint32_t inputs);

/* Reads the ports that have any of `pins`. */
void expander_get(struct expander *expander, uint32_t pins, struct expander_sample *sample);

/*
 * Reads a byte that shows, after the flush, whether the chip has lost power and so its set-up.
 * `low_pins` are outputs that are low now and that nothing else drives.
 */
void expander_get_power_status(struct expander *expander, uint8_t *status);
bool expander_lost_power(const struct expander *expander, uint8_t status, uint32_t low_pins);

static inline uint32_t expander_levels(struct expander_sample sample)
{
    return sample.ports[0] | (uint32_t)sample.ports[1] << 8;
}

#endif
