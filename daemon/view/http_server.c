/*
 * libevent 2.1's own server, evhttp, cannot be handed a socket that was accepted elsewhere, and
 * shows a connection only once its request is complete. That leaves no documented way to refuse,
 * count or time connections. So only its parsers for lines, headers and URIs are used here.
 */
#include "daemon/view/http_server.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <event2/keyvalq_struct.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/event.h"

/* Only our own files may run, and no other page may frame the keypad to capture a click. */
#define COMMON_HEADERS                                                                   \
    "Cache-Control: no-store\r\n"                                                        \
    "Connection: close\r\n"                                                              \
    "Content-Security-Policy: default-src 'self'; base-uri 'none'; form-action 'none'; " \
    "frame-ancestors 'none'\r\n"                                                         \
    "Cross-Origin-Resource-Policy: same-origin\r\n"                                      \
    "X-Content-Type-Options: nosniff\r\n"

/* By this the page tells our refusals from a proxy's error pages. Proxies replace `Server`. */
#define SERVED_BY_HEADER "Served-By: lcdmux\r\n"

static const struct timeval timeout = { .tv_sec = HTTP_TIMEOUT_S };

struct http_connection {
    TAILQ_ENTRY(http_connection) link;
    struct http_server *server;
    struct socket_address peer;
    struct bufferevent *socket;
    struct event *deadline;
    enum { READING_REQUEST, SENDING_REPLY, STREAMING } state;
    size_t bytes_taken; /* from the input so far */
    bool input_ended;

    char *method; /* NULL until the request line has come */
    struct evhttp_uri *uri;
    struct evkeyvalq headers;
    const char *allowed_methods; /* for the reply, or NULL */
    struct http_stream_callbacks stream;
};

struct http_server {
    struct event_base *base;
    struct listener *listener;
    http_serve_fn *serve;
    void *context;
    struct network_list allow;
    TAILQ_HEAD(, http_connection) connections; /* oldest first */
    int count;
};

static void close_connection(struct http_connection *connection)
{
    if (connection->state == STREAMING)
        connection->stream.closed(connection->stream.context);
    TAILQ_REMOVE(&connection->server->connections, connection, link);
    connection->server->count--;
    bufferevent_free(connection->socket);
    event_free_if_set(connection->deadline);
    evhttp_clear_headers(&connection->headers);
    if (connection->uri)
        evhttp_uri_free(connection->uri);
    free(connection->method);
    free(connection);
}

const char *http_header(const struct http_connection *connection, const char *name)
{
    return evhttp_find_header(&connection->headers, name);
}

/* Leaves out the empty line that ends the headers. */
static struct evbuffer *begin_reply(struct http_connection *connection, const char *status,
                                    const char *media_type)
{
    struct evbuffer *output = bufferevent_get_output(connection->socket);

    evbuffer_add_printf(output, "HTTP/1.1 %s\r\n" COMMON_HEADERS SERVED_BY_HEADER, status);
    if (media_type)
        evbuffer_add_printf(output, "Content-Type: %s\r\n", media_type);
    if (connection->allowed_methods)
        evbuffer_add_printf(output, "Allow: %s\r\n", connection->allowed_methods);
    return output;
}

void http_reply(struct http_connection *connection, const char *status, const char *media_type,
                const void *body, size_t size)
{
    struct evbuffer *output = begin_reply(connection, status, media_type);

    connection->state = SENDING_REPLY;
    if (media_type)
        evbuffer_add_printf(output, "Content-Length: %zu\r\n", size);
    evbuffer_add_printf(output, "\r\n");
    if (media_type && !(connection->method && strcmp(connection->method, "HEAD") == 0))
        evbuffer_add_reference(output, body, size, NULL, NULL);
}

void http_refuse(struct http_connection *connection, const char *status, const char *reason)
{
    http_reply(connection, status, "text/plain; charset=utf-8", reason, strlen(reason));
}

void http_refuse_method(struct http_connection *connection, const char *allowed)
{
    connection->allowed_methods = allowed;
    http_refuse(connection, "405 Method Not Allowed", "Wrong method: see the Allow header.\n");
}

struct evbuffer *http_start_stream(struct http_connection *connection, const char *media_type,
                                   const struct http_stream_callbacks *callbacks)
{
    struct evbuffer *output = begin_reply(connection, "200 OK", media_type);
    const unsigned unacknowledged_ms = 3 * HTTP_TIMEOUT_S * 1000;
    const int on = 1;
    int fd = bufferevent_getfd(connection->socket);

    /* Or nginx, as a proxy, would hold events back until its buffer is full. */
    evbuffer_add_printf(output, "X-Accel-Buffering: no\r\n\r\n");
    connection->state = STREAMING;
    connection->stream = *callbacks;

    /* A stream has no deadline. A peer that stops reading or vanishes makes a write time out. */
    evtimer_del(connection->deadline);
    bufferevent_set_timeouts(connection->socket, NULL, &timeout);
    if (!socket_address_is_unix(&connection->peer)) {
        setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &unacknowledged_ms, sizeof unacknowledged_ms);
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
    return output;
}

/* "METHOD TARGET HTTP/1.x" */
static bool parse_request_line(struct http_connection *connection, char *line)
{
    const char *method = strsep(&line, " ");
    const char *target = strsep(&line, " ");

    if (!line || (strcmp(line, "HTTP/1.1") != 0 && strcmp(line, "HTTP/1.0") != 0))
        return false;
    connection->method = strdup(method);
    connection->uri = evhttp_uri_parse_with_flags(target, EVHTTP_URI_NONCONFORMANT);
    return connection->method && connection->uri;
}

/* "NAME: VALUE" */
static bool parse_header(struct http_connection *connection, char *line)
{
    const char *name = strsep(&line, ":");

    if (!line || strpbrk(name, " \t"))
        return false;
    line += strspn(line, " \t");
    for (char *end = strchr(line, '\0'); end > line && strchr(" \t", end[-1]); end--)
        end[-1] = '\0';
    return evhttp_add_header(&connection->headers, name, line) == 0;
}

static void serve_request(struct http_connection *connection)
{
    const struct http_server *server = connection->server;
    const char *length = http_header(connection, "Content-Length");
    const char *path = evhttp_uri_get_path(connection->uri);

    if ((length && strcmp(length, "0") != 0) || http_header(connection, "Transfer-Encoding"))
        http_refuse(connection, "413 Content Too Large", "No request here takes a body.\n");
    else
        server->serve(server->context, connection, connection->method, path ? path : "");
}

/* Takes the lines that have come, up to the request's end. False if it is malformed or too long. */
static bool read_request(struct http_connection *connection, struct evbuffer *input)
{
    const size_t received = connection->bytes_taken + evbuffer_get_length(input);
    bool valid = true;

    while (valid && connection->state == READING_REQUEST) {
        size_t length;
        char *line = evbuffer_readln(input, &length, EVBUFFER_EOL_CRLF);

        if (!line)
            return received <= HTTP_MAX_REQUEST_BYTES;
        connection->bytes_taken = received - evbuffer_get_length(input);
        if (connection->bytes_taken > HTTP_MAX_REQUEST_BYTES || strlen(line) != length)
            valid = false;
        else if (!connection->method)
            valid = parse_request_line(connection, line);
        else if (length > 0)
            valid = parse_header(connection, line);
        else
            serve_request(connection);
        free(line);
    }
    return valid;
}

static void on_input(struct bufferevent *socket, void *context)
{
    struct http_connection *connection = context;
    struct evbuffer *input = bufferevent_get_input(socket);

    if (!read_request(connection, input))
        http_refuse(connection, "400 Bad Request", "The request is malformed or too long.\n");
    if (connection->state != READING_REQUEST &&
        evbuffer_get_length(input) > HTTP_MAX_REQUEST_BYTES * 2)
        close_connection(connection);
}

/* The peer closes first, since closing with input unread resets and could destroy the reply. */
static void on_output_drained(struct bufferevent *socket, void *context)
{
    struct http_connection *connection = context;

    if (connection->state == STREAMING)
        connection->stream.drained(connection->stream.context);
    else if (connection->input_ended)
        close_connection(connection);
    else if (connection->state == SENDING_REPLY)
        shutdown(bufferevent_getfd(socket), SHUT_WR);
}

/* The input has ended, or an error or a timeout has come. A half-closed peer gets its reply. */
static void on_socket_event(struct bufferevent *socket, short what, void *context)
{
    struct http_connection *connection = context;

    connection->input_ended = what == (BEV_EVENT_READING | BEV_EVENT_EOF);
    if (!connection->input_ended || connection->state != SENDING_REPLY ||
        evbuffer_get_length(bufferevent_get_output(socket)) == 0)
        close_connection(connection);
}

static void on_deadline(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    close_connection(context);
}

/* The oldest goes, not the newest, so that idle connections cannot lock a browser out. */
static void close_oldest(struct http_server *server)
{
    struct http_connection *connection;

    TAILQ_FOREACH (connection, &server->connections, link) {
        if (connection->state != STREAMING) {
            close_connection(connection);
            return;
        }
    }
}

static void on_accept(void *context, int fd, const struct socket_address *peer)
{
    struct http_server *server = context;
    struct http_connection *connection = calloc(1, sizeof *connection);

    if (connection && network_list_admits(&server->allow, &peer->as.any))
        connection->socket = bufferevent_socket_new(server->base, fd, BEV_OPT_CLOSE_ON_FREE);
    if (!connection || !connection->socket) {
        free(connection);
        close(fd);
        return;
    }
    connection->server = server;
    connection->peer = *peer;
    connection->deadline = evtimer_new(server->base, on_deadline, connection);
    TAILQ_INIT(&connection->headers);
    TAILQ_INSERT_TAIL(&server->connections, connection, link);
    server->count++;
    bufferevent_setcb(connection->socket, on_input, on_output_drained, on_socket_event, connection);
    if (!connection->deadline || evtimer_add(connection->deadline, &timeout) < 0 ||
        bufferevent_enable(connection->socket, EV_READ) < 0)
        close_connection(connection);
    else if (server->count > HTTP_MAX_CONNECTIONS)
        close_oldest(server);
}

/* If `allow` is NULL, closes every connection. */
static void close_unless_allowed(struct http_server *server, const struct network_list *allow)
{
    for (struct http_connection *at = TAILQ_FIRST(&server->connections), *next; at; at = next) {
        next = TAILQ_NEXT(at, link);
        if (!allow || !network_list_admits(allow, &at->peer.as.any))
            close_connection(at);
    }
}

struct http_server *http_server_new(struct event_base *base, struct log *log, http_serve_fn *serve,
                                    void *context)
{
    struct http_server *server = malloc(sizeof *server);

    if (!server)
        return NULL;
    *server = (struct http_server){ .base = base, .serve = serve, .context = context };
    TAILQ_INIT(&server->connections);
    server->listener = listener_new(base, log, LISTEN_WEB, on_accept, server);
    if (!server->listener) {
        free(server);
        return NULL;
    }
    return server;
}

void http_server_free(struct http_server *server)
{
    if (!server)
        return;
    close_unless_allowed(server, NULL);
    listener_free(server->listener);
    free(server);
}

int http_server_configure(struct http_server *server, const struct network_list *allow,
                          const struct listen_sockets *sockets)
{
    server->allow = *allow;
    close_unless_allowed(server, allow);
    return listener_start(server->listener, sockets);
}
