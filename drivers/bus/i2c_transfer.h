/*
 * One chip on one I2C adapter. Writes and reads are queued, and then sent. An on-chip adapter
 * refuses a transfer that is too long or too complex before any of it is sent, so its limits are
 * found by trying. Any other gets only short transfers.
 *
 * The only messages that share a transfer are a write and the read after it, since that is the
 * only chain in wide use. A Pi 1 to 4 refuses a read in the middle of a chain with a kernel
 * warning, and carries on past a missing acknowledge.
 */
#ifndef DRIVERS_BUS_I2C_TRANSFER_H
#define DRIVERS_BUS_I2C_TRANSFER_H

#include <linux/i2c-dev.h>
#include <linux/i2c.h>

#include "drivers/bus/bus.h"

enum { I2C_NO_REGISTER = -1 };
enum { I2C_ADDRESS_CLOCKS = 10, I2C_BYTE_CLOCKS = 9, I2C_STOP_CLOCKS = 1 };

/* A whole frame at 1 MHz; at 10 kHz, still within the second that adapters allow a transfer. */
enum { I2C_QUEUE_BYTES = 1024 };

struct i2c_client {
    struct bus_counters *counters;
    struct driver_error *error;
    char device[DEVICE_NAME_SIZE];
    char sysfs[64]; /* the adapter's folder */
    bool on_chip;
    int fd;
    uint16_t address;
    unsigned long functions;
    bool combines; /* a write and the read after it go in one transfer */
    size_t max_message_bytes;
    uint32_t clock_ns;
    bool clock_known;

    /* Set by the caller, so that a message can be split and continued. */
    bool has_registers; /* its first byte names a register */
    bool alternating;   /* its bytes go to that register and its neighbour in turn */

    struct i2c_msg messages[I2C_RDWR_IOCTL_MAX_MSGS];
    size_t message_count;
    uint8_t bytes[I2C_QUEUE_BYTES];
    size_t byte_count;
    bool streaming;  /* the last message may be continued */
    bool failed;     /* since the last flush */
    bool unanswered; /* the last failure was a missing acknowledge */
};

/* Overrides what the kernel says. An unknown clock, 0, counts as 400 kHz until it proves faster. */
void i2c_client_set_clock(struct i2c_client *client, uint32_t hz);

/* The most bytes that one SMBus call of this adapter can write. */
size_t i2c_client_longest_smbus_write(const struct i2c_client *client);

/* Lowers max_message_bytes below a length that failed. False if there is nothing shorter to try. */
bool i2c_client_shorten(struct i2c_client *client, size_t refused_length);

/*
 * Sends at once a message of at most max_message_bytes that must not be split. Returns 1, or 0 if
 * the adapter refused it and that limit is now lower, or -1 with the error set.
 */
int i2c_client_write_whole(struct i2c_client *client, const uint8_t *bytes, size_t count);

/* A message of its own. */
void i2c_client_queue_write(struct i2c_client *client, int reg, uint8_t value);

/* Continues the last message if that was put to the same register. */
void i2c_client_queue_append(struct i2c_client *client, int reg, const uint8_t *bytes,
                             size_t count);

/* *byte is filled in by the next flush at the latest. */
void i2c_client_queue_read(struct i2c_client *client, int reg, uint8_t *byte);

/* -1 with the error set if anything since the last flush has failed. */
int i2c_client_flush(struct i2c_client *client);

#endif
