/*
 * Opening device nodes and /sys files. Once the daemon has given up root, what it may not open
 * itself is requested from the device broker (daemon/system/broker.h). Any thread may call these.
 */
#ifndef DRIVERS_DEVICE_H
#define DRIVERS_DEVICE_H

#include <errno.h>

#include "drivers/settings.h"

/* The errno for a path that needs root, and that was not configured when root was given up. */
#define DEVICE_NOT_GRANTED EKEYREJECTED

/* As open(), and with O_CLOEXEC and O_NOCTTY. `flags` is an access mode, and O_NONBLOCK or not. */
int device_open(struct device_broker broker, const char *path, int flags);

/* A path by which a device can be opened for a moment, for libgpiod, which takes no descriptor. */
struct device_alias {
    char path[2 * DEVICE_NAME_SIZE];
    int folder_fd, reply_fd; /* -1 if the path is the device's own */
};

/* -1 with errno on failure. Release it right after use, since the broker waits for that. */
int device_alias_get(struct device_alias *alias, struct device_broker broker, const char *path);

/* Keeps errno. */
void device_alias_release(struct device_alias *alias);

/*
 * A request holds open()'s flags, or O_PATH for an alias, and a path. It comes with a socket of its
 * own for the reply, so that threads need no lock and a late reply confuses nobody. A reply holds
 * an errno, or else 0 and a descriptor: of the device, or of the folder in which an alias is
 * `path`.
 */
struct device_message {
    int value;
    char path[DEVICE_NAME_SIZE];
};

/* Sends `fd` along, unless it is -1. */
int device_message_send(int socket, const struct device_message *message, int fd);

/* *fd is the descriptor that came along, or -1. Returns -1 also at the end of the stream. */
int device_message_receive(int socket, struct device_message *message, int *fd);

#endif
