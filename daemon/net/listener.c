#include "daemon/net/listener.h"

#include <errno.h>
#include <event2/event.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"

enum { MAX_ACCEPTS_AT_ONCE = 16 };

#define BACKOFF_US MILLISECONDS(250)

struct listener {
    struct event_base *base;
    struct log *log;
    enum listen_role role;
    listener_accept_fn *on_accept;
    void *context;
    size_t count;
    struct event *readable[LISTEN_SOCKETS_MAX];
    struct event *backoff_timer;
};

static void on_backoff_over(evutil_socket_t fd, short what, void *context)
{
    struct listener *listener = context;

    (void)fd;
    (void)what;
    for (size_t i = 0; i < listener->count; i++)
        event_add(listener->readable[i], NULL);
}

/* The connection stays in the kernel's queue, so trying again at once would spin. */
static void back_off(struct listener *listener, int error)
{
    struct timeval delay = timeval_of_us(BACKOFF_US);

    log_limited(listener->log, LOG_WARNING, "cannot accept a connection for now: %s",
                strerror(error));
    for (size_t i = 0; i < listener->count; i++)
        event_del(listener->readable[i]);
    evtimer_add(listener->backoff_timer, &delay);
}

static void on_readable(evutil_socket_t listening_fd, short what, void *context)
{
    struct listener *listener = context;

    (void)what;
    for (int i = 0; i < MAX_ACCEPTS_AT_ONCE; i++) {
        struct socket_address peer = { .length = sizeof peer.as };
        int fd = accept4(listening_fd, &peer.as.any, &peer.length, SOCK_NONBLOCK | SOCK_CLOEXEC);

        if (fd < 0) {
            if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
                back_off(listener, errno);
            return;
        }
        listener->on_accept(listener->context, fd, &peer);
    }
}

struct listener *listener_new(struct event_base *base, struct log *log, enum listen_role role,
                              listener_accept_fn *on_accept, void *context)
{
    struct listener *listener = malloc(sizeof *listener);

    if (!listener)
        return NULL;
    *listener = (struct listener){
        .base = base,
        .log = log,
        .role = role,
        .on_accept = on_accept,
        .context = context,
        .backoff_timer = evtimer_new(base, on_backoff_over, listener),
    };
    if (!listener->backoff_timer) {
        free(listener);
        return NULL;
    }
    return listener;
}

static void listener_stop(struct listener *listener)
{
    while (listener->count)
        event_free(listener->readable[--listener->count]);
}

void listener_free(struct listener *listener)
{
    if (!listener)
        return;
    listener_stop(listener);
    event_free(listener->backoff_timer);
    free(listener);
}

int listener_start(struct listener *listener, const struct listen_sockets *sockets)
{
    listener_stop(listener);
    for (size_t i = 0; i < sockets->count; i++) {
        if (sockets->items[i].role != listener->role)
            continue;

        struct event *readable = event_new(listener->base, sockets->items[i].fd,
                                           EV_READ | EV_PERSIST, on_readable, listener);

        if (!readable)
            return -1;
        listener->readable[listener->count++] = readable;
        if (event_add(readable, NULL) < 0)
            return -1;
    }
    return 0;
}
