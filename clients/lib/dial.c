#include "clients/lib/dial.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/macros.h"

enum { PROBE_EVERY_S = 30 };

/*
 * Linux applies the send time-out to connect(). Unlike a non-blocking connect(), that also waits
 * for room in the backlog of a Unix socket.
 */
static int connect_until(int fd, const struct sockaddr *to, socklen_t size, uint64_t deadline)
{
    int result;

    do {
        int left_ms = ms_until(deadline);
        struct timeval limit = timeval_of_us(left_ms < 0 ? 0 : MILLISECONDS(MAX(left_ms, 1)));

        setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
        result = connect(fd, to, size);
    } while (result < 0 && errno == EINTR);

    if (result < 0 && (errno == EINPROGRESS || errno == EALREADY || errno == EAGAIN))
        errno = ETIMEDOUT;
    return result;
}

static int dial_one(const struct sockaddr *to, socklen_t size, int timeout_ms)
{
    int fd = socket(to->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);

    if (fd < 0 || connect_until(fd, to, size, deadline_after_ms(timeout_ms)) == 0)
        return fd;

    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

static int dial_path(const char *path, int timeout_ms)
{
    struct sockaddr_un to = { .sun_family = AF_UNIX };

    memcpy(to.sun_path, path, strnlen(path, sizeof to.sun_path - 1));
    return dial_one((struct sockaddr *)&to, sizeof to, timeout_ms);
}

/* A client that only waits would never learn that the daemon's machine has lost its power. */
static void probe_when_idle(int fd)
{
    setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){ 1 }, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &(int){ PROBE_EVERY_S }, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &(int){ PROBE_EVERY_S }, sizeof(int));
}

static int dial_host(const struct address *address, int timeout_ms, const char **why)
{
    const struct addrinfo hints = { .ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV };
    struct addrinfo *found;
    char port[12];
    int fd = -1;
    int cause = 0;

    snprintf(port, sizeof port, "%d", address->port);
    /* No name means both loopbacks, as for the daemon, even where /etc/hosts lacks localhost. */
    const char *name = strcmp(address->name, "localhost") == 0 ? NULL : address->name;
    int failure = getaddrinfo(name, port, &hints, &found);
    if (failure) {
        *why = gai_strerror(failure);
        errno = EHOSTUNREACH;
        return -1;
    }
    for (const struct addrinfo *each = found; each && fd < 0; each = each->ai_next) {
        fd = dial_one(each->ai_addr, each->ai_addrlen, timeout_ms);
        /* That nobody listens says more than that the machine has no IPv6. */
        if (cause != ECONNREFUSED)
            cause = errno;
    }
    freeaddrinfo(found);
    if (fd >= 0)
        probe_when_idle(fd);
    errno = cause;
    return fd;
}

int dial(const struct address *address, int timeout_ms, const char **why)
{
    *why = NULL;

    int fd = address->is_unix ? dial_path(address->name, timeout_ms)
                              : dial_host(address, timeout_ms, why);
    if (fd < 0 && !*why)
        *why = strerror(errno);
    return fd;
}
