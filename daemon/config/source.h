/* What a configuration is made from: the bytes of a file, and flags. */
#ifndef DAEMON_CONFIG_SOURCE_H
#define DAEMON_CONFIG_SOURCE_H

#include <stdbool.h>
#include <stddef.h>

/* A command-line flag that overrides the file. */
struct config_override {
    char flag;         /* o, or one of LCDd's letters */
    const char *value; /* NULL for -f */
};

struct config_source {
    const char *name; /* of the file, for messages */
    const char *bytes;
    size_t length;
    const struct config_override *overrides; /* applied after the file */
    size_t override_count;
    const char *default_listen; /* replaces the default of [server] listen, unless NULL */
    bool check_libraries;       /* a device that this build cannot use is an error */
};

#endif
