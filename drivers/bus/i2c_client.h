/* Opening an I2C adapter, finding out what kind it is, and claiming an address on it. */
#ifndef DRIVERS_BUS_I2C_CLIENT_H
#define DRIVERS_BUS_I2C_CLIENT_H

#include "drivers/bus/i2c_transfer.h"

enum { COMMON_ADDRESS = 0x27, COMMON_ADDRESS_A = 0x3F }; /* of a backpack with no pad bridged */

/* None of these causes traffic. Each returns -1 with the error set on failure. */
int i2c_client_open(struct i2c_client *client, const char *device, struct bus_counters *counters,
                    struct driver_error *error);
int i2c_client_open_for_bus(struct i2c_client *client, const char *device, struct bus *bus);
int i2c_client_select(struct i2c_client *client, int address);

/*
 * Selects an address in order to write to it, and keeps other lcdmux programs off it until any
 * descriptor that this process has of the adapter is closed. -1 with the error set on failure.
 */
int i2c_client_claim(struct i2c_client *client, int address);

/* Whether another process has claimed the address, and if so which. */
enum { I2C_HOLDER_SIZE = 64 };
bool i2c_client_find_holder(const struct i2c_client *client, int address,
                            char holder[I2C_HOLDER_SIZE]);

/* Selects the address and reads a byte. Not for 0x3c to 0x3e, where a read can hang a module. */
bool i2c_client_answers_read(struct i2c_client *client, int address);

/* Whether the adapter belongs to a video output, as far as /sys tells. */
bool i2c_client_on_display_bus(const struct i2c_client *client);

/* Whether what answers at this address would be a monitor. May select another address. */
bool i2c_client_is_monitor(struct i2c_client *client, int address);

void i2c_client_close(struct i2c_client *client);

#endif
