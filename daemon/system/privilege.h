/* Giving up root without losing the hardware. */
#ifndef DAEMON_SYSTEM_PRIVILEGE_H
#define DAEMON_SYSTEM_PRIVILEGE_H

#include <stddef.h>

#include "daemon/system/broker.h"
#include "daemon/system/log.h"

/*
 * Becomes `user` for good, with no capabilities. A plain open() still reaches the device nodes of
 * the `classes` (a set of enum device_class), even those that only root may open or that appear
 * later. Call it after the sockets are bound and before any thread starts.
 *
 * Does nothing unless the process is root, or if `user` is NULL or empty. Returns 0, or -1 with the
 * cause logged, after which the daemon must not go on.
 */
int privilege_drop(const char *user, unsigned classes, struct log *log);

/* Raises the limit on open descriptors towards `wanted`; returns the limit then in force. */
size_t privilege_raise_descriptor_limit(size_t wanted);

#endif
