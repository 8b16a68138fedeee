/* Why something failed and what the user can do about it: one line, for the log and the status. */
#ifndef DRIVERS_ERROR_H
#define DRIVERS_ERROR_H

#include <stdbool.h>

enum { ERROR_TEXT_SIZE = 320 };

struct driver_error {
    char text[ERROR_TEXT_SIZE];
    bool in_use; /* the cause is that another program has the device */
};

/* Returns -1, so that a failing function can end with it. */
int error_set(struct driver_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* As error_set(), for a device that another program has. */
int error_in_use(struct driver_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Adds to the end of the text; what does not fit is cut off. Returns -1. */
int error_append(struct driver_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Explains errno after `path` failed to open. `if_absent` is the remedy for a missing device. */
int error_from_open(struct driver_error *error, const char *path, const char *if_absent);

#endif
