/*
 * A session for a libevent loop: one connection to the daemon that never blocks, reconnects by
 * itself and has several users. While it is connected and idle it causes no wake-up.
 *
 * Commands are queued with the library's functions on async_session_get()->lcd, or by a canvas, and
 * go out in order before the loop next sleeps. Without a connection they are dropped. Never call
 * lcdmux_commit(), lcdmux_next_event() or a session_*() function that waits. Refusals are logged. A
 * daemon that does not answer within 5 s counts as lost.
 *
 * No function here calls a handler, except async_session_add_user(). A handler may queue commands,
 * but must not add or remove a user, or free the session.
 */
#ifndef CLIENTS_COMMON_ASYNC_SESSION_H
#define CLIENTS_COMMON_ASYNC_SESSION_H

#include "clients/common/session.h"

struct event_base;
struct async_session;

/* Each is optional. */
struct async_session_handlers {
    void (*connected)(void *user); /* the daemon has nothing of ours yet */
    void (*lost)(void *user);      /* canvases, and replies that were due, are void */
    void (*event)(void *user, const struct lcdmux_event *event); /* every user gets every event */
    void (*drained)(void *user); /* async_session_is_busy() has become false */
};

/* `reply` holds the daemon's lines, each with its line end, and is valid during the call. */
typedef void async_session_reply_fn(void *user, const char *reply, bool refused);

/* Starts to connect. `server` and `name` are as for lcdmux_connect(), and are copied. */
struct async_session *async_session_new(struct event_base *base, const char *server,
                                        const char *name);

/* Disconnects at once, and calls no handler. Accepts NULL. */
void async_session_free(struct async_session *async);

/* `user` is passed to the handlers. If there is a connection, connected() is called at once. */
void async_session_add_user(struct async_session *async,
                            const struct async_session_handlers *handlers, void *user);

/* The user gets no more calls, not even for a reply that is due. */
void async_session_remove_user(struct async_session *async, const void *user);

/*
 * For canvas_new(), session_is_connected(), the encoding and the timing. The pointer lasts, but its
 * `lcd` is another after each attempt to connect.
 */
const struct session *async_session_get(const struct async_session *async);

/*
 * Queues a command as lcdmux_command() does. `on_reply` gets its reply, unless the connection is
 * lost first; a refusal is then not logged.
 */
void async_session_ask(struct async_session *async, async_session_reply_fn *on_reply, void *user,
                       const char *format, ...) __attribute__((format(printf, 4, 5)));

/*
 * Whether commands are queued or not yet answered. Whoever draws should then wait for drained(), so
 * that a slow daemon gets the newest picture and not each one.
 */
bool async_session_is_busy(const struct async_session *async);

/* Optional: sends now, which saves a turn of the loop. */
void async_session_flush(struct async_session *async);

#endif
