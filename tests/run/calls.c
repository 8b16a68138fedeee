/*
 * Run under lcdmux-run: reaches the emulated PCF8574 by each call of the C library, and prints
 * those that fail. While E is low, that chip reads back what was last written.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

/* No machine has this bus. */
#define NAME "i2c-99999"
#define BUS "/dev/" NAME

enum { PANEL = 0x27, ELSEWHERE = 0x76 };

#define CHECK(condition) check(condition, __LINE__, #condition)

static bool check(bool holds, int line, const char *text)
{
    if (!holds)
        printf("line %d: %s\n", line, text);
    return holds;
}

static int port(int fd)
{
    uint8_t byte;

    return read(fd, &byte, 1) == 1 ? byte : -1;
}

static bool echoes(int fd)
{
    return write(fd, "\x50", 1) == 1 && port(fd) == 0x50 && write(fd, "\xA8", 1) == 1 &&
           port(fd) == 0xA8;
}

static bool reaches_panel(int fd)
{
    return ioctl(fd, I2C_SLAVE, PANEL) == 0 && echoes(fd);
}

static int smbus(int fd, uint8_t direction, uint8_t command, uint32_t size,
                 union i2c_smbus_data *data)
{
    return ioctl(fd, I2C_SMBUS, &(struct i2c_smbus_ioctl_data){ direction, command, size, data });
}

/* Flags that the compiler cannot see lead to the functions of _FORTIFY_SOURCE. */
static void check_opening(volatile int flags)
{
    CHECK(reaches_panel(open(BUS, O_RDWR)));
    CHECK(reaches_panel(open(BUS, flags)));
    CHECK(reaches_panel(open("//dev/./" NAME, O_RDWR | O_NONBLOCK)));
    CHECK(reaches_panel(openat(AT_FDCWD, BUS, flags)));
    CHECK(reaches_panel(openat(open("/dev", O_DIRECTORY), NAME, O_RDWR)));
    CHECK(open("/proc/" NAME, O_RDWR) < 0 && errno == ENOENT);
    CHECK(open(BUS "x", O_RDWR) < 0 && errno == ENOENT);
    CHECK(fcntl(open(BUS, O_RDWR | O_CLOEXEC), F_GETFD) == FD_CLOEXEC);
    CHECK(fcntl(open(BUS, O_RDWR), F_GETFD) == 0);
}

static void check_streams(void)
{
    FILE *stream = fopen(BUS, "r+e");

    if (stream) {
        CHECK(reaches_panel(fileno(stream)) && fcntl(fileno(stream), F_GETFD) == FD_CLOEXEC);
        CHECK(fputc(0x30, stream) == 0x30 && fflush(stream) == 0 && port(fileno(stream)) == 0x30);
        stream = freopen(BUS, "r+", stream);
    }
    CHECK(stream && reaches_panel(fileno(stream)));
    if (stream)
        fclose(stream);
}

static void check_sharing(int fd)
{
    const int copy = dup(fd);
    int status;

    CHECK(echoes(copy) && echoes(dup2(fd, 100)) && echoes(fcntl(fd, F_DUPFD, 200)));
    if (fork() == 0)
        _exit(!echoes(fd) || ioctl(copy, I2C_SLAVE, ELSEWHERE) != 0);
    CHECK(wait(&status) > 0 && status == 0);
    CHECK(write(fd, "", 1) < 0 && errno == ENXIO); /* the address is shared too */
    CHECK(port(fd) < 0 && errno == ENXIO);
    CHECK(reaches_panel(fd));
    CHECK(dup2(open("/dev/null", O_RDWR), copy) == copy && read(copy, &status, 1) == 0);
    CHECK(ioctl(copy, I2C_SLAVE, PANEL) < 0);
}

static void check_plain_i2c(int fd)
{
    static uint8_t many[100000];
    uint8_t written = 0x70, got[2];
    struct i2c_msg messages[] = { { 0x3F, 0, 1, &written }, { 0x3F, I2C_M_RD, 2, got } };
    struct i2c_rdwr_ioctl_data call = { messages, 2 };
    unsigned long functions;

    CHECK(ioctl(fd, I2C_FUNCS, &functions) == 0 && functions & I2C_FUNC_I2C);
    CHECK(ioctl(fd, I2C_RDWR, &call) == 2 && got[0] == 0x70 && got[1] == 0x70);
    messages[1].addr = ELSEWHERE;
    CHECK(ioctl(fd, I2C_RDWR, &call) < 0 && errno == ENXIO);
    written = 0x90;
    CHECK(writev(fd, &(struct iovec){ &written, 1 }, 1) == 1);
    CHECK(readv(fd, (struct iovec[]){ { got, 1 }, { got + 1, 1 } }, 2) == 2 && got[1] == 0x90);
    CHECK(write(fd, many, sizeof many) == 8192 && read(fd, many, sizeof many) == 8192);
    CHECK(ioctl(fd, I2C_SLAVE, 0x80) < 0 && errno == EINVAL);
    CHECK(ioctl(fd, I2C_TIMEOUT, 10) == 0 && ioctl(fd, I2C_PEC, 0) == 0 && echoes(fd));
}

/* The chip takes a command for a port value like any other byte. */
static void check_smbus(int fd)
{
    enum { READ = I2C_SMBUS_READ, WRITE = I2C_SMBUS_WRITE };
    union i2c_smbus_data data = { .byte = 0x20 };

    CHECK(smbus(fd, WRITE, 0, I2C_SMBUS_QUICK, NULL) == 0);
    CHECK(smbus(fd, WRITE, 0x10, I2C_SMBUS_BYTE_DATA, &data) == 0 && port(fd) == 0x20);
    CHECK(smbus(fd, WRITE, 0x10, I2C_SMBUS_BYTE, NULL) == 0);
    CHECK(smbus(fd, READ, 0, I2C_SMBUS_BYTE, &data) == 0 && data.byte == 0x10);
    CHECK(smbus(fd, READ, 0x30, I2C_SMBUS_BYTE_DATA, &data) == 0 && data.byte == 0x30);
    CHECK(smbus(fd, READ, 0x40, I2C_SMBUS_WORD_DATA, &data) == 0 && data.word == 0x4040);
    data.word = 0x6050;
    CHECK(smbus(fd, WRITE, 0, I2C_SMBUS_WORD_DATA, &data) == 0 && port(fd) == 0x60);
    CHECK(smbus(fd, WRITE, 0, I2C_SMBUS_PROC_CALL, &data) == 0 && data.word == 0x6060);
    memcpy(data.block, "\2\x70\x80\x90", 4);
    CHECK(smbus(fd, WRITE, 0, I2C_SMBUS_BLOCK_DATA, &data) == 0 && port(fd) == 0x80);
    data.block[0] = 3;
    CHECK(smbus(fd, WRITE, 0, I2C_SMBUS_I2C_BLOCK_DATA, &data) == 0 && port(fd) == 0x90);
    CHECK(smbus(fd, READ, 0xA0, I2C_SMBUS_I2C_BLOCK_DATA, &data) == 0 && data.block[3] == 0xA0);
    CHECK(smbus(fd, READ, 8, I2C_SMBUS_BLOCK_DATA, &data) == 0 && data.block[0] == 8);
    CHECK(smbus(fd, READ, 0xA0, I2C_SMBUS_BLOCK_DATA, &data) < 0 && errno == EPROTO);
    CHECK(smbus(fd, WRITE, 0, I2C_SMBUS_BLOCK_DATA, &data) < 0 && errno == EINVAL);
}

int main(void)
{
    const int fd = open(BUS, O_RDWR);

    if (!CHECK(reaches_panel(fd)))
        return 1;
    check_opening(O_RDWR);
    check_streams();
    check_sharing(fd);
    check_plain_i2c(fd);
    check_smbus(fd);
    puts("done");
    return 0;
}
