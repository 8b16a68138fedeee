/*
 * An I2C port expander as a plain port of 8 or 16 pins. Every call here only queues its traffic on
 * the client; flushing that tells whether it worked.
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
    unsigned fast_port; /* the one that every put writes to */
    uint32_t levels;    /* as last put */
    uint32_t pulled_up; /* pins that are always inputs */
};

/* The levels of the pins, port A first. */
struct expander_sample {
    uint8_t ports[2];
};

/* `timed` are the pins whose changes must follow each other quickly and in order. */
void expander_init(struct expander *expander, struct i2c_client *client, enum expander_kind kind,
                   uint32_t timed, uint32_t pulled_up);

/* Makes the pins outputs at `levels`, from any state of the chip; no pin that is right glitches. */
void expander_set_up(struct expander *expander, uint32_t levels);

/* Leaves the pins alone, and the registers where other software expects them. */
void expander_leave(struct expander *expander);

/* One port write: expander_put_bytes() bytes on the wire. */
void expander_put(struct expander *expander, uint32_t levels);
size_t expander_put_bytes(const struct expander *expander);

/* Makes just these pins inputs. A PCF8574 has no directions: there, put the pins high instead. */
void expander_release(struct expander *expander, uint32_t inputs);

/* Reads the ports that have any of `pins`. */
void expander_get(struct expander *expander, uint32_t pins, struct expander_sample *sample);

/*
 * Reads a byte by which, after the flush, to tell that the chip needs setting up again. `witnesses`
 * are pins that are low now and that nothing else drives.
 */
void expander_get_vital_sign(struct expander *expander, uint8_t *sign);
bool expander_lost_power(const struct expander *expander, uint8_t sign, uint32_t witnesses);

static inline uint32_t expander_levels(struct expander_sample sample)
{
    return sample.ports[0] | (uint32_t)sample.ports[1] << 8;
}

#endif
