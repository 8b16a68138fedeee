/*
 * The HTTP server of the web view. A connection carries one request, which has no body. There are
 * limits on who connects, on the number of connections, and on how long each lasts.
 */
#ifndef DAEMON_VIEW_HTTP_SERVER_H
#define DAEMON_VIEW_HTTP_SERVER_H

#include "daemon/net/listener.h"

struct evbuffer;
struct http_connection;
struct http_server;

enum {
    HTTP_MAX_CONNECTIONS = 64, /* one more closes the oldest that is not a stream */
    HTTP_MAX_REQUEST_BYTES = 16384,
    HTTP_TIMEOUT_S = 10, /* from the connection's start to the reply's end */
};

/* Must answer, with http_reply() or http_start_stream(). `path` is without the query. */
typedef void http_serve_fn(void *context, struct http_connection *connection, const char *method,
                           const char *path);

/* NULL if out of memory. */
struct http_server *http_server_new(struct event_base *base, struct log *log, http_serve_fn *serve,
                                    void *context);

/* Closes the connections. Accepts NULL. */
void http_server_free(struct http_server *server);

/*
 * Copies `allow`, and closes the connections that it does not admit. Accepts on `sockets`, as
 * listener_start() does. -1 if out of memory.
 */
int http_server_configure(struct http_server *server, const struct network_list *allow,
                          const struct listen_sockets *sockets);

/* A header of the request, or NULL. Valid until the connection ends. */
const char *http_header(const struct http_connection *connection, const char *name);

/*
 * `status` is such as "200 OK". `media_type` is NULL if there is no body. `body` is not copied, so
 * it must outlive the connection.
 */
void http_reply(struct http_connection *connection, const char *status, const char *media_type,
                const void *body, size_t size);

/* Replies with `reason` as plain text. */
void http_refuse(struct http_connection *connection, const char *status, const char *reason);

/* Replies with status 405. `allowed` is such as "GET, HEAD". */
void http_refuse_method(struct http_connection *connection, const char *allowed);

struct http_stream_callbacks {
    void *context;
    void (*drained)(void *context); /* the output is empty again */
    void (*closed)(void *context);  /* the connection and its output are gone after this */
};

/* Begins a reply that lasts as long as the peer reads it. Returns the output to append to. */
struct evbuffer *http_start_stream(struct http_connection *connection, const char *media_type,
                                   const struct http_stream_callbacks *callbacks);

#endif
