/* /dev/i2c-N, on an adapter with the quirks that the knobs give it. */
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/deadline.h"
#include "tests/fake/device.h"

enum { LONGEST_MESSAGE = 8192 };
enum { CP2112_BYTES = 61, MCP2221_BYTES = 60, MCP2221_PATIENCE_NS = 2 * NS_PER_MS };

static void spend_clocks(struct file *file, int64_t clocks)
{
    int64_t ns = clocks * NS_PER_S / file->board->knobs.clock_hz;

    file->now_ns += (uint64_t)ns;
    file->board->knobs.bus_ns += ns;
}

/* Pins are sampled as a byte begins, and change at its acknowledge. False if that is missing. */
static bool send_message(struct file *file, const struct i2c_msg *message)
{
    struct board *board = file->board;
    struct knobs *knobs = &board->knobs;

    spend_clocks(file, 1 + 9);
    if (knobs->monitor && (message->addr == 0x3A || message->addr == 0x50)) {
        knobs->harmful += !(message->flags & I2C_M_RD) && message->len;
        if (message->flags & I2C_M_RD)
            memset(message->buf, 0, message->len);
        return true;
    }
    if (board->bus != BOARD_I2C || knobs->unplugged ||
        (message->addr != knobs->address && message->addr != knobs->led_address))
        return false;
    knobs->harmful += knobs->own_port && message->flags & I2C_M_RD; /* it can hang the module */
    for (size_t i = 0; i < message->len; i++) {
        if (message->flags & I2C_M_RD)
            message->buf[i] = expander_model_read(board, file->now_ns);
        spend_clocks(file, 9);
        if (message->flags & I2C_M_RD)
            continue;
        if (message->addr == knobs->led_address)
            led_model_write(board, message->buf[i], i == 0, file->now_ns);
        else if (knobs->own_port)
            module_model_write(board, message->buf[i], i == 0, file->now_ns);
        else
            expander_model_write(board, message->buf[i], i == 0, file->now_ns);
        knobs->bytes_written++;
        if (knobs->cut_after > 0 && --knobs->cut_after == 0)
            return false;
    }
    return true;
}

static long send_messages(struct file *file, const struct i2c_msg *messages, size_t count)
{
    size_t done = 0;

    while (done < count && send_message(file, &messages[done]))
        done++;
    spend_clocks(file, 1);
    if (file->board->knobs.late_calls > 0) {
        file->board->knobs.late_calls--;
        file->now_ns += NS_PER_MS;
    }
    return done == count ? 0 : -EREMOTEIO;
}

/*
 * The CP2112's driver cuts the length to eight bits before it checks it. The MCP2221's sends 60
 * bytes, and gives up if they are not through when it next looks.
 */
static long write_through_bridge(struct file *file, struct i2c_msg message)
{
    const uint64_t start_ns = file->now_ns;
    const bool too_long = message.len > MCP2221_BYTES;

    if (file->board->knobs.bridge == BRIDGE_CP2112) {
        message.len %= 256;
        return message.len > CP2112_BYTES ? -EINVAL : send_messages(file, &message, 1);
    }
    message.len = MIN(message.len, MCP2221_BYTES);

    const long error = send_messages(file, &message, 1);

    return !error && (too_long || file->now_ns - start_ns > MCP2221_PATIENCE_NS) ? -EIO : error;
}

static long plain_i2c(struct file *file, const struct i2c_msg *messages, size_t count)
{
    struct knobs *knobs = &file->board->knobs;
    const bool write_then_read =
        count == 2 && !(messages[0].flags & I2C_M_RD) && messages[1].flags & I2C_M_RD;

    if (count > I2C_RDWR_IOCTL_MAX_MSGS)
        return -EINVAL;
    knobs->unusual_chains += count > 1 && !write_then_read;
    if (knobs->smbus_only || (knobs->combines && (int64_t)count > knobs->combines))
        return -EOPNOTSUPP;
    for (size_t i = 0; i < count; i++)
        if ((knobs->longest && messages[i].len > knobs->longest) ||
            (knobs->combines && messages[i].flags & I2C_M_RD && i + 1 < count))
            return -EOPNOTSUPP;
    if (knobs->bridge && count == 1 && !(messages->flags & I2C_M_RD))
        return write_through_bridge(file, *messages);
    return send_messages(file, messages, count);
}

static unsigned long functions(const struct knobs *knobs)
{
    int64_t longest = knobs->smbus_only ? knobs->smbus_only : LONGEST_MESSAGE;

    return (knobs->no_quick ? 0 : I2C_FUNC_SMBUS_QUICK) | I2C_FUNC_SMBUS_BYTE |
           I2C_FUNC_SMBUS_BYTE_DATA | (longest >= 3 ? I2C_FUNC_SMBUS_WRITE_WORD_DATA : 0) |
           (longest > 3 ? I2C_FUNC_SMBUS_WRITE_I2C_BLOCK : 0) |
           (knobs->smbus_only ? 0UL : I2C_FUNC_I2C);
}

static long smbus_write(struct file *file, const struct i2c_smbus_ioctl_data *call)
{
    uint8_t bytes[1 + I2C_SMBUS_BLOCK_MAX] = { call->command };
    struct i2c_msg message = { file->address, 0, 1, bytes };
    int64_t longest = file->board->knobs.smbus_only;

    if (call->size == I2C_SMBUS_QUICK && !file->board->knobs.no_quick) {
        message.len = 0;
    } else if (call->size == I2C_SMBUS_BYTE_DATA) {
        bytes[message.len++] = call->data->byte;
    } else if (call->size == I2C_SMBUS_WORD_DATA) {
        bytes[message.len++] = (uint8_t)call->data->word;
        bytes[message.len++] = (uint8_t)(call->data->word >> 8);
    } else if (call->size == I2C_SMBUS_I2C_BLOCK_DATA) {
        if (call->data->block[0] > I2C_SMBUS_BLOCK_MAX)
            return -EINVAL;
        memcpy(&bytes[1], &call->data->block[1], call->data->block[0]);
        message.len += call->data->block[0];
    } else if (call->size != I2C_SMBUS_BYTE) {
        return -EOPNOTSUPP;
    }
    return longest && message.len > longest ? -EOPNOTSUPP : send_messages(file, &message, 1);
}

static long smbus_read(struct file *file, struct i2c_smbus_ioctl_data *call)
{
    struct i2c_msg messages[] = {
        { file->address, 0, 1, &call->command },
        { file->address, I2C_M_RD, 1, &call->data->byte },
    };

    if (call->size == I2C_SMBUS_BYTE)
        return send_messages(file, &messages[1], 1);
    return call->size == I2C_SMBUS_BYTE_DATA ? send_messages(file, messages, 2) : -EOPNOTSUPP;
}

static long i2c_ioctl(struct file *file, uint32_t request, void *argument)
{
    struct i2c_smbus_ioctl_data *smbus = argument;
    const struct i2c_rdwr_ioctl_data *combined = argument;
    long error;

    switch (request) {
    case I2C_SLAVE:
        if ((intptr_t)argument > 0x7F)
            return -EINVAL;
        if (argument && (intptr_t)argument == file->board->knobs.driver_at)
            return -EBUSY;
        file->address = (uint16_t)(intptr_t)argument;
        return 0;
    case I2C_FUNCS:
        *(unsigned long *)argument = functions(&file->board->knobs);
        return 0;
    case I2C_RDWR:
        error = plain_i2c(file, combined->msgs, combined->nmsgs);
        return error ? error : (long)combined->nmsgs;
    case I2C_SMBUS:
        return smbus->read_write == I2C_SMBUS_READ ? smbus_read(file, smbus)
                                                   : smbus_write(file, smbus);
    default:
        return -ENOTTY;
    }
}

static long i2c_transfer(struct file *file, bool reading, void *bytes, size_t count)
{
    struct i2c_msg message = { file->address, reading ? I2C_M_RD : 0,
                               (uint16_t)MIN(count, LONGEST_MESSAGE), bytes };
    long error = plain_i2c(file, &message, 1);

    return error ? error : message.len;
}

const struct file_ops i2c_dev_ops = { i2c_ioctl, i2c_transfer, 0 };
