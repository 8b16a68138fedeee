/* For the VM: reads a chip at 0x48 and draws its value at 0x27, all through one descriptor. */
#include <err.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>

enum { PANEL = 0x27, SENSOR = 0x48, RS = 1, E = 4, LIGHT = 8 };

static uint8_t smbus(int fd, int address, uint8_t direction, uint8_t command, uint32_t size)
{
    union i2c_smbus_data data = { 0 };

    if (ioctl(fd, I2C_SLAVE, address) < 0 ||
        ioctl(fd, I2C_SMBUS, &(struct i2c_smbus_ioctl_data){ direction, command, size, &data }) < 0)
        err(1, "address 0x%02x", address);
    return data.byte;
}

static void send_text(int fd, const char *text, int mode)
{
    for (; *text; text++)
        for (int step = 0; step < 4; step++) {
            int pins = (*text << step / 2 * 4 & 0xF0) | mode | LIGHT | (step % 2 ? 0 : E);

            smbus(fd, PANEL, I2C_SMBUS_WRITE, (uint8_t)pins, I2C_SMBUS_BYTE);
        }
}

int main(int argc, char **argv)
{
    int fd = open(argv[argc - 1], O_RDWR);
    char text[24];

    send_text(fd, "\x33\x32\x28\x0C\x01", 0);
    snprintf(text, sizeof text, "Sensor: %d",
             smbus(fd, SENSOR, I2C_SMBUS_READ, 5, I2C_SMBUS_BYTE_DATA));
    send_text(fd, text, RS);
    return 0;
}
