/*
 * evhttp 2.1 accepts whatever comes, spins when descriptors run out, and tells of a connection only
 * once its request is complete. So its listeners are kept disabled, and we watch their sockets
 * ourselves. When one rings, its listener is enabled for a single accept. evhttp then asks us for
 * a bufferevent, which is our handle on the newcomer; before the loop reads a byte of it, we vet
 * it and listen for the next ring. If the accept fails, a timer does the same a little later.
 */
#include "daemon/view/http_server.h"

#include <assert.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/event.h"
#include "daemon/config/network.h"

static const struct timeval accept_retry = { .tv_usec = 250000 };
static const struct timeval patience = { .tv_sec = HTTP_PATIENCE_S };

struct door {
    LIST_ENTRY(door) link;
    struct http_server *gate;
    struct evconnlistener *listener; /* evhttp's */
    struct event *bell;
};

struct visitor {
    TAILQ_ENTRY(visitor) link;
    struct http_server *gate;
    struct evhttp_connection *connection; /* evhttp's; its end frees the visitor */
    struct sockaddr_storage peer;
    struct event *deadline;
    struct evbuffer_cb_entry *input_watch;

    struct evhttp_request *kept;
    void (*ended)(void *arg);
    void *ended_arg;
};

struct http_server {
    struct event_base *base;
    struct evhttp *http;
    struct network_list allow;
    LIST_HEAD(, door) doors;
    TAILQ_HEAD(, visitor) visitors; /* oldest first */
    int visitor_count;
    struct bufferevent *newcomer; /* accepted but not yet vetted; we hold a reference */
    struct event *after_accept;
};

static struct bufferevent *visitor_stream(const struct visitor *visitor)
{
    return evhttp_connection_get_bufferevent(visitor->connection);
}

static void on_visitor_gone(struct evhttp_connection *connection, void *arg)
{
    struct visitor *visitor = arg;

    (void)connection;
    if (visitor->kept) {
        visitor->ended(visitor->ended_arg);
        /* When the peer leaves first, evhttp disowns an unfinished request. */
        if (!evhttp_request_get_connection(visitor->kept))
            evhttp_request_free(visitor->kept);
    }
    if (visitor->input_watch)
        evbuffer_remove_cb_entry(bufferevent_get_input(visitor_stream(visitor)),
                                 visitor->input_watch);
    event_discard(visitor->deadline);
    TAILQ_REMOVE(&visitor->gate->visitors, visitor, link);
    visitor->gate->visitor_count--;
    free(visitor);
}

static void on_deadline(evutil_socket_t fd, short what, void *arg)
{
    const struct visitor *visitor = arg;

    (void)fd, (void)what;
    evhttp_connection_free(visitor->connection);
}

/* While it writes a reply, evhttp goes on reading and keeps all that it reads. */
static void on_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *arg)
{
    const struct visitor *visitor = arg;

    (void)change;
    if (evbuffer_get_length(input) > 2 * (size_t)HTTP_MAX_REQUEST_BYTES)
        event_active(visitor->deadline, EV_TIMEOUT, 0);
}

static bool visitor_admitted(const struct visitor *visitor)
{
    return network_list_admits(&visitor->gate->allow, (const struct sockaddr *)&visitor->peer);
}

/* False if the connection is to be closed. */
static bool http_server_admit(struct http_server *gate, struct evhttp_connection *connection)
{
    struct visitor *visitor = calloc(1, sizeof *visitor);

    if (!visitor)
        return false;
    visitor->gate = gate;
    visitor->connection = connection;
    TAILQ_INSERT_TAIL(&gate->visitors, visitor, link);
    gate->visitor_count++;
    evhttp_connection_set_closecb(connection, on_visitor_gone, visitor);

    struct bufferevent *stream = visitor_stream(visitor);
    socklen_t size = sizeof visitor->peer;

    visitor->deadline = evtimer_new(gate->base, on_deadline, visitor);
    visitor->input_watch = evbuffer_add_cb(bufferevent_get_input(stream), on_input, visitor);
    return visitor->deadline && visitor->input_watch &&
           getpeername(bufferevent_getfd(stream), (struct sockaddr *)&visitor->peer, &size) == 0 &&
           visitor_admitted(visitor) && evtimer_add(visitor->deadline, &patience) == 0;
}

/* The oldest goes, not the newest, so that idle connections cannot lock a browser out. */
static void http_server_make_room(struct http_server *gate)
{
    struct visitor *visitor;

    TAILQ_FOREACH (visitor, &gate->visitors, link) {
        if (!visitor->kept) {
            evhttp_connection_free(visitor->connection);
            return;
        }
    }
}

/*
 * libevent 2.1 has no call that leads to a connection before its request is complete, and none that
 * hands evhttp a socket of ours. That the connection is the argument of the callbacks is not
 * documented, so test_http_server watches over it. NULL if evhttp has given the connection up
 * already.
 */
static struct evhttp_connection *connection_of(struct bufferevent *stream)
{
    void *connection;

    bufferevent_getcb(stream, NULL, NULL, NULL, &connection);
    assert(!connection || evhttp_connection_get_bufferevent(connection) == stream);
    return connection;
}

static void http_server_vet_newcomer(struct http_server *gate)
{
    struct evhttp_connection *connection = connection_of(gate->newcomer);

    if (connection && !http_server_admit(gate, connection))
        evhttp_connection_free(connection);
    if (gate->visitor_count > HTTP_MAX_CONNECTIONS)
        http_server_make_room(gate);
    bufferevent_decref(gate->newcomer);
    gate->newcomer = NULL;
}

static void http_server_stop_accepting(struct http_server *gate)
{
    struct door *door;

    LIST_FOREACH (door, &gate->doors, link) {
        evconnlistener_disable(door->listener);
        event_del(door->bell);
    }
}

static void on_ring(evutil_socket_t fd, short what, void *arg)
{
    const struct door *door = arg;

    (void)fd, (void)what;
    http_server_stop_accepting(door->gate);
    evconnlistener_enable(door->listener);
    evtimer_add(door->gate->after_accept, &accept_retry);
}

static struct bufferevent *on_accept(struct event_base *base, void *arg)
{
    struct http_server *gate = arg;

    http_server_stop_accepting(gate);
    event_active(gate->after_accept, EV_TIMEOUT, 0);
    gate->newcomer = bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE);
    if (gate->newcomer)
        bufferevent_incref(gate->newcomer);
    return gate->newcomer;
}

static void on_accept_error(struct evconnlistener *listener, void *http)
{
    (void)http;
    evconnlistener_disable(listener);
}

static void after_accept(evutil_socket_t fd, short what, void *arg)
{
    struct http_server *gate = arg;
    struct door *door;

    (void)fd, (void)what;
    if (gate->newcomer)
        http_server_vet_newcomer(gate);
    http_server_stop_accepting(gate);
    LIST_FOREACH (door, &gate->doors, link)
        event_add(door->bell, NULL);
}

struct http_server *http_server_new(struct event_base *base,
                                    void (*serve)(struct evhttp_request *request, void *arg),
                                    void *arg)
{
    struct http_server *gate = calloc(1, sizeof *gate);

    if (!gate)
        return NULL;
    gate->base = base;
    TAILQ_INIT(&gate->visitors);
    gate->http = evhttp_new(base);
    gate->after_accept = evtimer_new(base, after_accept, gate);
    if (!gate->http || !gate->after_accept) {
        http_server_free(gate);
        return NULL;
    }
    evhttp_set_bevcb(gate->http, on_accept, gate);
    evhttp_set_gencb(gate->http, serve, arg);
    evhttp_set_max_headers_size(gate->http, HTTP_MAX_REQUEST_BYTES);
    evhttp_set_max_body_size(gate->http, 0);
    return gate;
}

void http_server_free(struct http_server *gate)
{
    if (!gate)
        return;
    while (!LIST_EMPTY(&gate->doors)) {
        struct door *door = LIST_FIRST(&gate->doors);

        LIST_REMOVE(door, link);
        event_free(door->bell);
        free(door);
    }
    if (gate->http)
        evhttp_free(gate->http);
    if (gate->newcomer)
        bufferevent_decref(gate->newcomer);
    event_discard(gate->after_accept);
    free(gate);
}

int http_server_adopt(struct http_server *gate, int fd)
{
    const unsigned flags = LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_DISABLED;
    struct door *door = calloc(1, sizeof *door);

    if (!door || evutil_make_socket_nonblocking(fd) < 0)
        goto free_door;
    door->gate = gate;
    door->bell = event_new(gate->base, fd, EV_READ, on_ring, door);
    if (!door->bell)
        goto free_door;
    door->listener = evconnlistener_new(gate->base, NULL, NULL, flags, 0, fd);
    if (!door->listener)
        goto free_bell;
    if (!evhttp_bind_listener(gate->http, door->listener)) {
        evconnlistener_free(door->listener);
        fd = -1;
        goto free_bell;
    }
    evconnlistener_set_error_cb(door->listener, on_accept_error);
    LIST_INSERT_HEAD(&gate->doors, door, link);
    return event_add(door->bell, NULL);

free_bell:
    event_free(door->bell);
free_door:
    free(door);
    if (fd >= 0)
        close(fd);
    return -1;
}

void http_server_allow(struct http_server *gate, const struct network_list *allow)
{
    struct visitor *visitor;

    gate->allow = *allow;
    TAILQ_FOREACH (visitor, &gate->visitors, link)
        if (!visitor_admitted(visitor))
            event_active(visitor->deadline, EV_TIMEOUT, 0);
}

/* A peer that has stopped reading or vanished is found out by what we write to it. */
static void visitor_time_writes(const struct visitor *visitor)
{
    struct bufferevent *stream = visitor_stream(visitor);
    const unsigned unanswered_ms = 3 * HTTP_PATIENCE_S * 1000;
    const int on = 1;
    int fd = bufferevent_getfd(stream);

    bufferevent_set_timeouts(stream, NULL, &patience);
    /* Both fail on a Unix socket, which needs neither. */
    (void)setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &unanswered_ms, sizeof unanswered_ms);
    (void)setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

bool http_server_keep(struct http_server *gate, struct evhttp_request *request,
                      void (*ended)(void *arg), void *arg)
{
    struct visitor *visitor;

    TAILQ_FOREACH (visitor, &gate->visitors, link)
        if (visitor->connection == evhttp_request_get_connection(request))
            break;
    if (!visitor)
        return false;
    visitor->kept = request;
    visitor->ended = ended;
    visitor->ended_arg = arg;
    evtimer_del(visitor->deadline);
    visitor_time_writes(visitor);
    return true;
}
