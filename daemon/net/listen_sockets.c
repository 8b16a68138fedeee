#include "daemon/net/listen_sockets.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/macros.h"

/* The socket addresses that the configured names resolve to. */
struct resolved_list {
    size_t count;
    struct resolved {
        struct socket_address address;
        bool optional; /* the IPv6 half of a name, on a machine that may have no IPv6 */
    } items[LISTEN_SOCKETS_MAX];
};

static const struct {
    int error;
    const char *remedy;
} remedies[] = {
    { EADDRINUSE, "stop the program that has it (LCDd, or another lcdmuxd?), or change" },
    { EADDRNOTAVAIL, "this machine has no such address; change" },
    { EACCES, "ports below 1024 need root, and a socket needs a writable folder; change" },
    { ENOENT, "create its folder, or change" },
};

static const char *remedy_for(int error)
{
    for (size_t i = 0; i < ARRAY_SIZE(remedies); i++)
        if (remedies[i].error == error)
            return remedies[i].remedy;
    return "check";
}

static bool is_wanted(const struct resolved_list *wanted, const struct socket_address *address)
{
    for (size_t i = 0; i < wanted->count; i++)
        if (socket_address_equal(&wanted->items[i].address, address))
            return true;
    return false;
}

/* Returns 0 or a getaddrinfo() error. */
static int resolve_host(struct resolved_list *wanted, const char *host, int port, bool optional)
{
    const struct addrinfo hints = { .ai_socktype = SOCK_STREAM,
                                    .ai_flags = AI_PASSIVE | AI_NUMERICSERV };
    struct addrinfo *found;
    char service[16];

    snprintf(service, sizeof service, "%d", port);
    int error = getaddrinfo(host, service, &hints, &found);
    if (error)
        return error;
    for (const struct addrinfo *at = found; at && wanted->count < LISTEN_SOCKETS_MAX;
         at = at->ai_next) {
        struct resolved *item = &wanted->items[wanted->count++];

        *item = (struct resolved){ .address.length = at->ai_addrlen };
        item->optional = at->ai_family == AF_INET6 && (optional || found->ai_next);
        memcpy(&item->address.as, at->ai_addr, at->ai_addrlen);
    }
    freeaddrinfo(found);
    return 0;
}

static void resolve_path(struct resolved_list *wanted, const char *path)
{
    struct socket_address address = { .as.local.sun_family = AF_UNIX,
                                      .length = sizeof address.as.local };

    memcpy(address.as.local.sun_path, path, strnlen(path, sizeof address.as.local.sun_path - 1));
    if (wanted->count < LISTEN_SOCKETS_MAX)
        wanted->items[wanted->count++] = (struct resolved){ .address = address };
}

static int resolve(struct resolved_list *wanted, const struct address *address)
{
    if (address->is_unix) {
        resolve_path(wanted, address->name);
        return 0;
    }
    if (strcmp(address->name, "localhost") != 0)
        return resolve_host(wanted, strcmp(address->name, "*") == 0 ? NULL : address->name,
                            address->port, false);

    /* Both loopback addresses, whatever /etc/hosts says. */
    int error = resolve_host(wanted, "127.0.0.1", address->port, false);
    resolve_host(wanted, "::1", address->port, true);
    return error;
}

/* Whether this is a socket file that nobody listens on, as a killed daemon leaves behind. */
static bool is_stale(const struct socket_address *address)
{
    struct stat file;

    if (lstat(address->as.local.sun_path, &file) < 0 || !S_ISSOCK(file.st_mode))
        return false;

    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return false;
    bool refused = connect(probe, &address->as.any, address->length) < 0 && errno == ECONNREFUSED;
    close(probe);
    return refused;
}

/* Whoever can open it can press keys, so it is for the owner and the group alone. */
static int bind_path(int fd, const struct socket_address *address)
{
    if (is_stale(address))
        unlink(address->as.local.sun_path);
    if (bind(fd, &address->as.any, address->length) < 0)
        return -1;
    return chmod(address->as.local.sun_path, S_IRUSR | S_IWUSR | S_IRGRP | S_IWGRP);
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

static int add(struct listen_sockets *sockets, const struct listen_socket *entry)
{
    if (sockets->count == LISTEN_SOCKETS_MAX)
        return close_failed(entry->fd, EMFILE);
    sockets->items[sockets->count++] = *entry;
    return 0;
}

static int open_socket(struct listen_sockets *sockets, const struct socket_address *address)
{
    int fd = socket(address->as.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return -1;
    if ((socket_address_is_unix(address) ? bind_path : bind_port)(fd, address) < 0 ||
        listen(fd, SOMAXCONN) < 0)
        return close_failed(fd, errno);
    return add(sockets, &(struct listen_socket){ .fd = fd, .address = *address });
}

static void close_one(struct listen_sockets *sockets, size_t index)
{
    const struct listen_socket *entry = &sockets->items[index];

    close(entry->fd);
    if (socket_address_is_unix(&entry->address) && !entry->inherited)
        unlink(entry->address.as.local.sun_path);
    sockets->items[index] = sockets->items[--sockets->count];
}

/* An inherited socket covers its port at every address: the service manager chose the address. */
static bool is_covered(const struct listen_sockets *sockets, const struct socket_address *address)
{
    for (size_t i = 0; i < sockets->count; i++) {
        const struct listen_socket *entry = &sockets->items[i];

        if (socket_address_equal(&entry->address, address) ||
            (entry->inherited && socket_address_port(address) &&
             socket_address_port(&entry->address) == socket_address_port(address)))
            return true;
    }
    return false;
}

static int ensure_open(struct listen_sockets *sockets, const struct resolved *item, const char *key,
                       struct log *log)
{
    char text[SOCKET_ADDRESS_TEXT_SIZE];

    if (is_covered(sockets, &item->address) || open_socket(sockets, &item->address) == 0)
        return 0;

    int error = errno;
    if (item->optional && (error == EAFNOSUPPORT || error == EADDRNOTAVAIL))
        return 0;
    log_write(log, LOG_ERR, "cannot listen on %s: %s; %s %s",
              socket_address_format(&item->address, text), strerror(error), remedy_for(error), key);
    return -1;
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
    return listens ? add(sockets, &entry) : close_failed(fd, EINVAL);
}

int listen_sockets_update(struct listen_sockets *sockets, const struct address_list *addresses,
                          const char *key, struct log *log)
{
    struct resolved_list wanted = { 0 };

    for (size_t i = 0; i < addresses->count; i++) {
        int error = resolve(&wanted, &addresses->items[i]);

        if (error) {
            log_write(log, LOG_ERR, "cannot listen on %s: %s; check %s", addresses->items[i].name,
                      gai_strerror(error), key);
            return -1;
        }
    }

    /* Closing comes first, since the new address may be a wider one on the same port. */
    for (size_t i = sockets->count; i-- > 0;)
        if (!sockets->items[i].inherited && !is_wanted(&wanted, &sockets->items[i].address))
            close_one(sockets, i);

    /* One failure does not stop the rest, so that undoing a reload reopens all that it can. */
    int result = 0;
    for (size_t i = 0; i < wanted.count; i++)
        if (ensure_open(sockets, &wanted.items[i], key, log) < 0)
            result = -1;
    return result;
}

void listen_sockets_close(struct listen_sockets *sockets)
{
    while (sockets->count)
        close_one(sockets, sockets->count - 1);
}
