/*
 * libevent's HTTP server with the bounds that it lacks: on who connects, on the number of
 * connections, on how long each lasts and on how much it sends. A connection carries one request.
 */
#ifndef DAEMON_VIEW_HTTP_SERVER_H
#define DAEMON_VIEW_HTTP_SERVER_H

#include <stdbool.h>

struct event_base;
struct evhttp_request;
struct http_server;
struct network_list;

enum {
    HTTP_MAX_CONNECTIONS = 64, /* one more closes the oldest that is not kept */
    HTTP_MAX_REQUEST_BYTES = 16384,
    HTTP_PATIENCE_S = 10, /* from the connection's start to the reply's end */
};

/* Calls `serve` with each request. NULL if out of memory. */
struct http_server *http_server_new(struct event_base *base,
                                    void (*serve)(struct evhttp_request *request, void *arg),
                                    void *arg);

/* Closes the listeners and the connections. Accepts NULL. */
void http_server_free(struct http_server *gate);

/* Accepts from a listening socket, which it closes in the end, or at once if it returns -1. */
int http_server_adopt(struct http_server *gate, int fd);

/* Copies `allow`, and closes the connections that it does not admit. */
void http_server_allow(struct http_server *gate, const struct network_list *allow);

/*
 * Lets the reply to `request` go on for as long as the peer takes it. When the connection ends,
 * `ended` is called, after which the request is gone. False if memory ran out.
 */
bool http_server_keep(struct http_server *gate, struct evhttp_request *request,
                      void (*ended)(void *arg), void *arg);

#endif
