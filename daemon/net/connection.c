/*
 * A connection gets short turns, so that none can starve the others. They go by the clock, since a
 * few bytes can ask for much work. Input that a turn leaves over becomes the backlog, and the
 * socket is not read again until that has been run.
 *
 * Replies that the client does not take pile up in `output`. At the limit its commands pause, which
 * is all that a late reader needs. But some clients never read: after a second in which nothing was
 * taken, their commands run on and their replies are dropped, until they read again.
 */
#include "daemon/net/connection.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/event.h"
#include "common/macros.h"
#include "daemon/commands/session.h"

enum { TURN_INPUT = 16 * 1024 };

/* Events and the end of a long reply may go past the limit, up to the ceiling. */
enum { OUTPUT_LIMIT = 64 * 1024, OUTPUT_CEILING = 2 * OUTPUT_LIMIT };

#define TURN_US MILLISECONDS(4)
#define STALL_US SECONDS(1)
#define LINGER_US SECONDS(5)
#define GLASS_RETRY_US MILLISECONDS(2)

/* A peer that has vanished is given up after a minute and a half, and its screens go. */
enum { KEEPALIVE_IDLE_S = 60, KEEPALIVE_INTERVAL_S = 10, KEEPALIVE_PROBES = 3 };

struct connection {
    LIST_ENTRY(connection) link;
    struct connections *all;
    int fd;
    struct socket_address peer;
    char peer_text[SOCKET_ADDRESS_TEXT_SIZE];
    struct event *readable, *writable;
    struct event *next_turn; /* a timer, for work that needs no new input */
    struct event *patience;  /* a timer, for a client that takes nothing */

    struct session *session; /* NULL once it is over, while the last replies leave */
    enum session_state state;
    struct line_input backlog;
    char *backlog_block;
    bool input_ended;

    struct evbuffer *output;
    bool in_turn;
    bool dropping;  /* until it reads again */
    bool deaf;      /* for good: it cannot be written to */
    bool was_reset; /* a write has learnt this, so that reading will end as after a clean close */
};

static void connection_free(struct connection *connection)
{
    session_free(connection->session);
    event_discard(connection->readable);
    event_discard(connection->writable);
    event_discard(connection->next_turn);
    event_discard(connection->patience);
    if (connection->output)
        evbuffer_free(connection->output);
    free(connection->backlog_block);
    free(connection);
}

static void connection_close(struct connection *connection)
{
    int fd = connection->fd;

    LIST_REMOVE(connection, link);
    connection->all->count--;
    connection_free(connection);
    close(fd);
}

static size_t queued(const struct connection *connection)
{
    return evbuffer_get_length(connection->output);
}

static bool is_paused(const struct connection *connection)
{
    return !connection->dropping && queued(connection) >= OUTPUT_LIMIT;
}

static void send_lines(void *context, const char *lines, size_t length)
{
    struct connection *connection = context;

    if (connection->dropping || connection->deaf || queued(connection) >= OUTPUT_CEILING)
        return;
    evbuffer_add(connection->output, lines, length);
    if (!connection->in_turn)
        event_active(connection->writable, EV_WRITE, 0);
}

/* True if the client took anything. */
static bool flush(struct connection *connection)
{
    size_t before = queued(connection);

    if (before && evbuffer_write(connection->output, connection->fd) < 0 && errno != EAGAIN &&
        errno != EINTR) {
        /* What it sent before it left is still to be read and run. */
        connection->deaf = true;
        connection->was_reset = errno == ECONNRESET;
        evbuffer_drain(connection->output, before);
    }
    if (queued(connection) == before)
        return false;
    connection->dropping = false;
    event_del(connection->patience);
    return true;
}

static void watch(struct event *event, bool wanted)
{
    if (wanted)
        event_add(event, NULL);
    else
        event_del(event);
}

/* A timer that runs already is not put back. */
static void run_timer(struct event *timer, bool wanted, uint64_t delay_us)
{
    struct timeval delay = timeval_of_us(delay_us);

    if (!wanted)
        event_del(timer);
    else if (!evtimer_pending(timer, NULL))
        evtimer_add(timer, &delay);
}

/*
 * Closing a socket with input unread resets it, and could destroy the last replies. So it is read
 * to its end, and meanwhile the client learns of ours.
 */
static void wind_down(struct connection *connection)
{
    bool all_sent = !queued(connection);

    if (all_sent && connection->input_ended) {
        connection_close(connection);
        return;
    }
    if (all_sent)
        shutdown(connection->fd, SHUT_WR);
    watch(connection->readable, !connection->input_ended);
    watch(connection->writable, !all_sent);
    event_del(connection->next_turn);
    run_timer(connection->patience, true, LINGER_US);
}

/* Ends every callback: arranges for what the connection needs next, which may be its end. */
static void carry_on(struct connection *connection)
{
    if (!connection->session) {
        wind_down(connection);
        return;
    }

    bool paused = is_paused(connection);
    bool hungry = connection->state == SESSION_NEEDS_INPUT;
    watch(connection->readable, hungry && !paused);
    watch(connection->writable, queued(connection) > 0);
    run_timer(connection->patience, paused, STALL_US);
    run_timer(connection->next_turn, !hungry && !paused,
              connection->state == SESSION_WAITING ? GLASS_RETRY_US : 0);
}

static void end_session(struct connection *connection)
{
    session_free(connection->session);
    connection->session = NULL;
}

/* `input` is either the backlog or lies on the caller's stack. False if out of memory. */
static bool keep_backlog(struct connection *connection, struct line_input input)
{
    if (!input.length) {
        free(connection->backlog_block);
        connection->backlog_block = NULL;
    } else if (!connection->backlog_block) {
        connection->backlog_block = malloc(input.length);
        if (!connection->backlog_block)
            return false;
        input.bytes = memcpy(connection->backlog_block, input.bytes, input.length);
    }
    connection->backlog = input;
    return true;
}

static void take_turn(struct connection *connection, struct line_input input)
{
    uint64_t began_us = monotonic_us();

    core_set_time(connection->all->core, began_us);
    connection->in_turn = true;
    do
        connection->state = session_step(connection->session, &input);
    while (connection->state == SESSION_READY && !is_paused(connection) &&
           monotonic_us() - began_us < TURN_US);
    connection->in_turn = false;

    if (connection->state == SESSION_CLOSED || !keep_backlog(connection, input) ||
        (connection->state == SESSION_NEEDS_INPUT && connection->input_ended))
        end_session(connection);
    flush(connection);
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;
    char bytes[TURN_INPUT];
    ssize_t count = read(fd, bytes, sizeof bytes);

    (void)what;
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    if (count < 0 || (!count && connection->was_reset)) {
        connection_close(connection);
        return;
    }
    if (!count) {
        /* A clean close ends the last line. */
        connection->input_ended = true;
        bytes[count++] = '\n';
    }
    if (connection->session)
        take_turn(connection, (struct line_input){ bytes, (size_t)count });
    carry_on(connection);
}

static void on_writable(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    flush(context);
    carry_on(context);
}

static void on_next_turn(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;

    (void)fd;
    (void)what;
    take_turn(connection, connection->backlog);
    carry_on(connection);
}

static void on_patience_lost(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;

    (void)fd;
    (void)what;

    /* A slow reader makes room long before the socket counts as writable. */
    if (!flush(connection)) {
        if (!connection->session) {
            connection_close(connection);
            return;
        }
        connection->dropping = true;
    }
    carry_on(connection);
}

static void tune_tcp(int fd)
{
    static const struct {
        int level, name, value;
    } options[] = {
        { IPPROTO_TCP, TCP_NODELAY, 1 },
        { SOL_SOCKET, SO_KEEPALIVE, 1 },
        { IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_S },
        { IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_INTERVAL_S },
        { IPPROTO_TCP, TCP_KEEPCNT, KEEPALIVE_PROBES },
    };

    for (size_t i = 0; i < ARRAY_SIZE(options); i++)
        setsockopt(fd, options[i].level, options[i].name, &options[i].value, sizeof(int));
}

static bool equip(struct connection *connection)
{
    struct event_base *base = connection->all->base;
    int fd = connection->fd;
    const struct client_transport link = {
        .send = send_lines,
        .context = connection,
        .peer = connection->peer_text,
        .local = socket_address_is_unix(&connection->peer),
    };

    connection->readable = event_new(base, fd, EV_READ | EV_PERSIST, on_readable, connection);
    connection->writable = event_new(base, fd, EV_WRITE | EV_PERSIST, on_writable, connection);
    connection->next_turn = evtimer_new(base, on_next_turn, connection);
    connection->patience = evtimer_new(base, on_patience_lost, connection);
    connection->output = evbuffer_new();
    connection->session = session_new(connection->all->core, &link);
    return connection->readable && connection->writable && connection->next_turn &&
           connection->patience && connection->output && connection->session &&
           event_add(connection->readable, NULL) == 0;
}

int connections_add(struct connections *all, int fd, const struct socket_address *peer)
{
    struct connection *connection = malloc(sizeof *connection);

    if (!connection)
        return -1;
    *connection = (struct connection){ .all = all, .fd = fd, .state = SESSION_NEEDS_INPUT };

    /* The path that the peer of a Unix socket may have bound is its own choice of text. */
    if (socket_address_is_unix(peer))
        connection->peer.as.any.sa_family = AF_UNIX;
    else
        connection->peer = *peer;
    socket_address_format(&connection->peer, connection->peer_text);
    if (!equip(connection)) {
        connection_free(connection);
        return -1;
    }
    if (!socket_address_is_unix(peer))
        tune_tcp(fd);
    LIST_INSERT_HEAD(&all->list, connection, link);
    all->count++;
    return 0;
}

void connections_expel(struct connections *all, const struct network_list *allowed)
{
    for (struct connection *at = LIST_FIRST(&all->list), *next; at; at = next) {
        next = LIST_NEXT(at, link);
        if (!allowed || !network_list_admits(allowed, &at->peer.as.any))
            connection_close(at);
    }
}
