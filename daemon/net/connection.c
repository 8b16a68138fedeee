/*
 * Each connection runs its commands in short turns, so that none can starve the others. A turn is
 * limited by time, since a few bytes can ask for much work. Input that a turn leaves over becomes
 * pending input, and the socket is not read again until that has been run.
 *
 * Replies that the client does not read pile up in `output`. At the limit its commands pause, so a
 * late reader loses nothing. But some clients never read: after a second in which nothing could be
 * sent, their commands run on and their replies are dropped, until they read again.
 *
 * Perl's Net::LCDproc takes one recv() for one line, and reads an event only when it expects a
 * reply. So the first reply after an event is held back until the client has had time to read the
 * event alone. The command itself runs at once.
 */
#include "daemon/net/connection.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <malloc.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/event.h"
#include "common/macros.h"
#include "daemon/commands/session.h"
#include "daemon/net/listener.h"
#include "daemon/system/privilege.h"

enum { READ_SIZE = 16 * 1024 };

/* Commands pause at the first size. Events and the end of a long reply go on up to the second. */
enum { OUTPUT_PAUSE_BYTES = 64 * 1024, OUTPUT_DROP_BYTES = 2 * OUTPUT_PAUSE_BYTES };

#define TURN_US MILLISECONDS(4)
#define REPLY_HOLD_US MILLISECONDS(8)
#define STALL_US SECONDS(1)
#define LINGER_US SECONDS(5)
#define TRIM_DELAY_US MILLISECONDS(500)
#define GLASS_RETRY_US MILLISECONDS(2)

/* A peer that has vanished is given up after a minute and a half, and its screens go. */
enum { KEEPALIVE_IDLE_S = 60, KEEPALIVE_INTERVAL_S = 10, KEEPALIVE_PROBES = 3 };

struct connections {
    struct event_base *base;
    struct core *core;
    struct log *log;
    struct listener *listener;
    struct event *trim_timer; /* runs after a connection has closed */
    LIST_HEAD(, connection) list;
    size_t count, max_count;
};

struct connection {
    LIST_ENTRY(connection) link;
    struct connections *all;
    int fd;
    struct socket_address peer;
    char peer_text[SOCKET_ADDRESS_TEXT_SIZE];
    struct event *readable, *writable;
    struct event *turn_timer;  /* for work that needs no new input */
    struct event *hold_timer;  /* nothing is written while this runs */
    struct event *stall_timer; /* for a client that reads nothing */

    struct session *session; /* NULL once it has ended, while the last replies are sent */
    enum session_state state;
    struct line_input pending_input;
    char *pending_buffer;
    bool input_ended;

    struct evbuffer *output;
    bool in_turn; /* what is sent now is a reply; at other times it is an event */
    bool last_was_event;
    bool dropping_output; /* until the client reads again */
    bool write_failed;    /* nothing more can be sent */
    bool was_reset;       /* a write consumed ECONNRESET, so read() will report a clean end */
};

/* A timer that is already running is not restarted. */
static void set_timer(struct event *timer, bool wanted, uint64_t delay_us)
{
    struct timeval delay = timeval_of_us(delay_us);

    if (!wanted)
        event_del(timer);
    else if (!evtimer_pending(timer, NULL))
        evtimer_add(timer, &delay);
}

static void connection_free(struct connection *connection)
{
    session_free(connection->session);
    event_free_if_set(connection->readable);
    event_free_if_set(connection->writable);
    event_free_if_set(connection->turn_timer);
    event_free_if_set(connection->hold_timer);
    event_free_if_set(connection->stall_timer);
    if (connection->output)
        evbuffer_free(connection->output);
    free(connection->pending_buffer);
    free(connection);
}

static void connection_close(struct connection *connection)
{
    int fd = connection->fd;

    LIST_REMOVE(connection, link);
    connection->all->count--;
    set_timer(connection->all->trim_timer, true, TRIM_DELAY_US);
    connection_free(connection);
    close(fd);
}

static size_t output_length(const struct connection *connection)
{
    return evbuffer_get_length(connection->output);
}

static bool is_paused(const struct connection *connection)
{
    return !connection->dropping_output && output_length(connection) >= OUTPUT_PAUSE_BYTES;
}

static bool can_write(const struct connection *connection)
{
    return output_length(connection) > 0 && !evtimer_pending(connection->hold_timer, NULL);
}

/* True if anything left the output. */
static bool flush(struct connection *connection)
{
    size_t before = output_length(connection);

    if (can_write(connection) && evbuffer_write(connection->output, connection->fd) < 0 &&
        errno != EAGAIN && errno != EINTR) {
        /* The connection stays, since what the client sent before it left must still be run. */
        connection->write_failed = true;
        connection->was_reset = errno == ECONNRESET;
        evbuffer_drain(connection->output, before);
    }
    if (output_length(connection) == before)
        return false;
    connection->dropping_output = false;
    event_del(connection->stall_timer);
    return true;
}

static void set_watching(struct event *event, bool wanted)
{
    if (wanted)
        event_add(event, NULL);
    else
        event_del(event);
}

static void send_lines(void *context, const char *lines, size_t length)
{
    struct connection *connection = context;

    if (connection->dropping_output || connection->write_failed ||
        output_length(connection) >= OUTPUT_DROP_BYTES)
        return;
    if (!connection->in_turn) {
        event_active(connection->writable, EV_WRITE, 0);
    } else if (connection->last_was_event) {
        flush(connection);
        set_timer(connection->hold_timer, true, REPLY_HOLD_US);
    }
    connection->last_was_event = !connection->in_turn;
    evbuffer_add(connection->output, lines, length);
}

/*
 * Closing a socket with input unread resets it, and could destroy the last replies. So we shut down
 * our side once all is sent, and close only when the client's input has ended too.
 */
static void close_gracefully(struct connection *connection)
{
    bool all_sent = !output_length(connection);

    if (all_sent && connection->input_ended) {
        connection_close(connection);
        return;
    }
    if (all_sent)
        shutdown(connection->fd, SHUT_WR);
    set_watching(connection->readable, !connection->input_ended);
    set_watching(connection->writable, can_write(connection));
    event_del(connection->turn_timer);
    set_timer(connection->stall_timer, true, LINGER_US);
}

/* Every callback ends with this. It waits for what the connection needs next, or closes it. */
static void update_events(struct connection *connection)
{
    if (!connection->session) {
        close_gracefully(connection);
        return;
    }

    bool paused = is_paused(connection);
    bool needs_input = connection->state == SESSION_NEEDS_INPUT;
    set_watching(connection->readable, needs_input && !paused);
    set_watching(connection->writable, can_write(connection));
    set_timer(connection->stall_timer, paused, STALL_US);
    set_timer(connection->turn_timer, !needs_input && !paused,
              connection->state == SESSION_WAITING ? GLASS_RETRY_US : 0);
}

static void end_session(struct connection *connection)
{
    session_free(connection->session);
    connection->session = NULL;
}

/* `input` is either the pending input or lies on the caller's stack. False if out of memory. */
static bool keep_pending_input(struct connection *connection, struct line_input input)
{
    if (!input.length) {
        free(connection->pending_buffer);
        connection->pending_buffer = NULL;
    } else if (!connection->pending_buffer) {
        connection->pending_buffer = malloc(input.length);
        if (!connection->pending_buffer)
            return false;
        input.bytes = memcpy(connection->pending_buffer, input.bytes, input.length);
    }
    connection->pending_input = input;
    return true;
}

static void run_turn(struct connection *connection, struct line_input input)
{
    uint64_t began_us = monotonic_us();

    core_set_time(connection->all->core, began_us);
    connection->in_turn = true;
    do
        connection->state = session_step(connection->session, &input);
    while (connection->state == SESSION_READY && !is_paused(connection) &&
           monotonic_us() - began_us < TURN_US);
    if (connection->state == SESSION_NEEDS_INPUT && connection->input_ended)
        connection->state = session_end_input(connection->session);
    connection->in_turn = false;

    if (connection->state == SESSION_CLOSED || !keep_pending_input(connection, input))
        end_session(connection);
    flush(connection);
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;
    char bytes[READ_SIZE];
    ssize_t count = read(fd, bytes, sizeof bytes);

    (void)what;
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    if (count < 0 || (!count && connection->was_reset)) {
        connection_close(connection);
        return;
    }
    if (!count) {
        /* At end of file, add a line feed so that an unterminated last command runs. */
        connection->input_ended = true;
        bytes[count++] = '\n';
    }
    if (connection->session)
        run_turn(connection, (struct line_input){ bytes, (size_t)count });
    update_events(connection);
}

static void on_writable(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    flush(context);
    update_events(context);
}

static void on_turn_timer(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;

    (void)fd, (void)what;
    run_turn(connection, connection->pending_input);
    update_events(connection);
}

static void on_stalled(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;

    (void)fd, (void)what;

    /* A slow reader makes room long before the socket counts as writable. */
    if (!flush(connection)) {
        if (!connection->session) {
            connection_close(connection);
            return;
        }
        connection->dropping_output = true;
    }
    update_events(connection);
}

static void set_tcp_options(int fd)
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

static bool connection_init(struct connection *connection)
{
    struct event_base *base = connection->all->base;
    int fd = connection->fd;
    const struct client_transport transport = {
        .send = send_lines,
        .context = connection,
        .peer = connection->peer_text,
        .local = socket_address_is_unix(&connection->peer),
    };

    connection->readable = event_new(base, fd, EV_READ | EV_PERSIST, on_readable, connection);
    connection->writable = event_new(base, fd, EV_WRITE | EV_PERSIST, on_writable, connection);
    connection->turn_timer = evtimer_new(base, on_turn_timer, connection);
    connection->hold_timer = evtimer_new(base, on_writable, connection);
    connection->stall_timer = evtimer_new(base, on_stalled, connection);
    connection->output = evbuffer_new();
    connection->session = session_new(connection->all->core, &transport);
    return connection->readable && connection->writable && connection->turn_timer &&
           connection->hold_timer && connection->stall_timer && connection->output &&
           connection->session && event_add(connection->readable, NULL) == 0;
}

/* -1 if out of memory, and then `fd` is still open. */
static int connection_add(struct connections *all, int fd, const struct socket_address *peer)
{
    struct connection *connection = malloc(sizeof *connection);

    if (!connection)
        return -1;
    *connection = (struct connection){ .all = all, .fd = fd, .state = SESSION_NEEDS_INPUT };

    /* The peer of a Unix socket can bind any path, so that text is kept out of status and log. */
    if (socket_address_is_unix(peer))
        connection->peer.as.any.sa_family = AF_UNIX;
    else
        connection->peer = *peer;
    socket_address_format(&connection->peer, connection->peer_text);
    if (!connection_init(connection)) {
        connection_free(connection);
        return -1;
    }
    if (!socket_address_is_unix(peer))
        set_tcp_options(fd);
    LIST_INSERT_HEAD(&all->list, connection, link);
    all->count++;
    return 0;
}

static const struct server_config *config_of(const struct connections *all)
{
    return &all->core->model.config->server;
}

static void refuse(const struct connections *all, int fd, const struct socket_address *peer,
                   const char *reason)
{
    char text[SOCKET_ADDRESS_TEXT_SIZE];
    char line[128];
    int length = snprintf(line, sizeof line, "huh? %s\n", reason);

    log_limited(all->log, LOG_WARNING, "refused %s: %s", socket_address_format(peer, text), reason);
    send(fd, line, (size_t)length, MSG_NOSIGNAL);
    close(fd);
}

static void on_accept(void *context, int fd, const struct socket_address *peer)
{
    struct connections *all = context;
    char reason[64];

    if (!network_list_admits(&config_of(all)->allow, &peer->as.any)) {
        refuse(all, fd, peer, "this address is not among those that [server] allow lists");
    } else if (all->count >= all->max_count) {
        snprintf(reason, sizeof reason, "over the limit of %zu connections", all->max_count);
        refuse(all, fd, peer, reason);
    } else if (connection_add(all, fd, peer) < 0) {
        refuse(all, fd, peer, "the server is out of memory");
    }
}

/* If `allow` is NULL, closes every connection. */
static void close_unless_allowed(struct connections *all, const struct network_list *allow)
{
    for (struct connection *at = LIST_FIRST(&all->list), *next; at; at = next) {
        next = LIST_NEXT(at, link);
        if (!allow || !network_list_admits(allow, &at->peer.as.any) ||
            (at->session && session_is_outdated(at->session)))
            connection_close(at);
    }
}

/* The configured maximum, or as many as the limit on open files allows once it is raised. */
static size_t connection_limit(const struct connections *all)
{
    size_t wanted = (size_t)config_of(all)->max_connections;
    size_t limit = privilege_raise_descriptor_limit(wanted + RESERVED_DESCRIPTORS);
    size_t room = limit - MIN(limit / 2, RESERVED_DESCRIPTORS);

    if (room < wanted)
        log_write(all->log, LOG_WARNING,
                  "the limit of %zu open files leaves room for %zu connections, not %zu", limit,
                  room, wanted);
    return MIN(room, wanted);
}

/* glibc's free() returns memory to the kernel only from the end of the heap. */
static void on_trim_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what, (void)context;
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

struct connections *connections_new(struct event_base *base, struct core *core, struct log *log)
{
    struct connections *all = malloc(sizeof *all);

    if (!all)
        return NULL;
    *all = (struct connections){
        .base = base,
        .core = core,
        .log = log,
        .listener = listener_new(base, log, LISTEN_PROTOCOL, on_accept, all),
        .trim_timer = evtimer_new(base, on_trim_timer, NULL),
    };
    if (!all->listener || !all->trim_timer) {
        connections_free(all);
        return NULL;
    }
    return all;
}

void connections_free(struct connections *all)
{
    if (!all)
        return;
    listener_free(all->listener);
    close_unless_allowed(all, NULL);
    event_free_if_set(all->trim_timer);
    free(all);
}

int connections_configure(struct connections *all, const struct listen_sockets *sockets)
{
    all->max_count = connection_limit(all);
    close_unless_allowed(all, &config_of(all)->allow);
    return listener_start(all->listener, sockets);
}
