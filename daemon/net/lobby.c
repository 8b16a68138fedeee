#include "daemon/net/lobby.h"

#include <errno.h>
#include <event2/event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/duration.h"
#include "daemon/net/connection.h"
#include "daemon/system/privilege.h"
#include "protocol/array.h"

/* Kept from the clients: for the panel, the keys, the web view, a reload, and for refusing. */
enum { SPARE_DESCRIPTORS = 96 };
enum { ACCEPTS_A_TURN = 16 };

#define BREATHER_US MILLISECONDS(250)

struct lobby {
    struct connections connections;
    struct log *log;
    size_t capacity;
    size_t door_count;
    struct event *doors[ENDPOINTS_MAX];
    struct event *breather;
};

static const struct server_config *config_of(const struct lobby *lobby)
{
    return &lobby->connections.core->model.config->server;
}

static void refuse(struct lobby *lobby, int fd, const struct place *peer, const char *why)
{
    char text[PLACE_TEXT_SIZE];
    char line[128];
    int length = snprintf(line, sizeof line, "huh? %s\n", why);

    log_limited(lobby->log, LOG_WARNING, "refused %s: %s", place_format(peer, text), why);
    send(fd, line, (size_t)length, MSG_NOSIGNAL);
    close(fd);
}

static void admit(struct lobby *lobby, int fd, const struct place *peer)
{
    char why[64];

    if (!network_list_admits(&config_of(lobby)->allow, &peer->as.any)) {
        refuse(lobby, fd, peer, "this address is not among those that [server] allow lists");
    } else if (lobby->connections.count >= lobby->capacity) {
        snprintf(why, sizeof why, "over the limit of %zu connections", lobby->capacity);
        refuse(lobby, fd, peer, why);
    } else if (connections_add(&lobby->connections, fd, peer) < 0) {
        refuse(lobby, fd, peer, "the server is out of memory");
    }
}

static void on_breather_over(evutil_socket_t fd, short what, void *context)
{
    struct lobby *lobby = context;

    (void)fd;
    (void)what;
    for (size_t i = 0; i < lobby->door_count; i++)
        event_add(lobby->doors[i], NULL);
}

/* The caller stays in the kernel's queue, so that trying again at once would spin. */
static void take_breather(struct lobby *lobby, int error)
{
    struct timeval delay = duration_timeval(BREATHER_US);

    log_limited(lobby->log, LOG_WARNING, "cannot accept a connection for now: %s", strerror(error));
    for (size_t i = 0; i < lobby->door_count; i++)
        event_del(lobby->doors[i]);
    evtimer_add(lobby->breather, &delay);
}

static void on_knock(evutil_socket_t door, short what, void *context)
{
    (void)what;
    for (int i = 0; i < ACCEPTS_A_TURN; i++) {
        struct place peer = { .length = sizeof peer.as };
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

static size_t make_room(const struct lobby *lobby)
{
    size_t wanted = (size_t)config_of(lobby)->max_connections;
    size_t limit = privilege_raise_descriptor_limit(wanted + SPARE_DESCRIPTORS);
    size_t room = limit - MIN(limit / 2, SPARE_DESCRIPTORS);

    if (room < wanted)
        log_write(lobby->log, LOG_WARNING,
                  "the limit of %zu open files leaves room for %zu connections, not %zu", limit,
                  room, wanted);
    return MIN(room, wanted);
}

struct lobby *lobby_new(struct event_base *base, struct core *core, struct log *log)
{
    struct lobby *lobby = calloc(1, sizeof *lobby);

    if (!lobby)
        return NULL;
    lobby->connections = (struct connections){ .base = base, .core = core };
    lobby->log = log;
    lobby->breather = evtimer_new(base, on_breather_over, lobby);
    if (!lobby->breather) {
        free(lobby);
        return NULL;
    }
    return lobby;
}

void lobby_free(struct lobby *lobby)
{
    if (!lobby)
        return;
    lobby_shut(lobby);
    connections_expel(&lobby->connections, NULL);
    event_free(lobby->breather);
    free(lobby);
}

int lobby_open(struct lobby *lobby, const struct endpoints *endpoints)
{
    lobby->capacity = make_room(lobby);
    connections_expel(&lobby->connections, &config_of(lobby)->allow);
    for (size_t i = 0; i < endpoints->count; i++) {
        struct event *door = event_new(lobby->connections.base, endpoints->items[i].fd,
                                       EV_READ | EV_PERSIST, on_knock, lobby);

        if (!door)
            return -1;
        lobby->doors[lobby->door_count++] = door;
        if (event_add(door, NULL) < 0)
            return -1;
    }
    return 0;
}

void lobby_shut(struct lobby *lobby)
{
    while (lobby->door_count)
        event_free(lobby->doors[--lobby->door_count]);
}
