#include "clients/screens/whole_file.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "common/clock.h"

/* Returns 0 or an errno. */
static int wait_readable(int fd, uint64_t deadline_ms)
{
    int ready = poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, ms_until(deadline_ms));

    if (ready < 0)
        return errno;
    return ready ? 0 : ETIMEDOUT;
}

static int read_to_end(struct whole_file *file, int fd, size_t limit, uint64_t deadline_ms)
{
    size_t size = 0;
    int error = 0;

    while (!error && file->length <= limit) {
        if (file->length == size) {
            size = MIN(MAX(2 * size, 4096), limit + 1);
            file->bytes = check_alloc(realloc(file->bytes, size));
        }

        ssize_t count = read(fd, file->bytes + file->length, size - file->length);
        if (!count)
            return 0;
        if (count > 0)
            file->length += (size_t)count;
        else /* A sensor's driver says EAGAIN if it has no reading, and always polls readable. */
            error = errno == EAGAIN && !file->in_sysfs ? wait_readable(fd, deadline_ms) : errno;
        if (!error && monotonic_ms() > deadline_ms)
            error = ETIMEDOUT;
    }
    return error ? error : EFBIG;
}

int whole_file_read(struct whole_file *file, const char *path, size_t limit, uint64_t deadline_ms)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    struct stat status = { 0 };
    struct statfs file_system;

    *file = (struct whole_file){ 0 };
    if (fd < 0)
        return errno;
    fstat(fd, &status);
    file->modified = status.st_mtim;
    file->in_sysfs = fstatfs(fd, &file_system) == 0 && file_system.f_type == SYSFS_MAGIC;

    /* A FIFO that has had no writer yet would read as empty. */
    int error = S_ISFIFO(status.st_mode) ? wait_readable(fd, deadline_ms) : 0;
    if (!error)
        error = read_to_end(file, fd, limit, deadline_ms);
    close(fd);
    return error;
}
