#include "daemon/system/broker.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/event.h"
#include "daemon/system/grants.h"
#include "drivers/device.h"

struct broker {
    struct grants grants;
    struct log *log;
    pid_t pid;
    int socket; /* -1 if there is no process */
    struct event *ended;
};

/* Opens through /proc, so that it is the same node that was checked. Never blocks. */
static void reply_with_device(int reply_fd, int node, int flags)
{
    char path[32];

    snprintf(path, sizeof path, "/proc/self/fd/%d", node);

    const int fd = open(path, flags | O_NONBLOCK | O_NOCTTY);
    const struct device_message reply = { .value = fd < 0 ? errno : 0 };

    if (fd >= 0)
        fcntl(fd, F_SETFL, flags);
    device_message_send(reply_fd, &reply, fd);
    close(fd);
}

/*
 * libgpiod opens a chip by its path. So a second node for the chip is made, open to all, in a
 * folder that can be reached only through the descriptor in the reply, since its parent is root's
 * alone. libgpiod 1.6 looks the node's name up in /sys. All is removed when the daemon hangs up.
 */
static void reply_with_alias(int reply_fd, int node)
{
    char parent[] = "/dev/.lcdmux-XXXXXX";
    char path[sizeof parent + sizeof "/open"];
    struct device_message reply = { 0 };
    struct stat chip;
    int folder = -1;

    if (fstat(node, &chip) == 0 && mkdtemp(parent)) {
        snprintf(path, sizeof path, "%s/open", parent);
        snprintf(reply.path, sizeof reply.path, "gpiochip%u", minor(chip.st_rdev));
        if (mkdir(path, 0711) == 0)
            folder = open(path, O_PATH | O_DIRECTORY);
    }
    if (folder < 0 || mknodat(folder, reply.path, S_IFCHR | 0666, chip.st_rdev) < 0)
        reply.value = EACCES;
    if (device_message_send(reply_fd, &reply, reply.value ? -1 : folder) == 0)
        recv(reply_fd, &(char){ 0 }, 1, 0);
    if (folder >= 0) {
        unlinkat(folder, reply.path, 0);
        rmdir(path);
        close(folder);
    }
    rmdir(parent);
}

static void answer(const struct grants *grants, const struct device_message *request, int reply_fd)
{
    const int node = open(request->path, O_PATH);
    const int refusal = grants_check(grants, request->path, node, request->value);

    if (refusal)
        device_message_send(reply_fd, &(struct device_message){ .value = refusal }, -1);
    else if (request->value == O_PATH)
        reply_with_alias(reply_fd, node);
    else
        reply_with_device(reply_fd, node, request->value);
    close(node);
}

/* Keeps the right to open a node of any owner, and, for GPIO, that to make an alias. */
static int drop_capabilities(const struct grants *grants)
{
    struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
    struct __user_cap_data_struct had[_LINUX_CAPABILITY_U32S_3] = { 0 };
    struct __user_cap_data_struct kept[_LINUX_CAPABILITY_U32S_3] = { 0 };
    uint32_t needed = 1U << CAP_DAC_OVERRIDE;

    for (size_t i = 0; i < grants->count; i++)
        if (grants->items[i].class == DEVICE_CLASS_GPIO)
            needed |= 1U << CAP_MKNOD;
    if (syscall(SYS_capget, &header, had) < 0)
        return -1;
    kept[0].effective = kept[0].permitted = had[0].permitted & needed;
    return (int)syscall(SYS_capset, &header, kept);
}

/* The broker must not keep the daemon's ports, or its caller's pipes, open. */
static void close_all_but(int socket)
{
    DIR *folder = opendir("/proc/self/fd");
    const struct dirent *entry;

    if (!folder)
        return;
    while ((entry = readdir(folder))) {
        const int fd = (int)strtol(entry->d_name, NULL, 10);

        if (*entry->d_name != '.' && fd != socket && fd != dirfd(folder))
            close(fd);
    }
    closedir(folder);
}

/* Signals are blocked, since those sent to the process group are meant for the daemon. */
static _Noreturn void run_broker(const struct grants *grants, int socket)
{
    struct device_message request;
    sigset_t all;
    int reply_fd;

    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    umask(0);
    if (drop_capabilities(grants) < 0)
        _exit(EXIT_FAILURE);
    close_all_but(socket);
    prctl(PR_SET_NAME, "lcdmuxd-broker");
    while (device_message_receive(socket, &request, &reply_fd) == 0 && reply_fd >= 0) {
        answer(grants, &request, reply_fd);
        close(reply_fd);
    }
    _exit(EXIT_SUCCESS);
}

static int start_process(struct broker *broker)
{
    int ends[2];

    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
        return -1;
    broker->socket = ends[0];
    broker->pid = fork();
    if (broker->pid == 0) {
        close(ends[0]);
        run_broker(&broker->grants, ends[1]);
    }
    close(ends[1]);
    return broker->pid < 0 ? -1 : 0;
}

struct broker *broker_new(const struct config *config, struct log *log)
{
    struct broker *broker = malloc(sizeof *broker);

    if (!broker)
        return NULL;
    *broker = (struct broker){ .log = log, .socket = -1 };
    grants_init(&broker->grants, config);
    if (broker->grants.count && start_process(broker) < 0) {
        broker_free(broker);
        return NULL;
    }
    return broker;
}

struct device_broker broker_for_drivers(const struct broker *broker)
{
    if (!broker || broker->socket < 0)
        return (struct device_broker){ 0 };
    return (struct device_broker){ .running = true, .socket = broker->socket };
}

/* The broker never writes to this socket, so it becomes readable only when the broker exits. */
static void on_ended(evutil_socket_t fd, short what, void *context)
{
    const struct broker *broker = context;

    (void)fd;
    (void)what;
    waitpid(broker->pid, NULL, 0);
    log_write(broker->log, LOG_ERR,
              "the device broker has ended; open devices keep working, but reopening one that only "
              "root may open takes a restart");
}

int broker_watch(struct broker *broker, struct event_base *base)
{
    if (!broker || broker->socket < 0)
        return 0;
    broker->ended = event_new(base, broker->socket, EV_READ, on_ended, broker);
    return broker->ended ? event_add(broker->ended, NULL) : -1;
}

void broker_check(const struct broker *broker, const struct config *config)
{
    struct grants needed;

    grants_init(&needed, config);
    for (size_t i = 0; broker && i < needed.count; i++)
        if (!grants_have(&broker->grants, &needed.items[i]))
            log_write(broker->log, LOG_WARNING,
                      "%s was not configured when root was given up; if only root may open it, "
                      "this takes a restart",
                      grant_describe(&needed.items[i]));
}

void broker_free(struct broker *broker)
{
    if (!broker)
        return;
    event_free_if_set(broker->ended);
    if (broker->socket >= 0)
        close(broker->socket);
    free(broker);
}
