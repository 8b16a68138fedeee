/*
 * libgpiod opens its chips itself and takes no descriptor, so the daemon cannot ask for one; and
 * keeping CAP_DAC_OVERRIDE would open every file and disk to it. Instead a seccomp filter shows
 * each openat() to the broker, as seccomp_unotify(2) describes. If the path leads to one of our
 * devices, the broker opens it and the call returns that descriptor. Otherwise the call goes on
 * with the daemon's own rights, so nothing is gained by changing the path in between.
 */
#include "daemon/system/broker.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "common/macros.h"

enum { I2C_MAJOR = 89, PPDEV_MAJOR = 99, INPUT_MAJOR = 13 };

struct broker {
    unsigned classes;
    int daemon_fd; /* a socket that ends when the daemon does */
    int memory_fd; /* the daemon's, for the paths */
    int calls_fd;
};

/* Room for one descriptor in a message. */
union parcel {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
};

static int send_descriptor(int channel, int fd)
{
    union parcel parcel = { .bytes = "" };
    char byte = 0;
    struct iovec data = { &byte, 1 };
    struct msghdr message = {
        .msg_iov = &data, .msg_iovlen = 1, .msg_control = &parcel, .msg_controllen = sizeof parcel
    };

    parcel.header.cmsg_len = CMSG_LEN(sizeof fd);
    parcel.header.cmsg_level = SOL_SOCKET;
    parcel.header.cmsg_type = SCM_RIGHTS;
    memcpy(parcel.bytes + CMSG_LEN(0), &fd, sizeof fd);
    return sendmsg(channel, &message, MSG_NOSIGNAL) < 0 ? -1 : 0;
}

static int receive_descriptor(int channel)
{
    union parcel parcel = { .bytes = "" };
    char byte;
    struct iovec data = { &byte, 1 };
    struct msghdr message = {
        .msg_iov = &data, .msg_iovlen = 1, .msg_control = &parcel, .msg_controllen = sizeof parcel
    };
    int fd = -1;

    if (recvmsg(channel, &message, 0) > 0 && parcel.header.cmsg_type == SCM_RIGHTS)
        memcpy(&fd, parcel.bytes + CMSG_LEN(0), sizeof fd);
    return fd;
}

/* GPIO chips have no fixed major number. */
static bool is_gpio_chip(dev_t device)
{
    char link[64];
    char subsystem[PATH_MAX];

    snprintf(link, sizeof link, "/sys/dev/char/%u:%u/subsystem", major(device), minor(device));
    return realpath(link, subsystem) && strcmp(subsystem, "/sys/bus/gpio") == 0;
}

static unsigned class_of(int fd)
{
    struct stat node;

    if (fstat(fd, &node) < 0 || !S_ISCHR(node.st_mode))
        return 0;
    switch (major(node.st_rdev)) {
    case I2C_MAJOR:
        return DEVICE_CLASS_I2C;
    case PPDEV_MAJOR:
        return DEVICE_CLASS_PARPORT;
    case INPUT_MAJOR:
        return DEVICE_CLASS_INPUT;
    default:
        return is_gpio_chip(node.st_rdev) ? DEVICE_CLASS_GPIO : 0;
    }
}

/* An O_PATH descriptor, which pins the node without opening it; -1 if it is no device of ours. */
static int find_device(const struct broker *broker, off_t path_address)
{
    char path[PATH_MAX] = "";
    int node;

    if (pread(broker->memory_fd, path, sizeof path - 1, path_address) <= 0 || path[0] != '/')
        return -1;
    node = open(path, O_PATH);
    if (node >= 0 && !(class_of(node) & broker->classes)) {
        close(node);
        return -1;
    }
    return node;
}

/* The descriptor's number in the daemon, or minus errno. */
static int hand_in(const struct broker *broker, const struct seccomp_notif *call, int node)
{
    int flags = (int)call->data.args[2];
    struct seccomp_notif_addfd gift = { .id = call->id, .newfd_flags = flags & O_CLOEXEC };
    char path[32];
    int device, number;

    snprintf(path, sizeof path, "/proc/self/fd/%d", node);
    device = open(path, flags & (O_ACCMODE | O_NONBLOCK));
    if (device < 0)
        return -errno;
    gift.srcfd = (unsigned)device;
    number = ioctl(broker->calls_fd, SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
    if (number < 0)
        number = -errno;
    close(device);
    return number;
}

static void answer_call(const struct broker *broker)
{
    struct seccomp_notif call = { 0 };
    struct seccomp_notif_resp answer = { .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE };
    int node;

    if (ioctl(broker->calls_fd, SECCOMP_IOCTL_NOTIF_RECV, &call) < 0)
        return;
    node = find_device(broker, (off_t)call.data.args[1]);
    if (node >= 0) {
        int result = hand_in(broker, &call, node);

        answer = (struct seccomp_notif_resp){ .val = MAX(result, 0), .error = MIN(result, 0) };
        close(node);
    }
    answer.id = call.id;
    ioctl(broker->calls_fd, SECCOMP_IOCTL_NOTIF_SEND, &answer);
}

/* Keeps the broker's two descriptors alone, and the signals meant for the daemon away. */
static void part_from_daemon(struct broker *broker)
{
    sigset_t all;

    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    prctl(PR_SET_NAME, "lcdmuxd-broker");
    broker->daemon_fd = dup2(broker->daemon_fd, 0);
    broker->memory_fd = dup2(broker->memory_fd, 1);
    syscall(SYS_close_range, 2, ~0U, 0);
}

static _Noreturn void stand_guard(struct broker broker)
{
    part_from_daemon(&broker);
    broker.calls_fd = receive_descriptor(broker.daemon_fd);
    for (;;) {
        struct pollfd watched[] = {
            { .fd = broker.calls_fd, .events = POLLIN },
            { .fd = broker.daemon_fd, .events = POLLIN },
        };

        poll(watched, ARRAY_SIZE(watched), -1);
        if (watched[1].revents)
            _exit(EXIT_SUCCESS);
        if (watched[0].revents & POLLIN)
            answer_call(&broker);
    }
}

/* The filter forbids nothing, so it need not check the architecture. */
static int divert_opens(int channel)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_openat, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = { .len = ARRAY_SIZE(steps), .filter = steps };
    int calls_fd = (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                                SECCOMP_FILTER_FLAG_NEW_LISTENER, &filter);
    int result;

    if (calls_fd < 0)
        return -1;
    result = send_descriptor(channel, calls_fd);
    close(calls_fd);
    return result;
}

/* Returns the daemon's end of the socket between the two. */
static int fork_broker(unsigned classes, int memory_fd)
{
    int ends[2];
    pid_t child;

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return -1;
    child = fork();
    if (child == 0) {
        close(ends[0]);
        stand_guard(
            (struct broker){ .classes = classes, .daemon_fd = ends[1], .memory_fd = memory_fd });
    }
    close(ends[1]);
    if (child < 0) {
        close(ends[0]);
        return -1;
    }
    return ends[0];
}

int broker_start(unsigned classes)
{
    int memory_fd, channel;

    /* This closes nothing. It came with the same kernel as handing in descriptors did. */
    if (syscall(SYS_close_range, ~0U, ~0U, 0) < 0)
        return -1;
    memory_fd = open("/proc/self/mem", O_RDONLY | O_CLOEXEC);
    if (memory_fd < 0)
        return -1;
    channel = fork_broker(classes, memory_fd);
    close(memory_fd);
    if (channel < 0)
        return -1;
    if (divert_opens(channel) < 0) {
        close(channel);
        return -1;
    }
    return 0; /* `channel` stays open for life */
}
