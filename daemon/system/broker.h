/*
 * The one thing that the daemon may still need root for: opening a device node, at the start or
 * after the device has come back. The broker is a small process that stays root to do just that.
 */
#ifndef DAEMON_SYSTEM_BROKER_H
#define DAEMON_SYSTEM_BROKER_H

#include "drivers/settings.h"

/*
 * From now on, open() on the absolute path of a device in one of the `classes` has the rights that
 * the process has now; any other open() has those of its moment. Call it with no_new_privs set and
 * before any thread starts. The broker leaves when the process ends. 0, or -1 with errno, which is
 * ENOSYS before Linux 5.9.
 */
int broker_start(unsigned classes);

#endif
