#include "daemon/net/listen_sockets.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/macros.h"

static const char *const key_names[] = {
    [LISTEN_PROTOCOL] = "[server] listen",
    [LISTEN_WEB] = "[web] listen",
};

static const struct {
    int error;
    const char *remedy;
} remedies[] = {
    { EADDRINUSE, "stop the program that has it (LCDd, or another lcdmuxd?), or change" },
    { EADDRNOTAVAIL, "this machine has no such address; change" },
    { EACCES, "ports below 1024 need root, and a socket needs a writable folder; restart as root "
              "(a reload is not enough), or change" },
    { ENOENT, "create its folder, or change" },
};

static const char *remedy_for(int error)
{
    for (size_t i = 0; i < ARRAY_SIZE(remedies); i++)
        if (remedies[i].error == error)
            return remedies[i].remedy;
    return "check";
}

/* An inherited socket covers its port at every address: the service manager chose the address. */
static bool covers(const struct listen_socket *entry, const struct listen_socket *wanted)
{
    unsigned port = socket_address_port(&wanted->address);

    return entry->role == wanted->role &&
           (socket_address_equal(&entry->address, &wanted->address) ||
            (entry->inherited && port && socket_address_port(&entry->address) == port));
}

/* Adds an entry that has no socket yet, unless one in the set covers it. */
static void add_wanted(struct listen_sockets *sockets, struct listen_socket wanted)
{
    for (size_t i = 0; i < sockets->count; i++)
        if (covers(&sockets->items[i], &wanted))
            return;
    wanted.fd = -1;
    if (sockets->count < LISTEN_SOCKETS_MAX)
        sockets->items[sockets->count++] = wanted;
}

/* Returns 0 or a getaddrinfo() error. */
static int resolve_host(struct listen_sockets *sockets, struct listen_socket wanted,
                        const char *host, int port)
{
    const struct addrinfo hints = { .ai_socktype = SOCK_STREAM,
                                    .ai_flags = AI_PASSIVE | AI_NUMERICSERV };
    struct addrinfo *found;
    char service[16];

    snprintf(service, sizeof service, "%d", port);
    int error = getaddrinfo(host, service, &hints, &found);
    if (error)
        return error;
    for (const struct addrinfo *at = found; at; at = at->ai_next) {
        struct listen_socket entry = wanted;

        /* A machine without IPv6 can do with the name's other addresses. */
        if (at->ai_family == AF_INET6 && found->ai_next)
            entry.optional = true;
        entry.address.length = at->ai_addrlen;
        memcpy(&entry.address.as, at->ai_addr, at->ai_addrlen);
        add_wanted(sockets, entry);
    }
    freeaddrinfo(found);
    return 0;
}

static int resolve(struct listen_sockets *sockets, enum listen_role role,
                   const struct address *address)
{
    struct listen_socket wanted = { .role = role };
    struct sockaddr_un *un = &wanted.address.as.un;

    if (address->is_unix) {
        wanted.address.length = sizeof *un;
        un->sun_family = AF_UNIX;
        memcpy(un->sun_path, address->name, strnlen(address->name, sizeof un->sun_path - 1));
        add_wanted(sockets, wanted);
        return 0;
    }
    if (strcmp(address->name, "localhost") != 0)
        return resolve_host(sockets, wanted, strcmp(address->name, "*") == 0 ? NULL : address->name,
                            address->port);

    /* Both loopback addresses, whatever /etc/hosts says. */
    int error = resolve_host(sockets, wanted, "127.0.0.1", address->port);
    wanted.optional = true;
    resolve_host(sockets, wanted, "::1", address->port);
    return error;
}

static int resolve_list(struct listen_sockets *sockets, enum listen_role role,
                        const struct address_list *list, struct log *log)
{
    for (size_t i = 0; i < list->count; i++) {
        int error = resolve(sockets, role, &list->items[i]);

        if (error) {
            log_write(log, LOG_ERR, "cannot listen on %s: %s; check %s", list->items[i].name,
                      gai_strerror(error), key_names[role]);
            return -1;
        }
    }
    return 0;
}

/*
 * Removes a socket file that nobody listens on, as a killed daemon leaves behind. -1 with EACCES if
 * we lack the right to find out.
 */
static int remove_if_stale(const struct socket_address *address)
{
    struct stat file;

    if (lstat(address->as.un.sun_path, &file) < 0 || !S_ISSOCK(file.st_mode))
        return 0;

    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return -1;
    int error = connect(probe, &address->as.any, address->length) < 0 ? errno : 0;
    close(probe);
    if (error == ECONNREFUSED)
        unlink(address->as.un.sun_path);
    errno = error;
    return error == EACCES ? -1 : 0;
}

/* Whoever can open it can press keys, so it is for the owner and the group alone. */
static int bind_path(int fd, const struct socket_address *address)
{
    if (remove_if_stale(address) < 0 || bind(fd, &address->as.any, address->length) < 0)
        return -1;
    return chmod(address->as.un.sun_path, S_IRUSR | S_IWUSR | S_IRGRP | S_IWGRP);
}

static int bind_port(int fd, const struct socket_address *address)
{
    const int yes = 1;

    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    if (address->as.any.sa_family == AF_INET6)
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &yes, sizeof yes);
    return bind(fd, &address->as.any, address->length);
}

static int close_failed(int fd, int error)
{
    close(fd);
    errno = error;
    return -1;
}

static int open_socket(const struct socket_address *address)
{
    int fd = socket(address->as.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return -1;

    int result = socket_address_is_unix(address) ? bind_path(fd, address) : bind_port(fd, address);
    if (result < 0 || listen(fd, SOMAXCONN) < 0)
        return close_failed(fd, errno);
    return fd;
}

static bool has_fd(const struct listen_sockets *sockets, int fd)
{
    for (size_t i = 0; sockets && i < sockets->count; i++)
        if (sockets->items[i].fd == fd)
            return true;
    return false;
}

static void share_sockets(struct listen_sockets *next, const struct listen_sockets *current)
{
    for (const struct listen_socket *old = current->items; old < current->items + current->count;
         old++)
        for (size_t i = 0; i < next->count && !has_fd(next, old->fd); i++)
            if (next->items[i].fd < 0 &&
                socket_address_equal(&next->items[i].address, &old->address))
                next->items[i].fd = old->fd;
}

/*
 * A wider or narrower address cannot be bound while the old one listens on the same port. After
 * shutdown() a socket keeps its address but allows that, and listen() resumes it without root.
 */
static void pause_replaced(const struct listen_sockets *next, const struct listen_sockets *current,
                           unsigned port)
{
    for (const struct listen_socket *old = current->items; old < current->items + current->count;
         old++)
        if (port && socket_address_port(&old->address) == port && !has_fd(next, old->fd))
            shutdown(old->fd, SHUT_RD);
}

static int open_missing(struct listen_sockets *next, const struct listen_sockets *current,
                        struct log *log)
{
    char text[SOCKET_ADDRESS_TEXT_SIZE];

    for (struct listen_socket *entry = next->items; entry < next->items + next->count; entry++) {
        if (entry->fd >= 0)
            continue;
        entry->fd = open_socket(&entry->address);
        if (entry->fd < 0 && errno == EADDRINUSE) {
            pause_replaced(next, current, socket_address_port(&entry->address));
            entry->fd = open_socket(&entry->address);
        }

        int error = errno;
        if (entry->fd >= 0 ||
            (entry->optional && (error == EAFNOSUPPORT || error == EADDRNOTAVAIL)))
            continue;
        log_write(log, LOG_ERR, "cannot listen on %s: %s; %s %s",
                  socket_address_format(&entry->address, text), strerror(error), remedy_for(error),
                  key_names[entry->role]);
        return -1;
    }
    return 0;
}

int listen_sockets_inherit(struct listen_sockets *sockets, int fd)
{
    struct listen_socket entry = { .fd = fd, .inherited = true };
    int listens = 0;
    socklen_t size = sizeof listens;

    entry.address.length = sizeof entry.address.as;
    if (getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &size) < 0 ||
        getsockname(fd, &entry.address.as.any, &entry.address.length) < 0 ||
        fcntl(fd, F_SETFL, O_NONBLOCK) < 0)
        return close_failed(fd, errno);
    if (!listens || sockets->count == LISTEN_SOCKETS_MAX)
        return close_failed(fd, listens ? EMFILE : EINVAL);
    sockets->items[sockets->count++] = entry;
    return 0;
}

int listen_sockets_open(struct listen_sockets *next, const struct listen_sockets *current,
                        const struct config *config, struct log *log)
{
    next->count = 0;
    for (size_t i = 0; i < current->count; i++)
        if (current->items[i].inherited)
            next->items[next->count++] = current->items[i];
    if (resolve_list(next, LISTEN_PROTOCOL, &config->server.listen, log) < 0 ||
        resolve_list(next, LISTEN_WEB, &config->web.listen, log) < 0)
        goto close_next;
    share_sockets(next, current);
    if (open_missing(next, current, log) < 0)
        goto close_next;

    size_t count = 0; /* without the optional ones that could not be opened */
    for (size_t i = 0; i < next->count; i++)
        if (next->items[i].fd >= 0)
            next->items[count++] = next->items[i];
    next->count = count;
    return 0;

close_next:
    listen_sockets_close(next, current);
    return -1;
}

void listen_sockets_close(struct listen_sockets *sockets, const struct listen_sockets *keep)
{
    while (sockets->count) {
        const struct listen_socket *entry = &sockets->items[--sockets->count];

        if (entry->fd < 0 || has_fd(keep, entry->fd))
            continue;
        close(entry->fd);
        if (socket_address_is_unix(&entry->address) && !entry->inherited)
            unlink(entry->address.as.un.sun_path);
    }
    for (size_t i = 0; keep && i < keep->count; i++) /* undoes pause_replaced() */
        if (!keep->items[i].inherited)
            listen(keep->items[i].fd, SOMAXCONN);
}
