/* Giving up root without losing the hardware. */
#ifndef DAEMON_SYSTEM_PRIVILEGE_H
#define DAEMON_SYSTEM_PRIVILEGE_H

#include <stddef.h>

#include "daemon/system/broker.h"
#include "daemon/system/log.h"

/* Descriptors that clients may not use up: for the panel, keys, web view, reloads and refusals. */
enum { RESERVED_DESCRIPTORS = 96 };

/*
 * Becomes the configured user for good, with no capabilities. Before that it raises the limit on
 * descriptors and starts the device broker, which the caller frees. Call it after the sockets are
 * bound and before any thread starts.
 *
 * Does nothing, and leaves *broker alone, unless the process is root and the user is another.
 * Returns 0, or -1 with the cause logged, after which the daemon must not go on.
 */
int privilege_drop(const struct config *config, struct broker **broker, struct log *log);

/* Raises the limit on open descriptors towards `wanted`; returns the limit then in force. */
size_t privilege_raise_descriptor_limit(size_t wanted);

#endif
