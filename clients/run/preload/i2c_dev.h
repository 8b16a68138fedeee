/*
 * The interface of the kernel's i2c-dev on one of our descriptors. A transfer at the panel's
 * address goes to lcdmux-run, and any other to the real bus. Results are as from the system calls.
 */
#ifndef CLIENTS_RUN_PRELOAD_I2C_DEV_H
#define CLIENTS_RUN_PRELOAD_I2C_DEV_H

#include <sys/types.h>

#include "clients/run/preload/descriptor.h"

int i2c_dev_ioctl(struct descriptor *descriptor, unsigned request, void *argument);

/* read() or write(). */
ssize_t i2c_dev_transfer(const struct descriptor *descriptor, bool reading, void *bytes,
                         size_t count);

#endif
