#include "drivers/bus/i2c_client.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/device.h"
#include "drivers/sysfs.h"

/*
 * USB bridges do not refuse a long write cleanly: a CP2112 cuts it short without an error, and an
 * MCP2221 fails in its middle. They all have room for this much.
 */
enum { UNKNOWN_ADAPTER_BYTES = 32 };

enum { HDCP_ADDRESS = 0x3A, EDID_ADDRESS = 0x50 };

/* Only a device tree tells the clock; 0 if none does. */
static uint32_t declared_hz(const struct i2c_client *client)
{
    char path[sizeof client->sysfs + 32];
    uint32_t big_endian = 0;

    snprintf(path, sizeof path, "%s/of_node/clock-frequency", client->sysfs);

    FILE *file = fopen(path, "re");

    if (!file)
        return 0;
    if (fread(&big_endian, sizeof big_endian, 1, file) != 1)
        big_endian = 0;
    fclose(file);
    return ntohl(big_endian);
}

/* A controller that a device tree describes is part of the chip, unless it hangs on USB. */
static void inspect_adapter(struct i2c_client *client)
{
    char text[PATH_MAX];
    const char *node = realpath(client->device, text) ? strrchr(text, '/') : "/unknown";

    snprintf(client->sysfs, sizeof client->sysfs, "/sys/bus/i2c/devices%.32s", node);
    i2c_client_set_clock(client, declared_hz(client));

    const bool in_device_tree =
        client->clock_known || *sysfs_read(text, sizeof text, "%s/of_node/name", client->sysfs);
    const bool on_usb = realpath(client->sysfs, text) && strstr(text, "/usb");

    client->on_chip = in_device_tree && !on_usb;
    if (client->functions & I2C_FUNC_I2C)
        client->max_message_bytes = client->on_chip ? sizeof client->bytes : UNKNOWN_ADAPTER_BYTES;
    else
        client->max_message_bytes = i2c_client_longest_smbus_write(client);
}

bool i2c_client_on_display_bus(const struct i2c_client *client)
{
    static const char *const words[] = {
        "ddc",    "hdmi",   "i915", "amdgpu",
        "radeon", "nvidia", "nvkm", "i2c@7e805000", /* the HDMI port of a Pi Zero to 3 */
    };
    char text[PATH_MAX];

    sysfs_read(text, sizeof text, "%s/name", client->sysfs);
    for (size_t i = 0; i < ARRAY_SIZE(words); i++)
        if (strcasestr(text, words[i]))
            return true;
    if (realpath(client->sysfs, text) && strstr(text, "/drm/")) /* a DisplayPort connector */
        return true;
    sysfs_read(text, sizeof text, "%s/device/class", client->sysfs);
    if (strncmp(text, "0x03", 4) == 0) /* a PCI graphics card */
        return true;
    sysfs_read(text, sizeof text, "%s/device/uevent", client->sysfs);
    return strstr(text, "brcmstb-i2c") != NULL; /* the HDMI ports of a Pi 4 or 5 */
}

int i2c_client_select(struct i2c_client *client, int address)
{
    client->address = (uint16_t)address;
    if (ioctl(client->fd, I2C_SLAVE, (unsigned long)address) == 0)
        return 0;
    if (errno != EBUSY)
        return error_set(client->error, "cannot use address 0x%02x on %s: %s", client->address,
                         client->device, strerror(errno));
    return error_set(client->error,
                     "a kernel driver holds address 0x%02x on %s; remove its overlay or module",
                     client->address, client->device);
}

/* The kernel lets any number of programs use an address, so ours lock the byte at that offset. */
static struct flock lock_of(int address)
{
    return (
        struct flock){ .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = address, .l_len = 1 };
}

bool i2c_client_find_holder(const struct i2c_client *client, int address,
                            char holder[I2C_HOLDER_SIZE])
{
    struct flock lock = lock_of(address);
    char name[32];

    if (fcntl(client->fd, F_GETLK, &lock) < 0 || lock.l_type == F_UNLCK)
        return false;
    if (lock.l_pid <= 0) /* in another container */
        snprintf(holder, I2C_HOLDER_SIZE, "another program");
    else if (*sysfs_read(name, sizeof name, "/proc/%d/comm", (int)lock.l_pid))
        snprintf(holder, I2C_HOLDER_SIZE, "%s (process %d)", name, (int)lock.l_pid);
    else
        snprintf(holder, I2C_HOLDER_SIZE, "process %d", (int)lock.l_pid);
    return true;
}

bool i2c_client_answers_read(struct i2c_client *client, int address)
{
    uint8_t byte;

    if (i2c_client_select(client, address) < 0)
        return false;
    i2c_client_queue_read(client, I2C_NO_REGISTER, &byte);
    return i2c_client_flush(client) == 0;
}

bool i2c_client_is_monitor(struct i2c_client *client, int address)
{
    return address == HDCP_ADDRESS &&
           (i2c_client_on_display_bus(client) || i2c_client_answers_read(client, EDID_ADDRESS));
}

int i2c_client_claim(struct i2c_client *client, int address)
{
    struct flock lock = lock_of(address);
    char holder[I2C_HOLDER_SIZE] = "another program";

    if (fcntl(client->fd, F_SETLK, &lock) < 0 && (errno == EAGAIN || errno == EACCES)) {
        i2c_client_find_holder(client, address, holder);
        return error_in_use(client->error, "address 0x%02x on %s is in use by %s; stop that first",
                            (unsigned)address, client->device, holder);
    }
    if (i2c_client_is_monitor(client, address))
        return error_set(client->error,
                         "address 0x%02x on %s is a monitor's copy protection, not a panel; "
                         "'lcdmuxd --detect' lists the buses",
                         (unsigned)address, client->device);
    return i2c_client_select(client, address);
}

static int open_adapter(struct i2c_client *client, struct device_broker broker, const char *device,
                        struct bus_counters *counters, struct driver_error *error)
{
    const unsigned long required = I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_WRITE_BYTE_DATA;

    *client = (struct i2c_client){ .counters = counters, .error = error };
    snprintf(client->device, sizeof client->device, "%s", device);
    client->fd = device_open(broker, device, O_RDWR | O_NONBLOCK);
    if (client->fd < 0)
        return error_from_open(error, device,
                               "enable I2C (on a Pi, dtparam=i2c_arm=on) and 'modprobe i2c-dev'; "
                               "'lcdmuxd --detect' lists the buses");
    if (ioctl(client->fd, I2C_FUNCS, &client->functions) < 0 ||
        !(client->functions & I2C_FUNC_I2C || (client->functions & required) == required)) {
        close(client->fd);
        return error_set(error,
                         "%s is not an I2C adapter that can write single bytes; "
                         "'lcdmuxd --detect' lists the buses",
                         device);
    }
    client->combines = client->functions & I2C_FUNC_I2C;
    inspect_adapter(client);
    return 0;
}

int i2c_client_open(struct i2c_client *client, const char *device, struct bus_counters *counters,
                    struct driver_error *error)
{
    return open_adapter(client, (struct device_broker){ 0 }, device, counters, error);
}

int i2c_client_open_for_bus(struct i2c_client *client, const char *device, struct bus *bus)
{
    return open_adapter(client, bus->broker, device, &bus->counters, &bus->error);
}

void i2c_client_close(struct i2c_client *client)
{
    close(client->fd);
}
