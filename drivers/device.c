#include "drivers/device.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

union descriptor_space {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
};

int device_message_send(int socket, const struct device_message *message, int fd)
{
    union descriptor_space space = { .bytes = "" };
    struct iovec data = { (void *)message, sizeof *message };
    struct msghdr header = { .msg_iov = &data, .msg_iovlen = 1 };

    if (fd >= 0) {
        header.msg_control = &space;
        header.msg_controllen = sizeof space;
        space.header.cmsg_len = CMSG_LEN(sizeof fd);
        space.header.cmsg_level = SOL_SOCKET;
        space.header.cmsg_type = SCM_RIGHTS;
        memcpy(space.bytes + CMSG_LEN(0), &fd, sizeof fd);
    }
    return sendmsg(socket, &header, MSG_NOSIGNAL | MSG_DONTWAIT) < 0 ? -1 : 0;
}

int device_message_receive(int socket, struct device_message *message, int *fd)
{
    union descriptor_space space = { .bytes = "" };
    struct iovec data = { message, sizeof *message };
    struct msghdr header = { .msg_iov = &data,
                             .msg_iovlen = 1,
                             .msg_control = &space,
                             .msg_controllen = CMSG_LEN(sizeof *fd) };
    ssize_t length;

    do
        length = recvmsg(socket, &header, MSG_CMSG_CLOEXEC);
    while (length < 0 && errno == EINTR);
    *fd = -1;
    if (length > 0 && space.header.cmsg_type == SCM_RIGHTS &&
        space.header.cmsg_len == CMSG_LEN(sizeof *fd))
        memcpy(fd, space.bytes + CMSG_LEN(0), sizeof *fd);
    message->path[sizeof message->path - 1] = '\0';
    return length == (ssize_t)sizeof *message ? 0 : -1;
}

/* Accepts -1. */
static void close_keeping_errno(int fd)
{
    const int errnum = errno;

    if (fd >= 0)
        close(fd);
    errno = errnum;
}

/*
 * Replaces the request in `message` by the reply, and returns its descriptor, or -1 with errno. The
 * caller closes *reply_fd in either case.
 */
static int ask_broker(struct device_broker broker, struct device_message *message, int *reply_fd)
{
    static const struct timeval timeout = { .tv_sec = 3 };
    int ends[2];
    int fd = -1;

    *reply_fd = -1;
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
        return -1;
    *reply_fd = ends[0];
    setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);

    const int sent = device_message_send(broker.socket, message, ends[1]);

    close(ends[1]);
    if (sent < 0 || device_message_receive(ends[0], message, &fd) < 0)
        errno = DEVICE_NOT_GRANTED; /* the broker has ended or hangs */
    else if (fd < 0)
        errno = message->value ? message->value : EMFILE;
    return fd;
}

int device_open(struct device_broker broker, const char *path, int flags)
{
    struct device_message message = { .value = flags };
    int fd = open(path, flags | O_CLOEXEC | O_NOCTTY);
    int reply_fd;

    if (fd >= 0 || errno != EACCES || !broker.running)
        return fd;
    snprintf(message.path, sizeof message.path, "%s", path);
    fd = ask_broker(broker, &message, &reply_fd);
    close_keeping_errno(reply_fd);
    return fd;
}

int device_alias_get(struct device_alias *alias, struct device_broker broker, const char *path)
{
    struct device_message message = { .value = O_PATH };

    alias->folder_fd = alias->reply_fd = -1;
    snprintf(alias->path, sizeof alias->path, "%s", path);
    if (!broker.running || access(path, R_OK | W_OK) == 0 || errno != EACCES)
        return 0;
    snprintf(message.path, sizeof message.path, "%s", path);
    alias->folder_fd = ask_broker(broker, &message, &alias->reply_fd);
    if (alias->folder_fd < 0) {
        device_alias_release(alias);
        return -1;
    }
    snprintf(alias->path, sizeof alias->path, "/proc/self/fd/%d/%s", alias->folder_fd,
             message.path);
    return 0;
}

void device_alias_release(struct device_alias *alias)
{
    close_keeping_errno(alias->folder_fd);
    close_keeping_errno(alias->reply_fd);
}
