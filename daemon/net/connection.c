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
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/event.h"
#include "common/macros.h"
#include "daemon/commands/interpreter.h"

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

struct connection_list {
    struct event_base *base;
    struct core *core;
    struct event *trim_timer; /* runs after a connection has closed */
    LIST_HEAD(, connection) connections;
    size_t count;
};

struct connection {
    LIST_ENTRY(connection) link;
    struct connection_list *list;
    int fd;
    struct socket_address peer;
    char peer_text[SOCKET_ADDRESS_TEXT_SIZE];
    struct event *readable, *writable;
    struct event *turn_timer;  /* for work that needs no new input */
    struct event *hold_timer;  /* nothing is written while this runs */
    struct event *stall_timer; /* for a client that reads nothing */

    struct interpreter *interpreter; /* NULL once it has ended, while the last replies are sent */
    enum interpreter_state state;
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
    interpreter_free(connection->interpreter);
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
    connection->list->count--;
    set_timer(connection->list->trim_timer, true, TRIM_DELAY_US);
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
    if (!connection->interpreter) {
        close_gracefully(connection);
        return;
    }

    bool paused = is_paused(connection);
    bool needs_input = connection->state == INTERPRETER_NEEDS_INPUT;
    set_watching(connection->readable, needs_input && !paused);
    set_watching(connection->writable, can_write(connection));
    set_timer(connection->stall_timer, paused, STALL_US);
    set_timer(connection->turn_timer, !needs_input && !paused,
              connection->state == INTERPRETER_WAITING ? GLASS_RETRY_US : 0);
}

static void end_interpreter(struct connection *connection)
{
    interpreter_free(connection->interpreter);
    connection->interpreter = NULL;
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

    core_set_time(connection->list->core, began_us);
    connection->in_turn = true;
    do
        connection->state = interpreter_step(connection->interpreter, &input);
    while (connection->state == INTERPRETER_READY && !is_paused(connection) &&
           monotonic_us() - began_us < TURN_US);
    if (connection->state == INTERPRETER_NEEDS_INPUT && connection->input_ended)
        connection->state = interpreter_end_input(connection->interpreter);
    connection->in_turn = false;

    if (connection->state == INTERPRETER_CLOSED || !keep_pending_input(connection, input))
        end_interpreter(connection);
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
    if (connection->interpreter)
        run_turn(connection, (struct line_input){ bytes, (size_t)count });
    update_events(connection);
}

static void on_writable(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    flush(context);
    update_events(context);
}

static void on_turn_timer(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;

    (void)fd;
    (void)what;
    run_turn(connection, connection->pending_input);
    update_events(connection);
}

static void on_stalled(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;

    (void)fd;
    (void)what;

    /* A slow reader makes room long before the socket counts as writable. */
    if (!flush(connection)) {
        if (!connection->interpreter) {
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
    struct event_base *base = connection->list->base;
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
    connection->interpreter = interpreter_new(connection->list->core, &transport);
    return connection->readable && connection->writable && connection->turn_timer &&
           connection->hold_timer && connection->stall_timer && connection->output &&
           connection->interpreter && event_add(connection->readable, NULL) == 0;
}

int connection_list_add(struct connection_list *list, int fd, const struct socket_address *peer)
{
    struct connection *connection = malloc(sizeof *connection);

    if (!connection)
        return -1;
    *connection = (struct connection){ .list = list, .fd = fd, .state = INTERPRETER_NEEDS_INPUT };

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
    LIST_INSERT_HEAD(&list->connections, connection, link);
    list->count++;
    return 0;
}

size_t connection_list_count(const struct connection_list *list)
{
    return list->count;
}

void connection_list_close_unwanted(struct connection_list *list, const struct network_list *allow)
{
    for (struct connection *at = LIST_FIRST(&list->connections), *next; at; at = next) {
        bool is_outdated = at->interpreter && interpreter_is_outdated(at->interpreter);

        next = LIST_NEXT(at, link);
        if (is_outdated || !network_list_admits(allow, &at->peer.as.any))
            connection_close(at);
    }
}

/* glibc's free() returns memory to the kernel only from the end of the heap. */
static void on_trim_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    (void)context;
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

struct connection_list *connection_list_new(struct event_base *base, struct core *core)
{
    struct connection_list *list = malloc(sizeof *list);

    if (!list)
        return NULL;
    *list = (struct connection_list){
        .base = base,
        .core = core,
        .trim_timer = evtimer_new(base, on_trim_timer, NULL),
    };
    if (!list->trim_timer) {
        free(list);
        return NULL;
    }
    return list;
}

void connection_list_free(struct connection_list *list)
{
    if (!list)
        return;
    for (struct connection *at = LIST_FIRST(&list->connections), *next; at; at = next) {
        next = LIST_NEXT(at, link);
        connection_close(at);
    }
    event_free(list->trim_timer);
    free(list);
}
