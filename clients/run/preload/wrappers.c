/* The functions of the C library that lcdmux-run.so wraps. It exports nothing else. */
#include <errno.h>
#include <limits.h>
#include <linux/i2c-dev.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <unistd.h>

#include "clients/run/preload/i2c_dev.h"
#include "clients/run/preload/interpose.h"

enum { NO_BUS = -1, I2C_DEV_MAJOR = 89, BUS_DIGITS_MAX = 7 };

/* Whether the first `length` bytes of the path, which may be none, lead to /dev. */
static bool is_in_dev(int folder, const char *path, size_t length)
{
    char parent[PATH_MAX];
    struct stat found, dev;

    snprintf(parent, sizeof parent, "%.*s.", (int)length, path);
    return fstatat(folder, parent, &found, 0) == 0 && stat("/dev", &dev) == 0 &&
           found.st_dev == dev.st_dev && found.st_ino == dev.st_ino;
}

/* N if the path is /dev/i2c-N, whether that exists or not. */
static int bus_by_name(int folder, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;

    if (strncmp(name, "i2c-", strlen("i2c-")) != 0)
        return NO_BUS;

    const char *number = name + strlen("i2c-");
    size_t digits = strspn(number, "0123456789");

    if (!digits || digits > BUS_DIGITS_MAX || number[digits] ||
        !is_in_dev(folder, path, (size_t)(name - path)))
        return NO_BUS;
    return (int)strtol(number, NULL, 10);
}

/* N if the path is another name for a real /dev/i2c-N, such as a link that udev made. */
static int bus_by_device(int folder, const char *path)
{
    struct stat status;

    if (fstatat(folder, path, &status, 0) < 0 || !S_ISCHR(status.st_mode) ||
        major(status.st_rdev) != I2C_DEV_MAJOR)
        return NO_BUS;
    return (int)minor(status.st_rdev);
}

/* Leaves errno alone. */
static int bus_of(int folder, const char *path, int flags)
{
    const int old_errno = errno;

    if (!path || flags & (O_PATH | O_DIRECTORY) || !panel_is_present())
        return NO_BUS;

    int bus = bus_by_name(folder, path);

    if (bus == NO_BUS)
        bus = bus_by_device(folder, path);
    errno = old_errno;
    return bus;
}

/* Puts a descriptor for the bus, if there is one, under a stream that was opened on /dev/null. */
static FILE *stream_on_bus(FILE *stream, int bus)
{
    if (!stream || bus == NO_BUS)
        return stream;

    int flags = fcntl(fileno(stream), F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0;
    int fd = descriptor_open((unsigned)bus, O_CLOEXEC);

    if (fd < 0) {
        fclose(stream);
        return NULL;
    }
    dup3(fd, fileno(stream), flags);
    close(fd);
    return stream;
}

/*
 * The result of a read or write, given what the C library made of it; see descriptor.h. As in the
 * kernel, each part is a transfer.
 */
static ssize_t finish_transfer(ssize_t result, int fd, bool reading, const struct iovec *parts,
                               int count)
{
    struct descriptor descriptor;
    ssize_t total = 0;

    if (result > 0 || !descriptor_load(&descriptor, fd))
        return result;
    for (const struct iovec *part = parts; part < parts + count; part++) {
        ssize_t length = i2c_dev_transfer(&descriptor, reading, part->iov_base, part->iov_len);

        if (length < 0)
            return total ? total : -1;
        total += length;
        if ((size_t)length < part->iov_len)
            break;
    }
    return total;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* The body of a function that opens `path`; the rest are its arguments for the C library. */
#define OPEN_BODY(symbol, folder, flags, ...)                                                     \
    {                                                                                             \
        int bus = bus_of(folder, path, flags);                                                    \
        return bus == NO_BUS ? NEXT(symbol)(__VA_ARGS__) : descriptor_open((unsigned)bus, flags); \
    }

/* With large files each has a second name, and _FORTIFY_SOURCE brings those that end in _2. */
#define OPENERS(suffix)                                                              \
    ENTRY(int, open##suffix, const char *path, int flags, ...)                       \
    OPEN_BODY(open##suffix, AT_FDCWD, flags, path, flags, MODE_AFTER(flags))         \
    ENTRY(int, openat##suffix, int folder, const char *path, int flags, ...)         \
    OPEN_BODY(openat##suffix, folder, flags, folder, path, flags, MODE_AFTER(flags)) \
    ENTRY(int, __open##suffix##_2, const char *path, int flags)                      \
    OPEN_BODY(__open##suffix##_2, AT_FDCWD, flags, path, flags)                      \
    ENTRY(int, __openat##suffix##_2, int folder, const char *path, int flags)        \
    OPEN_BODY(__openat##suffix##_2, folder, flags, folder, path, flags)              \
    ENTRY(int, creat##suffix, const char *path, mode_t mode)                         \
    OPEN_BODY(creat##suffix, AT_FDCWD, 0, path, mode)                                \
    ENTRY(FILE *, fopen##suffix, const char *path, const char *mode)                 \
    {                                                                                \
        int bus = bus_of(AT_FDCWD, path, 0);                                         \
        const char *opened = bus == NO_BUS ? path : "/dev/null";                     \
        return stream_on_bus(NEXT(fopen##suffix)(opened, mode), bus);                \
    }                                                                                \
    ENTRY(FILE *, freopen##suffix, const char *path, const char *mode, FILE *stream) \
    {                                                                                \
        int bus = bus_of(AT_FDCWD, path, 0);                                         \
        const char *opened = bus == NO_BUS ? path : "/dev/null";                     \
        return stream_on_bus(NEXT(freopen##suffix)(opened, mode, stream), bus);      \
    }

/* The kernel takes only 32 bits of a request, and musl passes no more. */
#define IOCTL(symbol)                                                                     \
    ENTRY(int, symbol, int fd, unsigned long request, ...)                                \
    {                                                                                     \
        void *argument = ARGUMENT_AFTER(request, void *);                                 \
        struct descriptor descriptor;                                                     \
        if ((unsigned)request >> 8 == I2C_SLAVE >> 8 && descriptor_load(&descriptor, fd)) \
            return i2c_dev_ioctl(&descriptor, (unsigned)request, argument);               \
        return NEXT(symbol)(fd, request, argument);                                       \
    }

/* clang-format off */
OPENERS()
OPENERS(64)
IOCTL(ioctl)
#if __TIMESIZE == 32
IOCTL(__ioctl_time64) /* its name in a 32-bit program with 64-bit time */
#endif

ENTRY(ssize_t, __read_chk, int fd, void *bytes, size_t count, size_t size)
/* clang-format on */
{
    return finish_transfer(NEXT(__read_chk)(fd, bytes, count, size), fd, true,
                           &(struct iovec){ bytes, count }, 1);
}

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

ENTRY(ssize_t, read, int fd, void *bytes, size_t count)
{
    return finish_transfer(NEXT(read)(fd, bytes, count), fd, true, &(struct iovec){ bytes, count },
                           1);
}

ENTRY(ssize_t, write, int fd, const void *bytes, size_t count)
{
    return finish_transfer(NEXT(write)(fd, bytes, count), fd, false,
                           &(struct iovec){ (void *)bytes, count }, 1);
}

ENTRY(ssize_t, readv, int fd, const struct iovec *parts, int count)
{
    return finish_transfer(NEXT(readv)(fd, parts, count), fd, true, parts, count);
}

ENTRY(ssize_t, writev, int fd, const struct iovec *parts, int count)
{
    return finish_transfer(NEXT(writev)(fd, parts, count), fd, false, parts, count);
}
