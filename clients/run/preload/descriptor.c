#include "clients/run/preload/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

#include "clients/run/channel.h"

/* The state is the socket's SO_RCVLOWAT, an integer that has no effect on datagrams. */
enum {
    STATE_ADDRESS = 0x3FF,
    STATE_FORCED = 0x400,
    STATE_TEN_BIT = 0x800,
    STATE_PEC = 0x1000,
    STATE_NOT_ZERO = 0x2000, /* the kernel turns 0 into 1 */
};

/* A reply takes this long only if lcdmux-run has gone. */
enum { REPLY_TIMEOUT_S = 5 };

struct emulated_panel {
    struct channel_name name;
    bool addresses[I2C_ADDRESS_COUNT];
    bool loaded;
};

static const struct emulated_panel *panel(void)
{
    /* The C library's interface leaves no way to pass this around. */
    static struct emulated_panel kept;

    if (kept.loaded)
        return &kept;

    const char *name = getenv(CHANNEL_NAME_VARIABLE);
    char *addresses = getenv(CHANNEL_ADDRESSES_VARIABLE);

    if (name && addresses) {
        kept.name = channel_name_of(name);
        for (unsigned long address = strtoul(addresses, &addresses, 10); address;
             address = strtoul(addresses, &addresses, 10))
            kept.addresses[address % I2C_ADDRESS_COUNT] = true;
    }
    kept.loaded = true;
    return &kept;
}

/* Before the program can start a thread or change its environment. */
__attribute__((constructor)) static void load_panel(void)
{
    panel();
}

bool panel_is_present(void)
{
    return panel()->name.size != 0;
}

bool panel_has_address(unsigned address)
{
    return address < I2C_ADDRESS_COUNT && panel()->addresses[address];
}

/* Like a transfer of i2c-dev, it waits in spite of signals and O_NONBLOCK. */
static int send_to_panel(int fd, struct iovec *parts, size_t count)
{
    struct channel_name name = panel()->name;
    const struct msghdr message = {
        .msg_name = &name.address,
        .msg_namelen = name.size,
        .msg_iov = parts,
        .msg_iovlen = count,
    };

    while (sendmsg(fd, &message, MSG_NOSIGNAL) < 0) {
        if (errno == ECONNREFUSED || errno == EPIPE) /* lcdmux-run has ended */
            errno = ENXIO;
        if (errno == EAGAIN) /* poll() knows of a full queue only on a connected socket */
            usleep(100);
        else if (errno != EINTR)
            return -1;
    }
    return 0;
}

static int receive_reply(int fd, const struct i2c_msg *read)
{
    ssize_t length;

    do
        length = recv(fd, read->buf, read->len, 0);
    while (length < 0 && errno == EINTR);
    if (length == read->len)
        return 0;
    errno = length < 0 ? ETIMEDOUT : EACCES;
    return -1;
}

/* Each request has a socket of its own, so that no other thread or process can take its reply. */
static int request(struct iovec write, const struct i2c_msg *read)
{
    const struct sockaddr any_name = { .sa_family = AF_UNIX };
    const struct timeval timeout = { .tv_sec = REPLY_TIMEOUT_S };
    uint16_t count = read->len;
    struct iovec parts[] = { { &count, sizeof count }, write };
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return -1;

    bool failed = bind(fd, &any_name, sizeof any_name.sa_family) < 0 ||
                  setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) < 0 ||
                  send_to_panel(fd, parts, ARRAY_SIZE(parts)) < 0 || receive_reply(fd, read) < 0;

    close(fd);
    return failed ? -1 : 0;
}

int descriptor_exchange(const struct descriptor *descriptor, const struct i2c_msg *write,
                        const struct i2c_msg *read)
{
    struct iovec bytes = { write ? write->buf : NULL, write ? write->len : 0 };

    return read ? request(bytes, read) : send_to_panel(descriptor->fd, &bytes, 1);
}

int descriptor_store(const struct descriptor *descriptor)
{
    const struct sockaddr nowhere = { .sa_family = AF_UNSPEC };
    const struct channel_name *name = &panel()->name;
    const int state = STATE_NOT_ZERO | (int)descriptor->address |
                      (descriptor->forced ? STATE_FORCED : 0) |
                      (descriptor->ten_bit ? STATE_TEN_BIT : 0) | (descriptor->pec ? STATE_PEC : 0);

    if (connect(descriptor->fd, &nowhere, sizeof nowhere) < 0)
        return -1;
    /* As on a real bus, the absence of the chip is no error until the first transfer. */
    if (descriptor_is_at_panel(descriptor) &&
        connect(descriptor->fd, (const struct sockaddr *)&name->address, name->size) < 0 &&
        errno != ECONNREFUSED)
        return -1;
    return setsockopt(descriptor->fd, SOL_SOCKET, SO_RCVLOWAT, &state, sizeof state);
}

bool descriptor_load(struct descriptor *descriptor, int fd)
{
    const int old_errno = errno;
    struct sockaddr_un address = { 0 };
    const char *bus = NULL;
    int state = 0;

    if (getsockname(fd, (struct sockaddr *)&address, &(socklen_t){ sizeof address - 1 }) == 0)
        bus = channel_descriptor_suffix(&address);
    if (bus && getsockopt(fd, SOL_SOCKET, SO_RCVLOWAT, &state, &(socklen_t){ sizeof state }) == 0)
        *descriptor = (struct descriptor){
            .fd = fd,
            .bus = (unsigned)strtoul(bus, NULL, 10),
            .address = (unsigned)state & STATE_ADDRESS,
            .forced = state & STATE_FORCED,
            .ten_bit = state & STATE_TEN_BIT,
            .pec = state & STATE_PEC,
        };
    errno = old_errno;
    return state != 0;
}

int descriptor_open(unsigned bus, int flags)
{
    const struct channel_name name = channel_new_name(CHANNEL_DESCRIPTOR_PREFIX, bus);
    const int send_buffer = CHANNEL_DATAGRAM_MAX / 2; /* the kernel doubles it */
    int fd = socket(AF_UNIX, SOCK_DGRAM | (flags & O_CLOEXEC ? SOCK_CLOEXEC : 0), 0);

    if (fd < 0)
        return -1;
    if (bind(fd, (const struct sockaddr *)&name.address, name.size) < 0 ||
        setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &send_buffer, sizeof send_buffer) < 0 ||
        shutdown(fd, SHUT_RD) < 0 || descriptor_store(&(struct descriptor){ .fd = fd }) < 0) {
        close(fd);
        return -1;
    }
    /* An empty read lets lcdmux-run check this process while that is sure to exist. */
    request((struct iovec){ 0 }, &(struct i2c_msg){ 0 });
    return fd;
}
