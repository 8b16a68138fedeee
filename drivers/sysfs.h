/* Reading the kernel's one-line files in /sys and /proc. */
#ifndef DRIVERS_SYSFS_H
#define DRIVERS_SYSFS_H

#include <stddef.h>

/* The first line of the file at the formatted path, without its end; "" if it cannot be read. */
char *sysfs_read(char *text, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
