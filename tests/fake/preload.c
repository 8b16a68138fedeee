/*
 * The C library's entry points. The paths of all the devices that we drive lead into the board's
 * folder, so a program under test can reach no real one.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/run/preload/interpose.h"
#include "common/macros.h"
#include "drivers/bus/deadline.h"
#include "tests/fake/device.h"

enum { DESCRIPTORS = 4096 };

static const struct diversion {
    const char *prefix;
    const struct file_ops *ops; /* NULL for plain files */
} diversions[] = {
    { "/dev/i2c-", &i2c_dev_ops },  { "/dev/gpiochip", &gpio_chip_ops },
    { "/dev/parport", &ppdev_ops }, { "/proc/sys/dev/parport/", NULL },
    { "/sys/bus/gpio/", NULL },     { "/sys/bus/i2c/", NULL },
    { "/sys/dev/char/1:3/", NULL }, { "/dev/bus/usb/", &usbfs_ops },
    { "/sys/bus/usb/", NULL },      { "/sys/bus/parport/", NULL },
    { "/sys/class/tty/", NULL },    { "/sys/class/leds", NULL },
    { "/etc/LCDd.conf", NULL },     { "/usr/local/etc/LCDd.conf", NULL },
};

/* The C library's interface leaves no way to pass this around. */
static struct {
    struct board *board;
    struct file files[DESCRIPTORS];
    int end; /* no descriptor from here on was ever ours; a longer search would skew timings */
} process;

void files_divert(struct board *board)
{
    process.board = board;
}

__attribute__((constructor)) static void attach(void)
{
    const char *folder = getenv("FAKE_BOARD");

    if (folder)
        files_divert(board_attach(folder));
}

struct file *file_adopt(int fd, const struct file_ops *ops)
{
    if (fd < 0 || fd >= DESCRIPTORS)
        abort();
    process.end = MAX(process.end, fd + 1);
    process.files[fd] = (struct file){ .ops = ops, .board = process.board };
    return &process.files[fd];
}

static struct file *file_of(int fd)
{
    return fd >= 0 && fd < DESCRIPTORS && process.files[fd].ops ? &process.files[fd] : NULL;
}

uint64_t files_lines_in_use(void)
{
    uint64_t lines = 0;

    for (const struct file *file = process.files; file < process.files + process.end; file++)
        for (unsigned i = 0; file->ops && i < file->line_count; i++)
            lines |= 1ULL << file->lines[i];
    return lines;
}

static const struct diversion *diversion_of(const char *path)
{
    for (size_t i = 0; process.board && path && i < ARRAY_SIZE(diversions); i++)
        if (strncmp(path, diversions[i].prefix, strlen(diversions[i].prefix)) == 0)
            return &diversions[i];
    return NULL;
}

static const char *diverted(const char *path, char buffer[PATH_MAX])
{
    if (!diversion_of(path))
        return path;
    snprintf(buffer, PATH_MAX, "%s%s", process.board->folder, path);
    return buffer;
}

/* Our devices are plain files, but must look like character devices. */
static const char *for_stat(const char *path, char buffer[PATH_MAX])
{
    const struct diversion *diversion = diversion_of(path);

    return diversion && diversion->ops && access(path, F_OK) == 0 ? "/dev/null"
                                                                  : diverted(path, buffer);
}

static int open_file(const char *path, int flags, mode_t mode)
{
    char buffer[PATH_MAX];
    const struct diversion *diversion = diversion_of(path);
    bool device = diversion && diversion->ops;

    if (device && process.board->knobs.open_error) {
        errno = (int)process.board->knobs.open_error;
        return -1;
    }

    int fd = openat(AT_FDCWD, diverted(path, buffer), flags, mode);

    if (fd >= 0 && device) {
        struct file *file = file_adopt(fd, diversion->ops);

        file->number = (unsigned)strtoul(path + strlen(diversion->prefix), NULL, 10);
        if (pread(fd, file->label, sizeof file->label - 1, 0) < 0)
            file->label[0] = '\0';
    }
    return fd;
}

/* Takes the lock. The call's error, if the knobs give it one. */
static long begin_call(struct file *file)
{
    const struct knobs *knobs = &file->board->knobs;

    for (board_lock(file->board); knobs->stalled; board_lock(file->board)) {
        board_unlock(file->board);
        deadline_wait(deadline_now_ns() + 5 * NS_PER_MS);
    }
    file->board->knobs.calls++;
    file->now_ns = deadline_now_ns();
    return knobs->unplugged && file->ops->unplugged_error ? -file->ops->unplugged_error
                                                          : (long)-knobs->error;
}

static long end_call(struct file *file, long result)
{
    uint64_t end_ns = file->now_ns + (uint64_t)file->board->knobs.call_ns;

    board_unlock(file->board);
    deadline_wait(end_ns);
    if (result >= 0)
        return result;
    errno = (int)-result;
    return -1;
}

static long transfer(struct file *file, bool reading, void *bytes, size_t count)
{
    long error = begin_call(file);

    return end_call(file, error ? error : file->ops->transfer(file, reading, bytes, count));
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#define OPEN(symbol)                                      \
    ENTRY(int, symbol, const char *path, int flags, ...)  \
    {                                                     \
        return open_file(path, flags, MODE_AFTER(flags)); \
    }

#define IOCTL(symbol)                                                                              \
    ENTRY(int, symbol, int fd, unsigned long request, ...)                                         \
    {                                                                                              \
        void *argument = ARGUMENT_AFTER(request, void *);                                          \
        struct file *file = file_of(fd);                                                           \
        if (!file)                                                                                 \
            return NEXT(symbol)(fd, request, argument);                                            \
        long error = begin_call(file);                                                             \
        return (int)end_call(file,                                                                 \
                             error ? error : file->ops->ioctl(file, (uint32_t)request, argument)); \
    }

/* A function of a path and one more argument, which needs only its path changed. */
#define BY_PATH(type, symbol, second_type, change)            \
    ENTRY(type, symbol, const char *path, second_type second) \
    {                                                         \
        char buffer[PATH_MAX];                                \
        return NEXT(symbol)(change(path, buffer), second);    \
    }

/* clang-format off */
OPEN(open) OPEN(open64) OPEN(__open_2) OPEN(__open64_2)
IOCTL(ioctl) IOCTL(__ioctl_time64)
BY_PATH(int, access, int, diverted)
BY_PATH(FILE *, fopen, const char *, diverted)
BY_PATH(FILE *, fopen64, const char *, diverted)
BY_PATH(int, stat, void *, for_stat)
BY_PATH(int, stat64, void *, for_stat)
BY_PATH(int, __stat64_time64, void *, for_stat)
BY_PATH(int, lstat, void *, for_stat)
BY_PATH(int, lstat64, void *, for_stat)
BY_PATH(int, __lstat64_time64, void *, for_stat)

ENTRY(char *, realpath, const char *path, char *resolved)
/* clang-format on */
{
    char buffer[PATH_MAX];
    char *result = NEXT(realpath)(diverted(path, buffer), resolved);

    if (result && diversion_of(path)) {
        const char *inside = result + strlen(process.board->folder);

        memmove(result, inside, strlen(inside) + 1);
    }
    return result;
}

ENTRY(void *, opendir, const char *path)
{
    char buffer[PATH_MAX];

    return NEXT(opendir)(diverted(path, buffer));
}

ENTRY(char *, __realpath_chk, const char *path, char *resolved, size_t size)
{
    (void)size;
    return entry_realpath(path, resolved);
}

ENTRY(ssize_t, read, int fd, void *bytes, size_t count)
{
    struct file *file = file_of(fd);

    if (file && file->ops->transfer)
        return transfer(file, true, bytes, count);
    if (file && end_call(file, begin_call(file)) < 0)
        return -1;
    return NEXT(read)(fd, bytes, count);
}

ENTRY(ssize_t, __read_chk, int fd, void *bytes, size_t count, size_t size)
{
    return entry_read(fd, bytes, MIN(count, size));
}

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

ENTRY(ssize_t, write, int fd, const void *bytes, size_t count)
{
    struct file *file = file_of(fd);

    if (file && file->ops->transfer)
        return transfer(file, false, (void *)bytes, count);
    return NEXT(write)(fd, bytes, count);
}

ENTRY(int, close, int fd)
{
    if (file_of(fd))
        process.files[fd].ops = NULL;
    return NEXT(close)(fd);
}
