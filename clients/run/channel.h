/*
 * How the preloaded library reaches the backpack in lcdmux-run: by datagrams to one Unix socket in
 * the abstract namespace. One queue keeps the order among all descriptors, threads and processes.
 *
 * A datagram from the socket that stands for a /dev/i2c-N is one I2C write, and gets no reply. One
 * from any other socket is a `uint16_t` count and then the bytes of a write, if there is one. The
 * reply is that many bytes, read after the write, or nothing if the sender is not allowed.
 */
#ifndef CLIENTS_RUN_CHANNEL_H
#define CLIENTS_RUN_CHANNEL_H

#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/clock.h"

/* In the command's environment: the name of that socket, and the panel's addresses in decimal. */
#define CHANNEL_NAME_VARIABLE "LCDMUX_RUN_SOCKET"
#define CHANNEL_ADDRESSES_VARIABLE "LCDMUX_RUN_ADDRESSES"

/* A descriptor's name begins with this and the number of its bus. */
#define CHANNEL_DESCRIPTOR_PREFIX "lcdmux-run/i2c-"

enum { CHANNEL_DATAGRAM_MAX = 65536, I2C_ADDRESS_COUNT = 128 };

/* A socket's name is the text after the NUL that begins an abstract address. */
struct channel_name {
    struct sockaddr_un address;
    socklen_t size;
};

static inline struct channel_name channel_name_of(const char *text)
{
    struct channel_name name = { .address.sun_family = AF_UNIX };
    size_t length = strnlen(text, sizeof name.address.sun_path - 2);

    memcpy(name.address.sun_path + 1, text, length);
    name.size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + length);
    return name;
}

/* A name that no other socket has. */
static inline struct channel_name channel_new_name(const char *prefix, unsigned number)
{
    char text[sizeof(struct sockaddr_un)];

    snprintf(text, sizeof text, "%s%u/%d.%llu", prefix, number, (int)gettid(),
             (unsigned long long)monotonic_ns());
    return channel_name_of(text);
}

/* What follows the prefix in a descriptor's name; NULL for any other address. */
static inline const char *channel_descriptor_suffix(const struct sockaddr_un *address)
{
    const size_t length = strlen(CHANNEL_DESCRIPTOR_PREFIX);

    if (address->sun_family != AF_UNIX || address->sun_path[0] ||
        memcmp(address->sun_path + 1, CHANNEL_DESCRIPTOR_PREFIX, length) != 0)
        return NULL;
    return address->sun_path + 1 + length;
}

#endif
