/* Connecting: choosing the address, opening the socket, and reading the greeting. */
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "clients/lib/handle.h"
#include "common/clock.h"
#include "common/macros.h"
#include "protocol/number.h"

#define SERVER_VARIABLE "LCDMUX_SERVER"

/* Callers size their buffers by the greeting's figures, so larger ones are refused. */
enum { DIMENSION_MAX = 256 };

enum { KEEPALIVE_S = 30 };

static const struct address local_daemon[] = {
    { .is_unix = true, .name = ADDRESS_DEFAULT_SOCKET },
    { .name = "localhost", .port = ADDRESS_DEFAULT_PORT },
};

/*
 * Linux applies the send time-out to connect(). Unlike a non-blocking connect(), that also waits
 * for room in the backlog of a Unix socket.
 */
static int connect_until(int fd, const struct sockaddr *to, socklen_t size, uint64_t deadline_ms)
{
    int result;

    do {
        int left_ms = ms_until(deadline_ms);
        struct timeval limit = timeval_of_us(left_ms < 0 ? 0 : MILLISECONDS(MAX(left_ms, 1)));

        setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
        result = connect(fd, to, size);
    } while (result < 0 && errno == EINTR);

    if (result < 0 && (errno == EINPROGRESS || errno == EALREADY || errno == EAGAIN))
        errno = ETIMEDOUT;
    return result;
}

static int connect_sockaddr(const struct sockaddr *to, socklen_t size, int timeout_ms)
{
    int fd = socket(to->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);

    if (fd < 0 || connect_until(fd, to, size, deadline_after_ms(timeout_ms)) == 0)
        return fd;

    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

static int connect_unix(const char *path, int timeout_ms)
{
    struct sockaddr_un to = { .sun_family = AF_UNIX };

    memcpy(to.sun_path, path, strnlen(path, sizeof to.sun_path - 1));
    return connect_sockaddr((struct sockaddr *)&to, sizeof to, timeout_ms);
}

/* A client that only waits would never learn that the daemon's machine has lost its power. */
static void enable_keepalive(int fd)
{
    setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){ 1 }, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &(int){ KEEPALIVE_S }, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &(int){ KEEPALIVE_S }, sizeof(int));
}

static int connect_tcp(const struct address *address, int timeout_ms, const char **why)
{
    const struct addrinfo hints = { .ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV };
    struct addrinfo *found;
    char port[12];
    int fd = -1;
    int cause = 0;

    snprintf(port, sizeof port, "%d", address->port);
    /* A NULL name gives both loopback addresses, even where /etc/hosts lacks localhost. */
    const char *name = strcmp(address->name, "localhost") == 0 ? NULL : address->name;
    int failure = getaddrinfo(name, port, &hints, &found);
    if (failure) {
        *why = gai_strerror(failure);
        errno = EHOSTUNREACH;
        return -1;
    }
    for (const struct addrinfo *each = found; each && fd < 0; each = each->ai_next) {
        fd = connect_sockaddr(each->ai_addr, each->ai_addrlen, timeout_ms);
        /* "Connection refused" is a more useful error than that the machine has no IPv6. */
        if (cause != ECONNREFUSED)
            cause = errno;
    }
    freeaddrinfo(found);
    if (fd >= 0)
        enable_keepalive(fd);
    errno = cause;
    return fd;
}

int socket_connect(const struct address *address, int timeout_ms, const char **why)
{
    *why = NULL;

    int fd = address->is_unix ? connect_unix(address->name, timeout_ms)
                              : connect_tcp(address, timeout_ms, why);
    if (fd < 0 && !*why)
        *why = strerror(errno);
    return fd;
}

static int open_first(struct lcdmux *lcd, const struct address *addresses, size_t count,
                      const char *origin)
{
    char tried[HANDLE_ERROR_SIZE] = "";
    int cause = 0;

    for (size_t i = 0; i < count; i++) {
        const char *why;
        size_t used = strlen(tried);

        address_format(&addresses[i], lcd->peer);
        lcd->fd = socket_connect(&addresses[i], lcd->timeout_ms, &why);
        if (lcd->fd >= 0)
            return 0;
        cause = errno;
        snprintf(tried + used, sizeof tried - used, "%s%s%s (%s)", i ? " or " : "", lcd->peer,
                 origin, why);
    }
    return lcd_fail(lcd, cause, "cannot reach a daemon at %s", tried);
}

static int open_socket(struct lcdmux *lcd, const char *server)
{
    const char *origin = "";
    struct address address;

    if (!server) {
        server = secure_getenv(SERVER_VARIABLE);
        if (!server || !*server)
            return open_first(lcd, local_daemon, ARRAY_SIZE(local_daemon), origin);
        origin = " from $" SERVER_VARIABLE;
    }

    const char *error = address_parse(&address, server, ADDRESS_DEFAULT_PORT);
    if (error)
        return lcd_fail(lcd, EINVAL, "bad address \"%s\"%s: %s", server, origin, error);
    return open_first(lcd, &address, 1, origin);
}

static bool read_dimension(const char *greeting, const char *label, int *value)
{
    const char *found = strstr(greeting, label);
    int number = found ? number_parse_prefix(found + strlen(label)) : 0;

    if (number < 1 || number > DIMENSION_MAX)
        return false;
    *value = number;
    return true;
}

static bool read_greeting(struct lcdmux *lcd, const char *greeting)
{
    return strncmp(greeting, "connect ", strlen("connect ")) == 0 &&
           read_dimension(greeting, " wid ", &lcd->columns) &&
           read_dimension(greeting, " hgt ", &lcd->rows) &&
           read_dimension(greeting, " cellwid ", &lcd->cell_width) &&
           read_dimension(greeting, " cellhgt ", &lcd->cell_height);
}

static int greet(struct lcdmux *lcd, const char *name)
{
    lcdmux_command(lcd, "hello");
    if (name)
        lcdmux_command(lcd, "client_set -name %s", name);

    int result = lcdmux_commit(lcd);
    int cause = errno;
    const char *answer = lcdmux_replies(lcd);
    bool failed_without_answer = result < 0 && !*answer;

    if (failed_without_answer || read_greeting(lcd, answer)) {
        lcd->failure = result < 0 ? cause : 0;
        return result;
    }
    /* The peer is a daemon that is full, or another service. Quote what it sent. */
    return lcd_fail(lcd, EPROTO, "%s answered \"%.*s\" instead of a greeting", lcd->peer,
                    (int)MIN(strcspn(answer, "\n"), 200), answer);
}

int lcdmux_connect(struct lcdmux *lcd, const char *server, const char *name)
{
    lcd_close(lcd);
    events_clear(&lcd->events);
    lcd->replies_length = 0;
    if (open_socket(lcd, server) == 0 && greet(lcd, name) == 0)
        return 0;

    int cause = lcd->failure;
    lcd_close(lcd);
    errno = cause;
    return -1;
}
