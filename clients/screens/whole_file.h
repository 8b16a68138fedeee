/* Reading all of a file, which may be a pipe or a device. */
#ifndef CLIENTS_SCREENS_WHOLE_FILE_H
#define CLIENTS_SCREENS_WHOLE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

struct whole_file {
    char *bytes; /* the caller frees them, after a failure too */
    size_t length;
    struct timespec modified;
    bool in_sysfs;
};

/*
 * A pipe or a device is waited for until `deadline_ms`; a dead mount can block for any time.
 * Returns 0 or an errno: EFBIG if there is more than `limit`, ETIMEDOUT, or EINTR after a signal.
 */
int whole_file_read(struct whole_file *file, const char *path, size_t limit, uint64_t deadline_ms);

#endif
