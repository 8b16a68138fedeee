#include "drivers/bus/i2c_transfer.h"

#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/bus/deadline.h"

enum { ASSUMED_HZ = 400000, FASTEST_HZ = 1000000 };

/* A longer message goes alone, so that a refusal of it can only mean its length. */
enum { LONGEST_COMBINED = 32 };

/*
 * How SMBus can write a run of bytes, the first of which is sent as the command. SMBus Block Write
 * is left out: it sends a length byte, which an expander would put on its pins.
 */
static const struct smbus_write {
    unsigned long function;
    uint32_t size;
    size_t shortest, longest;
} smbus_writes[] = {
    { I2C_FUNC_SMBUS_WRITE_I2C_BLOCK, I2C_SMBUS_I2C_BLOCK_DATA, 3, 1 + I2C_SMBUS_BLOCK_MAX },
    { I2C_FUNC_SMBUS_WRITE_WORD_DATA, I2C_SMBUS_WORD_DATA, 3, 3 },
    { I2C_FUNC_SMBUS_WRITE_BYTE_DATA, I2C_SMBUS_BYTE_DATA, 2, 2 },
    { I2C_FUNC_SMBUS_WRITE_BYTE, I2C_SMBUS_BYTE, 1, 1 },
};

void i2c_client_set_clock(struct i2c_client *client, uint32_t hz)
{
    client->clock_known = hz > 0;
    client->clock_ns = MAX(NS_PER_S / (hz > 0 ? hz : ASSUMED_HZ), 1);
}

static int explain_failure(struct i2c_client *client)
{
    struct driver_error *error = client->error;

    client->unanswered = false;
    switch (errno) {
    case ENXIO:
    case ENODEV:
    case EREMOTEIO:
    case EIO:
        client->unanswered = true;
        return error_set(error,
                         "no answer at address 0x%02x on %s; check power and wiring, and find "
                         "the address with 'lcdmuxd --detect'",
                         client->address, client->device);
    case EBUSY:
    case ETIMEDOUT:
    case EAGAIN:
        return error_set(error,
                         "the bus on %s is stuck or contested; check SDA and SCL for a short "
                         "or a missing pull-up",
                         client->device);
    default:
        return error_set(error, "a transfer to address 0x%02x on %s failed: %s", client->address,
                         client->device, strerror(errno));
    }
}

static bool refused(void)
{
    return errno == EOPNOTSUPP || errno == EINVAL;
}

static void count_call(struct i2c_client *client, size_t messages, size_t bytes)
{
    client->counters->calls++;
    client->counters->bus_ns +=
        (uint64_t)client->clock_ns *
        (messages * I2C_ADDRESS_CLOCKS + bytes * I2C_BYTE_CLOCKS + I2C_STOP_CLOCKS);
}

static int smbus(const struct i2c_client *client, uint8_t direction, uint8_t command, uint32_t size,
                 union i2c_smbus_data *data)
{
    struct i2c_smbus_ioctl_data call = { direction, command, size, data };

    return ioctl(client->fd, I2C_SMBUS, &call);
}

static const struct smbus_write *smbus_method(const struct i2c_client *client, size_t count)
{
    const struct smbus_write *method = smbus_writes;

    while (method->shortest > count || !(client->functions & method->function))
        method++;
    return method;
}

size_t i2c_client_longest_smbus_write(const struct i2c_client *client)
{
    return smbus_method(client, SIZE_MAX)->longest;
}

/* Writes as many of the bytes as one call can, and returns how many. */
static ssize_t write_smbus(const struct i2c_client *client, const uint8_t *bytes, size_t count)
{
    const struct smbus_write *method = smbus_method(client, count);
    union i2c_smbus_data data = { 0 };

    count = MIN(count, method->longest);
    if (method->size == I2C_SMBUS_I2C_BLOCK_DATA) {
        data.block[0] = (uint8_t)(count - 1);
        memcpy(&data.block[1], &bytes[1], count - 1);
    } else if (method->size == I2C_SMBUS_WORD_DATA) {
        data.word = (uint16_t)(bytes[1] | bytes[2] << 8);
    } else if (method->size == I2C_SMBUS_BYTE_DATA) {
        data.byte = bytes[1];
    }
    return smbus(client, I2C_SMBUS_WRITE, bytes[0], method->size, &data) < 0 ? -1 : (ssize_t)count;
}

static ssize_t write_piece(struct i2c_client *client, const uint8_t *bytes, size_t count)
{
    uint64_t start_ns = deadline_now_ns();
    ssize_t sent = client->functions & I2C_FUNC_I2C ? write(client->fd, bytes, count)
                                                    : write_smbus(client, bytes, count);

    if (sent == 0)
        errno = EIO;
    if (sent <= 0)
        return -1;
    /* A call cannot return before its bytes are sent, so a quick one proves a faster clock. */
    if (!client->clock_known &&
        deadline_now_ns() - start_ns < (uint64_t)sent * (I2C_BYTE_CLOCKS - 1) * client->clock_ns)
        i2c_client_set_clock(client, FASTEST_HZ);
    count_call(client, 1, (size_t)sent);
    return sent;
}

/* Limits tend to be powers of two. */
bool i2c_client_shorten(struct i2c_client *client, size_t refused_length)
{
    if (refused_length <= 1U + client->has_registers)
        return false;
    client->max_message_bytes = 1;
    while (2 * client->max_message_bytes < refused_length)
        client->max_message_bytes *= 2;
    return true;
}

static int write_message(struct i2c_client *client, const struct i2c_msg *message)
{
    uint8_t reg = message->buf[0];
    size_t done = 0; /* not counting the register */

    do {
        /* Each piece starts with the register number, in place of the last byte already sent. */
        if (client->has_registers)
            message->buf[done] = (uint8_t)(reg ^ (client->alternating && done % 2));

        size_t length = MIN(message->len - done, client->max_message_bytes);
        ssize_t sent = write_piece(client, &message->buf[done], length);

        if (sent > 0)
            done += (size_t)sent - client->has_registers;
        else if (!refused() || !i2c_client_shorten(client, length))
            return -1;
    } while (done + client->has_registers < message->len);
    return 0;
}

int i2c_client_write_whole(struct i2c_client *client, const uint8_t *bytes, size_t count)
{
    if (write_piece(client, bytes, count) > 0)
        return 1;
    if (refused() && i2c_client_shorten(client, count))
        return 0;
    return explain_failure(client);
}

static int read_message(struct i2c_client *client, const struct i2c_msg *message)
{
    union i2c_smbus_data data = { 0 };

    if (client->functions & I2C_FUNC_I2C) {
        if (read(client->fd, &data.byte, 1) != 1)
            return -1;
    } else if (smbus(client, I2C_SMBUS_READ, 0, I2C_SMBUS_BYTE, &data) < 0) {
        return -1;
    }
    message->buf[0] = data.byte;
    count_call(client, 1, 1);
    return 0;
}

static bool starts_with_write_read(const struct i2c_client *client, const struct i2c_msg *messages,
                                   size_t count)
{
    return count >= 2 && !(messages[0].flags & I2C_M_RD) && messages[1].flags & I2C_M_RD &&
           messages[0].len <= MIN(client->max_message_bytes, LONGEST_COMBINED);
}

/* Returns 2, the number of messages sent; or 0 if the adapter does not combine them; or -1. */
static ssize_t write_then_read(struct i2c_client *client, struct i2c_msg messages[2])
{
    struct i2c_rdwr_ioctl_data call = { messages, 2 };
    const int sent = ioctl(client->fd, I2C_RDWR, &call);

    if (sent < 0 && refused()) {
        client->combines = false;
        return 0;
    }
    if (sent != 2) {
        if (sent >= 0)
            errno = EIO;
        return -1;
    }
    count_call(client, 2, (size_t)messages[0].len + messages[1].len);
    return 2;
}

/* Sends from the start of `messages`, and returns how many were sent, or -1. */
static ssize_t send_some(struct i2c_client *client, struct i2c_msg *messages, size_t count)
{
    if (client->combines && starts_with_write_read(client, messages, count))
        return write_then_read(client, messages);

    const int result = messages->flags & I2C_M_RD ? read_message(client, messages)
                                                  : write_message(client, messages);

    return result < 0 ? -1 : 1;
}

/* After a failure nothing more is sent: the panel may have taken any part of it. */
static void send_queue(struct i2c_client *client)
{
    for (size_t done = 0; done < client->message_count && !client->failed;) {
        ssize_t sent = send_some(client, &client->messages[done], client->message_count - done);

        if (sent < 0) {
            explain_failure(client);
            client->failed = true;
        } else {
            done += (size_t)sent;
        }
    }
    client->message_count = 0;
    client->byte_count = 0;
    client->streaming = false;
}

int i2c_client_flush(struct i2c_client *client)
{
    send_queue(client);

    bool failed = client->failed;

    client->failed = false;
    return failed ? -1 : 0;
}

static void make_room(struct i2c_client *client, size_t messages, size_t bytes)
{
    if (client->message_count + messages > ARRAY_SIZE(client->messages) ||
        client->byte_count + bytes > sizeof client->bytes)
        send_queue(client);
}

static void append(struct i2c_client *client, uint8_t byte)
{
    client->bytes[client->byte_count++] = byte;
    client->messages[client->message_count - 1].len++;
}

static void begin_write(struct i2c_client *client, int reg)
{
    client->messages[client->message_count++] =
        (struct i2c_msg){ .addr = client->address, .buf = &client->bytes[client->byte_count] };
    if (reg != I2C_NO_REGISTER)
        append(client, (uint8_t)reg);
}

void i2c_client_queue_append(struct i2c_client *client, int reg, const uint8_t *bytes, size_t count)
{
    make_room(client, 1, 1 + count);
    if (!client->streaming ||
        (client->has_registers && client->messages[client->message_count - 1].buf[0] != reg))
        begin_write(client, reg);
    for (size_t i = 0; i < count; i++)
        append(client, bytes[i]);
    client->streaming = true;
}

void i2c_client_queue_write(struct i2c_client *client, int reg, uint8_t value)
{
    make_room(client, 1, 2);
    begin_write(client, reg);
    append(client, value);
    client->streaming = false;
}

void i2c_client_queue_read(struct i2c_client *client, int reg, uint8_t *byte)
{
    make_room(client, 2, 1);
    if (reg != I2C_NO_REGISTER)
        begin_write(client, reg);
    *byte = 0;
    client->streaming = false;
    client->messages[client->message_count++] =
        (struct i2c_msg){ .addr = client->address, .flags = I2C_M_RD, .len = 1, .buf = byte };
}
