#include "drivers/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "drivers/device.h"

__attribute__((format(printf, 3, 0))) static void write_at(struct driver_error *error, size_t at,
                                                           const char *format, va_list arguments)
{
    vsnprintf(error->text + at, sizeof error->text - at, format, arguments);
}

int error_set(struct driver_error *error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_at(error, 0, format, arguments);
    va_end(arguments);
    error->in_use = false;
    return -1;
}

int error_in_use(struct driver_error *error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_at(error, 0, format, arguments);
    va_end(arguments);
    error->in_use = true;
    return -1;
}

int error_append(struct driver_error *error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_at(error, strlen(error->text), format, arguments);
    va_end(arguments);
    return -1;
}

int error_from_open(struct driver_error *error, const char *path, const char *if_absent)
{
    switch (errno) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return error_set(error, "%s does not exist; %s", path, if_absent);
    case EACCES:
        return error_set(error,
                         "no permission to open %s; add the daemon's user to the group that "
                         "'ls -l %s' shows",
                         path, path);
    case DEVICE_NOT_GRANTED:
        return error_set(error,
                         "no permission to open %s now that root is given up; this takes a restart",
                         path);
    case EPERM:
        return error_set(error,
                         "no permission to open %s; allow the device in the service's "
                         "DeviceAllow= or pass it to the container",
                         path);
    default:
        return error_set(error, "cannot open %s: %s", path, strerror(errno));
    }
}
