/*
 * What a program holds in place of /dev/i2c-N: a datagram socket.
 *
 * All of its state is kept by the kernel, in the socket, so it is shared by duplicates and
 * inherited through fork() and exec() just as a real device's is, and the library keeps no list.
 * While its address is the panel's, the socket is connected to lcdmux-run, and a plain write
 * succeeds, also from stdio. Every other write fails, and every read finds the end of the file, so
 * the wrappers need to look at a descriptor only after a call on it has moved no byte.
 *
 * A function that fails returns -1 with errno.
 */
#ifndef CLIENTS_RUN_PRELOAD_DESCRIPTOR_H
#define CLIENTS_RUN_PRELOAD_DESCRIPTOR_H

#include <linux/i2c.h>
#include <stdbool.h>

struct descriptor {
    int fd;
    unsigned bus;
    unsigned address;
    bool forced, ten_bit, pec; /* by I2C_SLAVE_FORCE, I2C_TENBIT and I2C_PEC */
};

/* False in a program that has the library but was not started by lcdmux-run. */
bool panel_is_present(void);

bool panel_has_address(unsigned address);

static inline bool descriptor_is_at_panel(const struct descriptor *descriptor)
{
    return !descriptor->ten_bit && panel_has_address(descriptor->address);
}

/* `flags` are those of open(). */
int descriptor_open(unsigned bus, int flags);

/* False if `fd` is anything else. Leaves errno alone. */
bool descriptor_load(struct descriptor *descriptor, int fd);

int descriptor_store(const struct descriptor *descriptor);

/* A write to the panel and then a read, with nothing between them. Either may be NULL. */
int descriptor_exchange(const struct descriptor *descriptor, const struct i2c_msg *write,
                        const struct i2c_msg *read);

#endif
