/* Errors and warnings about the configuration, each with its file, line and key. */
#ifndef DAEMON_CONFIG_REPORT_H
#define DAEMON_CONFIG_REPORT_H

#include <stdbool.h>

/*
 * `priority` is LOG_ERR or LOG_WARNING. `message` is one line with no control characters, of the
 * form "FILE:LINE: KEY: what is wrong; what would be valid", and is borrowed for the call.
 */
struct config_reporter {
    void (*report)(void *context, int priority, const char *message);
    void *context;
};

/* For a load whose messages nobody is to see. */
extern const struct config_reporter config_silent_reporter;

/* Where a value was set. A part that does not apply is NULL or 0. The strings are borrowed. */
struct origin {
    const char *file; /* NULL on the command line */
    int line;
    const char *key; /* as it was spelt there, or the flag */
};

/* The messages of one load. */
struct config_report {
    const struct config_reporter *reporter;
    bool failed;
};

/* Marks the load as failed. Returns false, so that a failing function can end with it. */
bool report_error(struct config_report *report, struct origin origin, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void report_warning(struct config_report *report, struct origin origin, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
