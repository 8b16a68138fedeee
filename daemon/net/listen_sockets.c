#include "daemon/net/listen_sockets.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/macros.h"

/* What a list of addresses comes to. */
struct wishes {
    size_t count;
    struct wish {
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

static bool is_wished(const struct wishes *wishes, const struct socket_address *address)
{
    for (size_t i = 0; i < wishes->count; i++)
        if (socket_address_equal(&wishes->items[i].address, address))
            return true;
    return false;
}

/* Returns 0 or a getaddrinfo() error. */
static int wish_host(struct wishes *wishes, const char *host, int port, bool optional)
{
    const struct addrinfo hints = { .ai_socktype = SOCK_STREAM,
                                    .ai_flags = AI_PASSIVE | AI_NUMERICSERV };
    struct addrinfo *found;
    char service[16];

    snprintf(service, sizeof service, "%d", port);
    int error = getaddrinfo(host, service, &hints, &found);
    if (error)
        return error;
    for (const struct addrinfo *at = found; at && wishes->count < LISTEN_SOCKETS_MAX;
         at = at->ai_next) {
        struct wish *wish = &wishes->items[wishes->count++];

        *wish = (struct wish){ .address.length = at->ai_addrlen };
        wish->optional = at->ai_family == AF_INET6 && (optional || found->ai_next);
        memcpy(&wish->address.as, at->ai_addr, at->ai_addrlen);
    }
    freeaddrinfo(found);
    return 0;
}

static void wish_path(struct wishes *wishes, const char *path)
{
    struct socket_address address = { .as.local.sun_family = AF_UNIX,
                                      .length = sizeof address.as.local };

    memcpy(address.as.local.sun_path, path, strnlen(path, sizeof address.as.local.sun_path - 1));
    if (wishes->count < LISTEN_SOCKETS_MAX)
        wishes->items[wishes->count++] = (struct wish){ .address = address };
}

static int wish_address(struct wishes *wishes, const struct address *address)
{
    if (address->is_unix) {
        wish_path(wishes, address->name);
        return 0;
    }
    if (strcmp(address->name, "localhost") != 0)
        return wish_host(wishes, strcmp(address->name, "*") == 0 ? NULL : address->name,
                         address->port, false);

    /* Both loopbacks, whatever /etc/hosts makes of the name. */
    int error = wish_host(wishes, "127.0.0.1", address->port, false);
    wish_host(wishes, "::1", address->port, true);
    return error;
}

/* A socket file that nobody listens on, as a daemon that was killed leaves it. */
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

static int add(struct listen_sockets *sockets, const struct listen_socket *endpoint)
{
    if (sockets->count == LISTEN_SOCKETS_MAX)
        return close_failed(endpoint->fd, EMFILE);
    sockets->items[sockets->count++] = *endpoint;
    return 0;
}

static int open_at(struct listen_sockets *sockets, const struct socket_address *address)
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
    const struct listen_socket *endpoint = &sockets->items[index];

    close(endpoint->fd);
    if (socket_address_is_unix(&endpoint->address) && !endpoint->inherited)
        unlink(endpoint->address.as.local.sun_path);
    sockets->items[index] = sockets->items[--sockets->count];
}

/* A port that the service manager holds is its business, at whichever address. */
static bool is_served(const struct listen_sockets *sockets, const struct socket_address *address)
{
    for (size_t i = 0; i < sockets->count; i++) {
        const struct listen_socket *endpoint = &sockets->items[i];

        if (socket_address_equal(&endpoint->address, address) ||
            (endpoint->inherited && socket_address_port(address) &&
             socket_address_port(&endpoint->address) == socket_address_port(address)))
            return true;
    }
    return false;
}

static int grant(struct listen_sockets *sockets, const struct wish *wish, const char *key,
                 struct log *log)
{
    char text[SOCKET_ADDRESS_TEXT_SIZE];

    if (is_served(sockets, &wish->address) || open_at(sockets, &wish->address) == 0)
        return 0;

    int error = errno;
    if (wish->optional && (error == EAFNOSUPPORT || error == EADDRNOTAVAIL))
        return 0;
    log_write(log, LOG_ERR, "cannot listen on %s: %s; %s %s",
              socket_address_format(&wish->address, text), strerror(error), remedy_for(error), key);
    return -1;
}

int listen_sockets_inherit(struct listen_sockets *sockets, int fd)
{
    struct listen_socket endpoint = { .fd = fd, .inherited = true };
    int listens = 0;
    socklen_t size = sizeof listens;

    endpoint.address.length = sizeof endpoint.address.as;
    if (getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &size) < 0 ||
        getsockname(fd, &endpoint.address.as.any, &endpoint.address.length) < 0 ||
        fcntl(fd, F_SETFL, O_NONBLOCK) < 0)
        return close_failed(fd, errno);
    return listens ? add(sockets, &endpoint) : close_failed(fd, EINVAL);
}

int listen_sockets_update(struct listen_sockets *sockets, const struct address_list *addresses,
                          const char *key, struct log *log)
{
    struct wishes wishes = { 0 };

    for (size_t i = 0; i < addresses->count; i++) {
        int error = wish_address(&wishes, &addresses->items[i]);

        if (error) {
            log_write(log, LOG_ERR, "cannot listen on %s: %s; check %s", addresses->items[i].name,
                      gai_strerror(error), key);
            return -1;
        }
    }

    /* Closing comes first, since the new address may be a wider one on the same port. */
    for (size_t i = sockets->count; i-- > 0;)
        if (!sockets->items[i].inherited && !is_wished(&wishes, &sockets->items[i].address))
            close_one(sockets, i);

    /* One failure does not stop the rest: a reload that is being undone must get back all it can.
     */
    int result = 0;
    for (size_t i = 0; i < wishes.count; i++)
        if (grant(sockets, &wishes.items[i], key, log) < 0)
            result = -1;
    return result;
}

void listen_sockets_close(struct listen_sockets *sockets)
{
    while (sockets->count)
        close_one(sockets, sockets->count - 1);
}
