#include "clients/run/preload/i2c_dev.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "clients/run/preload/interpose.h"
#include "common/macros.h"

enum { MESSAGE_MAX = 8192 }; /* the kernel's limit */

DECLARE_ENTRY(int, open, const char *path, int flags, ...);

static int fail(int code)
{
    errno = code;
    return -1;
}

/*
 * The real bus is opened for each transfer. That takes a few microseconds, and no hidden descriptor
 * has to follow ours through dup(), exec() and close(). On a missing bus no chip answers.
 */
static int open_real_bus(const struct descriptor *descriptor, bool addressed)
{
    char path[32];

    snprintf(path, sizeof path, "/dev/i2c-%u", descriptor->bus);

    int fd = NEXT(open)(path, O_RDWR | O_CLOEXEC);

    if (fd < 0)
        return fail(errno == ENOENT ? ENXIO : errno);
    if (addressed && ((descriptor->ten_bit && ioctl(fd, I2C_TENBIT, 1UL) < 0) ||
                      (descriptor->pec && ioctl(fd, I2C_PEC, 1UL) < 0) ||
                      ioctl(fd, descriptor->forced ? I2C_SLAVE_FORCE : I2C_SLAVE,
                            (unsigned long)descriptor->address) < 0)) {
        close(fd);
        return -1;
    }
    return fd;
}

static int real_ioctl(const struct descriptor *descriptor, unsigned request, void *argument)
{
    int fd = open_real_bus(descriptor, request == I2C_SMBUS);

    if (fd < 0)
        return -1;

    int result = ioctl(fd, request, argument);

    close(fd);
    return result;
}

/* A setting needs no real bus, and no right to use one. */
static int real_setting(const struct descriptor *descriptor, unsigned request, void *argument)
{
    int result = real_ioctl(descriptor, request, argument);

    return result < 0 && (errno == EBUSY || errno == EINVAL) ? -1 : 0;
}

ssize_t i2c_dev_transfer(const struct descriptor *descriptor, bool reading, void *bytes,
                         size_t count)
{
    if (descriptor_is_at_panel(descriptor)) {
        const struct i2c_msg message = { .len = (uint16_t)MIN(count, MESSAGE_MAX), .buf = bytes };
        int result = reading ? descriptor_exchange(descriptor, NULL, &message)
                             : descriptor_exchange(descriptor, &message, NULL);

        return result < 0 ? -1 : message.len;
    }

    int fd = open_real_bus(descriptor, true);

    if (fd < 0)
        return -1;

    ssize_t result = reading ? read(fd, bytes, count) : write(fd, bytes, count);

    close(fd);
    return result;
}

/* The bytes that an SMBus call has after its command, in either direction; -1 if it is bad. */
static int smbus_data_length(const struct i2c_smbus_ioctl_data *call)
{
    const bool reading = call->read_write == I2C_SMBUS_READ;

    if (!call->data)
        return -1;

    switch (call->size) {
    case I2C_SMBUS_BYTE_DATA:
        return 1;
    case I2C_SMBUS_WORD_DATA:
    case I2C_SMBUS_PROC_CALL:
        return 2;
    case I2C_SMBUS_BLOCK_DATA:
    case I2C_SMBUS_BLOCK_PROC_CALL:
        if (reading && call->size == I2C_SMBUS_BLOCK_DATA)
            return 1 + I2C_SMBUS_BLOCK_MAX;
        return call->data->block[0] > I2C_SMBUS_BLOCK_MAX ? -1 : 1 + call->data->block[0];
    case I2C_SMBUS_I2C_BLOCK_BROKEN:
    case I2C_SMBUS_I2C_BLOCK_DATA:
        if (reading && call->size == I2C_SMBUS_I2C_BLOCK_BROKEN)
            call->data->block[0] = I2C_SMBUS_BLOCK_MAX;
        return call->data->block[0] > I2C_SMBUS_BLOCK_MAX ? -1 : call->data->block[0];
    default:
        return -1;
    }
}

/* The calls that have a command byte and data: a write, and perhaps a read after it. */
static int panel_smbus_data(const struct descriptor *descriptor,
                            const struct i2c_smbus_ioctl_data *call)
{
    const int length = smbus_data_length(call);

    if (length < 0)
        return fail(EINVAL);

    const bool is_word = call->size == I2C_SMBUS_WORD_DATA || call->size == I2C_SMBUS_PROC_CALL;
    const bool both_ways =
        call->size == I2C_SMBUS_PROC_CALL || call->size == I2C_SMBUS_BLOCK_PROC_CALL;
    const bool sends_length =
        call->size == I2C_SMBUS_BLOCK_DATA || call->size == I2C_SMBUS_BLOCK_PROC_CALL;
    const bool skips_length =
        call->size == I2C_SMBUS_I2C_BLOCK_DATA || call->size == I2C_SMBUS_I2C_BLOCK_BROKEN;
    uint8_t *data = &call->data->block[skips_length ? 1 : 0];
    uint8_t bytes[2 + I2C_SMBUS_BLOCK_MAX] = { call->command };
    struct i2c_msg write = { .len = 1, .buf = bytes };
    const struct i2c_msg read = {
        .len = (uint16_t)(sends_length ? 1 + I2C_SMBUS_BLOCK_MAX : length),
        .buf = data,
    };

    if (both_ways || call->read_write == I2C_SMBUS_WRITE) {
        const uint16_t word = is_word ? htole16(call->data->word) : 0;

        memcpy(bytes + 1, is_word ? (const void *)&word : data, (size_t)length);
        write.len += (uint16_t)length;
        if (!both_ways)
            return descriptor_exchange(descriptor, &write, NULL);
    }
    if (descriptor_exchange(descriptor, &write, &read) < 0)
        return -1;
    if (is_word)
        call->data->word = le16toh(call->data->word);
    return sends_length && data[0] > I2C_SMBUS_BLOCK_MAX ? fail(EPROTO) : 0;
}

static int smbus(const struct descriptor *descriptor, struct i2c_smbus_ioctl_data *call)
{
    if (!descriptor_is_at_panel(descriptor))
        return real_ioctl(descriptor, I2C_SMBUS, call);
    if (call->read_write != I2C_SMBUS_READ && call->read_write != I2C_SMBUS_WRITE)
        return fail(EINVAL);
    if (call->size == I2C_SMBUS_QUICK)
        return descriptor_exchange(descriptor, NULL, NULL);
    if (call->size != I2C_SMBUS_BYTE)
        return panel_smbus_data(descriptor, call);
    if (call->read_write == I2C_SMBUS_WRITE)
        return i2c_dev_transfer(descriptor, false, &call->command, 1) < 0 ? -1 : 0;
    if (!call->data)
        return fail(EINVAL);
    return i2c_dev_transfer(descriptor, true, &call->data->byte, 1) < 0 ? -1 : 0;
}

static bool is_for_panel(const struct i2c_msg *message)
{
    return !(message->flags & I2C_M_TEN) && panel_has_address(message->addr);
}

/* Sends the first of the messages, with those that must stay with it. Returns how many went. */
static int send_messages(const struct descriptor *descriptor, struct i2c_msg *messages,
                         uint32_t count)
{
    struct i2c_rdwr_ioctl_data real = { messages, 0 };

    while (real.nmsgs < count && !is_for_panel(&messages[real.nmsgs]))
        real.nmsgs++;
    if (real.nmsgs)
        return real_ioctl(descriptor, I2C_RDWR, &real);
    if (messages[0].flags & I2C_M_RD)
        return descriptor_exchange(descriptor, NULL, &messages[0]) < 0 ? -1 : 1;
    if (count > 1 && is_for_panel(&messages[1]) && messages[1].flags & I2C_M_RD)
        return descriptor_exchange(descriptor, &messages[0], &messages[1]) < 0 ? -1 : 2;
    return descriptor_exchange(descriptor, &messages[0], NULL) < 0 ? -1 : 1;
}

static int combined(const struct descriptor *descriptor, const struct i2c_rdwr_ioctl_data *call)
{
    uint32_t done = 0;

    if (!call->msgs || !call->nmsgs || call->nmsgs > I2C_RDWR_IOCTL_MAX_MSGS)
        return fail(EINVAL);
    for (uint32_t i = 0; i < call->nmsgs; i++)
        if (call->msgs[i].len > MESSAGE_MAX)
            return fail(EINVAL);
    while (done < call->nmsgs) {
        int sent = send_messages(descriptor, call->msgs + done, call->nmsgs - done);

        if (sent <= 0)
            return sent < 0 ? -1 : (int)done;
        done += (uint32_t)sent;
    }
    return (int)done;
}

/* A program picks its calls by these, so for the other chips' sake they are the real adapter's. */
static int functions(const struct descriptor *descriptor, unsigned long *result)
{
    if (descriptor_is_at_panel(descriptor) || real_ioctl(descriptor, I2C_FUNCS, result) < 0)
        *result = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL_ALL;
    return 0;
}

static int set_address(struct descriptor *descriptor, unsigned request, void *argument)
{
    if ((uintptr_t)argument > (descriptor->ten_bit ? 0x3FFU : 0x7FU))
        return fail(EINVAL);
    descriptor->address = (unsigned)(uintptr_t)argument;
    descriptor->forced = request == I2C_SLAVE_FORCE;
    /* The real bus tells whether a kernel driver holds the address. */
    if (!descriptor_is_at_panel(descriptor) && !descriptor->ten_bit &&
        real_setting(descriptor, request, argument) < 0)
        return -1;
    return descriptor_store(descriptor);
}

int i2c_dev_ioctl(struct descriptor *descriptor, unsigned request, void *argument)
{
    switch (request) {
    case I2C_SLAVE:
    case I2C_SLAVE_FORCE:
        return set_address(descriptor, request, argument);
    case I2C_TENBIT:
        descriptor->ten_bit = argument != NULL;
        return descriptor_store(descriptor);
    case I2C_PEC:
        descriptor->pec = argument != NULL;
        return descriptor_store(descriptor);
    case I2C_RETRIES:
    case I2C_TIMEOUT: /* these two belong to the adapter, not to a descriptor */
        return real_setting(descriptor, request, argument);
    case I2C_FUNCS:
        return argument ? functions(descriptor, argument) : fail(EFAULT);
    case I2C_SMBUS:
        return argument ? smbus(descriptor, argument) : fail(EFAULT);
    case I2C_RDWR:
        return argument ? combined(descriptor, argument) : fail(EFAULT);
    default:
        return fail(ENOTTY);
    }
}
