#include "daemon/net/listener.h"

#include <errno.h>
#include <event2/event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/net/connection.h"
#include "daemon/system/privilege.h"

/* Kept from the clients: for the panel, the keys, the web view, a reload, and for refusing. */
enum { SPARE_DESCRIPTORS = 96 };
enum { ACCEPTS_A_TURN = 16 };

#define BREATHER_US MILLISECONDS(250)

struct listener {
    struct connections connections;
    struct log *log;
    size_t capacity;
    size_t door_count;
    struct event *doors[LISTEN_SOCKETS_MAX];
    struct event *breather;
};

static const struct server_config *config_of(const struct listener *listener)
{
    return &listener->connections.core->model.config->server;
}

static void refuse(struct listener *listener, int fd, const struct socket_address *peer,
                   const char *why)
{
    char text[SOCKET_ADDRESS_TEXT_SIZE];
    char line[128];
    int length = snprintf(line, sizeof line, "huh? %s\n", why);

    log_limited(listener->log, LOG_WARNING, "refused %s: %s", socket_address_format(peer, text),
                why);
    send(fd, line, (size_t)length, MSG_NOSIGNAL);
    close(fd);
}

static void admit(struct listener *listener, int fd, const struct socket_address *peer)
{
    char why[64];

    if (!network_list_admits(&config_of(listener)->allow, &peer->as.any)) {
        refuse(listener, fd, peer, "this address is not among those that [server] allow lists");
    } else if (listener->connections.count >= listener->capacity) {
        snprintf(why, sizeof why, "over the limit of %zu connections", listener->capacity);
        refuse(listener, fd, peer, why);
    } else if (connections_add(&listener->connections, fd, peer) < 0) {
        refuse(listener, fd, peer, "the server is out of memory");
    }
}

static void on_breather_over(evutil_socket_t fd, short what, void *context)
{
    struct listener *listener = context;

    (void)fd;
    (void)what;
    for (size_t i = 0; i < listener->door_count; i++)
        event_add(listener->doors[i], NULL);
}

/* The caller stays in the kernel's queue, so that trying again at once would spin. */
static void take_breather(struct listener *listener, int error)
{
    struct timeval delay = timeval_of_us(BREATHER_US);

    log_limited(listener->log, LOG_WARNING, "cannot accept a connection for now: %s",
                strerror(error));
    for (size_t i = 0; i < listener->door_count; i++)
        event_del(listener->doors[i]);
    evtimer_add(listener->breather, &delay);
}

static void on_knock(evutil_socket_t door, short what, void *context)
{
    (void)what;
    for (int i = 0; i < ACCEPTS_A_TURN; i++) {
        struct socket_address peer = { .length = sizeof peer.as };
        int fd = accept4(door, &peer.as.any, &peer.length, SOCK_NONBLOCK | SOCK_CLOEXEC);

        if (fd >= 0) {
            admit(context, fd, &peer);
            continue;
        }
        if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
            take_breather(context, errno);
        return;
    }
}

static size_t make_room(const struct listener *listener)
{
    size_t wanted = (size_t)config_of(listener)->max_connections;
    size_t limit = privilege_raise_descriptor_limit(wanted + SPARE_DESCRIPTORS);
    size_t room = limit - MIN(limit / 2, SPARE_DESCRIPTORS);

    if (room < wanted)
        log_write(listener->log, LOG_WARNING,
                  "the limit of %zu open files leaves room for %zu connections, not %zu", limit,
                  room, wanted);
    return MIN(room, wanted);
}

struct listener *listener_new(struct event_base *base, struct core *core, struct log *log)
{
    struct listener *listener = calloc(1, sizeof *listener);

    if (!listener)
        return NULL;
    listener->connections = (struct connections){ .base = base, .core = core };
    listener->log = log;
    listener->breather = evtimer_new(base, on_breather_over, listener);
    if (!listener->breather) {
        free(listener);
        return NULL;
    }
    return listener;
}

void listener_free(struct listener *listener)
{
    if (!listener)
        return;
    listener_stop(listener);
    connections_expel(&listener->connections, NULL);
    event_free(listener->breather);
    free(listener);
}

int listener_start(struct listener *listener, const struct listen_sockets *sockets)
{
    listener->capacity = make_room(listener);
    connections_expel(&listener->connections, &config_of(listener)->allow);
    for (size_t i = 0; i < sockets->count; i++) {
        struct event *door = event_new(listener->connections.base, sockets->items[i].fd,
                                       EV_READ | EV_PERSIST, on_knock, listener);

        if (!door)
            return -1;
        listener->doors[listener->door_count++] = door;
        if (event_add(door, NULL) < 0)
            return -1;
    }
    return 0;
}

void listener_stop(struct listener *listener)
{
    while (listener->door_count)
        event_free(listener->doors[--listener->door_count]);
}
