/* Which devices a configuration names, and so which the broker may open for the daemon, and how. */
#ifndef DAEMON_SYSTEM_GRANTS_H
#define DAEMON_SYSTEM_GRANTS_H

#include <stdbool.h>
#include <stddef.h>

#include "daemon/config/config.h"

struct grant {
    enum device_class class;
    char name[DEVICE_NAME_SIZE]; /* as configured: a path, or what the class finds a device by */
};

struct grants {
    size_t count;
    struct grant items[KEYPAD_MAX_INPUTS + 3]; /* also the panel, the buttons and a dimmer */
};

void grants_init(struct grants *grants, const struct config *config);

bool grants_have(const struct grants *grants, const struct grant *grant);

/*
 * Whether `path`, of which `node` is an O_PATH descriptor, may be opened with these flags; O_PATH
 * asks for an alias. Returns 0, or else the errno for the reply.
 */
int grants_check(const struct grants *grants, const char *path, int node, int flags);

/* The device in words, for the log. */
const char *grant_describe(const struct grant *grant);

#endif
