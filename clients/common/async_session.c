/*
 * Each attempt to connect runs on a worker, with the library's blocking calls and a handle of its
 * own. The loop then takes that handle over, and has its commands diverted into a queue of batches.
 * One batch is under way at a time, as in lcdmux_commit(), so the socket always has room for it.
 */
#include "clients/common/async_session.h"

#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/log.h"
#include "clients/common/worker.h"
#include "clients/lib/handle.h"
#include "common/clock.h"
#include "common/event.h"

/* With more than this in the queue, the connection is given up. */
enum { QUEUED_MAX = 8 << 20 };

struct batch {
    TAILQ_ENTRY(batch) link;
    bool closed;                      /* it takes no more commands */
    bool sent;                        /* only the first in the queue can be */
    async_session_reply_fn *on_reply; /* or NULL */
    void *user;
    size_t length;
    char lines[];
};

struct user {
    TAILQ_ENTRY(user) link;
    const struct async_session_handlers *handlers;
    void *data;
};

struct async_session {
    struct event_base *base;
    struct session session;
    struct worker *worker;
    struct event *timer;    /* for the next attempt, or the time-out of a batch */
    struct event *flush;    /* active while a batch waits to be sent */
    struct event *readable; /* NULL while there is no connection */
    TAILQ_HEAD(, user) users;
    TAILQ_HEAD(batch_queue, batch) batches;
    size_t queued;                         /* the bytes that the batches take */
    async_session_reply_fn *on_next_reply; /* these two are set during async_session_ask() */
    void *asking_user;
    char last_refusal[HANDLE_ERROR_SIZE];
    struct log_limit log_limit;
};

/* The worker's data. */
struct attempt {
    char *server, *name;
    struct session session;
    int error;
};

/* The queue */

static size_t batch_size(size_t length)
{
    return sizeof(struct batch) + length;
}

static void remove_batch(struct async_session *async, struct batch *batch)
{
    TAILQ_REMOVE(&async->batches, batch, link);
    async->queued -= batch_size(batch->length);
}

static void clear_queue(struct async_session *async)
{
    for (struct batch *batch = TAILQ_FIRST(&async->batches), *next; batch; batch = next) {
        next = TAILQ_NEXT(batch, link);
        free(batch);
    }
    TAILQ_INIT(&async->batches);
    async->queued = 0;
}

static void queue_line(void *data, const char *line)
{
    struct async_session *async = data;
    struct batch *last = TAILQ_LAST(&async->batches, batch_queue);
    size_t length = strlen(line);
    bool is_asked = async->on_next_reply;
    struct batch *batch;

    if (!session_is_connected(&async->session) || async->queued > QUEUED_MAX)
        return;
    if (last && !last->closed && !is_asked && last->length + length < HANDLE_BATCH_SIZE) {
        remove_batch(async, last);
        batch = check_alloc(realloc(last, batch_size(last->length + length + 1)));
    } else {
        batch = check_alloc(calloc(1, batch_size(length + 1)));
        batch->closed = is_asked;
        batch->on_reply = async->on_next_reply;
        batch->user = async->asking_user;
    }
    memcpy(batch->lines + batch->length, line, length);
    batch->lines[batch->length + length] = '\n';
    batch->length += length + 1;
    TAILQ_INSERT_TAIL(&async->batches, batch, link);
    async->queued += batch_size(batch->length);
    if (async->queued > QUEUED_MAX)
        event_active(async->timer, EV_TIMEOUT, 0);
    else if (!TAILQ_FIRST(&async->batches)->sent)
        event_active(async->flush, EV_TIMEOUT, 0);
}

void async_session_ask(struct async_session *async, async_session_reply_fn *on_reply, void *user,
                       const char *format, ...)
{
    va_list arguments;

    async->on_next_reply = on_reply;
    async->asking_user = user;
    va_start(arguments, format);
    lcd_command(async->session.lcd, format, arguments);
    va_end(arguments);
    async->on_next_reply = NULL;
    async->asking_user = NULL;
}

bool async_session_is_busy(const struct async_session *async)
{
    return !TAILQ_EMPTY(&async->batches);
}

void async_session_flush(struct async_session *async)
{
    struct batch *batch = TAILQ_FIRST(&async->batches);
    struct lcdmux *lcd = async->session.lcd;

    event_del(async->flush);
    if (!batch || batch->sent || async->queued > QUEUED_MAX)
        return;
    batch->sent = batch->closed = true;
    if (lcd_send_batch(lcd, batch->lines, batch->length) < 0)
        event_active(async->readable, EV_READ, 0);
    else
        timer_set_ms(async->timer, (uint64_t)lcd->timeout_ms);
}

static void on_flush(evutil_socket_t fd, short what, void *async)
{
    (void)fd;
    (void)what;
    async_session_flush(async);
}

/* Replies and events */

/* After the library has closed its socket. */
static void lose_connection(struct async_session *async)
{
    const struct user *user;

    event_free(async->readable);
    async->readable = NULL;
    clear_queue(async);
    timer_set_ms(async->timer, (uint64_t)ms_until(async->session.retry_at_ms));
    TAILQ_FOREACH (user, &async->users, link)
        if (user->handlers->lost)
            user->handlers->lost(user->data);
}

/* A refusal that is repeated with every picture is logged once. */
static void log_refusal(struct async_session *async)
{
    const char *text = lcdmux_error(async->session.lcd);

    if (strcmp(text, async->last_refusal) != 0)
        log_line_limited(&async->log_limit, "%s", text);
    snprintf(async->last_refusal, sizeof async->last_refusal, "%s", text);
}

static void finish_batch(struct async_session *async, struct batch *batch)
{
    struct lcdmux *lcd = async->session.lcd;
    bool failed = lcd_take_failure(lcd) < 0;
    bool refused = failed && errno == EPROTO;
    const struct user *user;

    event_del(async->timer);
    remove_batch(async, batch);
    if (failed && !(refused && batch->on_reply))
        log_refusal(async);
    if (batch->on_reply)
        batch->on_reply(batch->user, lcdmux_replies(lcd), refused);
    if (!async_session_is_busy(async)) {
        TAILQ_FOREACH (user, &async->users, link)
            if (user->handlers->drained)
                user->handlers->drained(user->data);
    }
    async_session_flush(async);
    free(batch);
}

/* It reads once, so that a peer that never stops sending cannot hold up the loop. */
static void on_readable(evutil_socket_t fd, short what, void *data)
{
    struct async_session *async = data;
    struct lcdmux *lcd = async->session.lcd;
    const struct lcdmux_event *event;
    const struct user *user;

    (void)fd;
    (void)what;
    if (session_is_connected(&async->session))
        lcd_read(lcd);
    for (event = events_pop(&lcd->events); event; event = events_pop(&lcd->events)) {
        TAILQ_FOREACH (user, &async->users, link)
            if (user->handlers->event)
                user->handlers->event(user->data, event);
    }

    struct batch *batch = TAILQ_FIRST(&async->batches);
    if (session_is_connected(&async->session) && async->queued > QUEUED_MAX)
        lcd_disconnect(lcd, ENOBUFS);
    if (!session_is_connected(&async->session))
        lose_connection(async);
    else if (batch && batch->sent && !lcd->noops_due)
        finish_batch(async, batch);
}

/* Connecting */

static void connect_blocking(void *data)
{
    struct attempt *attempt = data;

    attempt->error = 0;
    if (lcdmux_connect(attempt->session.lcd, attempt->server, attempt->name) < 0)
        attempt->error = errno;
    else
        session_begin(&attempt->session);
}

static void clean_up_attempt(void *data)
{
    struct attempt *attempt = data;

    lcdmux_free(attempt->session.lcd);
    free(attempt->server);
    free(attempt->name);
}

static void take_handle(struct async_session *async, struct lcdmux *lcd)
{
    lcdmux_free(async->session.lcd);
    async->session.lcd = check_alloc(lcd);
    lcd->divert = queue_line;
    lcd->divert_data = async;
}

static void finish_attempt(void *owner, void *data)
{
    struct async_session *async = owner;
    struct attempt *attempt = data;
    struct session *session = &async->session;
    const struct user *user;

    take_handle(async, attempt->session.lcd);
    attempt->session.lcd = NULL;
    if (!session_is_connected(session)) {
        session_note_failure(session, attempt->error);
        timer_set_ms(async->timer, (uint64_t)ms_until(session->retry_at_ms));
        return;
    }
    session_note_connection(session);
    session->encoding = attempt->session.encoding;
    session->tick_us = attempt->session.tick_us;
    session->duration_ms = attempt->session.duration_ms;
    session->scroll_rest_ms = attempt->session.scroll_rest_ms;
    *async->last_refusal = '\0';
    async->readable = check_alloc(
        event_new(async->base, lcdmux_fd(session->lcd), EV_READ | EV_PERSIST, on_readable, async));
    event_add(async->readable, NULL);
    TAILQ_FOREACH (user, &async->users, link)
        if (user->handlers->connected)
            user->handlers->connected(user->data);
}

static void start_attempt(struct async_session *async)
{
    struct attempt *attempt = worker_idle_data(async->worker);

    attempt->session.lcd = check_alloc(lcdmux_new());

    int error = worker_start(async->worker);
    if (error) {
        lcd_fail(attempt->session.lcd, error, "cannot start a thread: %s", strerror(error));
        finish_attempt(async, attempt);
    }
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct async_session *async = data;

    (void)fd;
    (void)what;
    if (!async->readable) {
        start_attempt(async);
        return;
    }
    lcd_disconnect(async->session.lcd, async->queued > QUEUED_MAX ? ENOBUFS : ETIMEDOUT);
    log_line_limited(&async->log_limit, "%s", lcdmux_error(async->session.lcd));
    lose_connection(async);
}

struct async_session *async_session_new(struct event_base *base, const char *server,
                                        const char *name)
{
    static const struct worker_ops ops = { sizeof(struct attempt), connect_blocking, finish_attempt,
                                           clean_up_attempt };
    struct async_session *async = check_alloc(calloc(1, sizeof *async));

    async->base = base;
    async->session.tick_us = SESSION_DEFAULT_TICK_US;
    async->session.duration_ms = SESSION_DEFAULT_DURATION_MS;
    async->worker = worker_new(base, &ops, async);
    async->timer = check_alloc(evtimer_new(base, on_timer, async));
    async->flush = check_alloc(evtimer_new(base, on_flush, async));
    TAILQ_INIT(&async->users);
    TAILQ_INIT(&async->batches);
    take_handle(async, lcdmux_new());

    struct attempt *attempt = worker_idle_data(async->worker);
    attempt->server = server ? check_alloc(strdup(server)) : NULL;
    attempt->name = name ? check_alloc(strdup(name)) : NULL;
    event_active(async->timer, EV_TIMEOUT, 0);
    return async;
}

void async_session_free(struct async_session *async)
{
    if (!async)
        return;
    for (struct user *user = TAILQ_FIRST(&async->users), *next; user; user = next) {
        next = TAILQ_NEXT(user, link);
        free(user);
    }
    clear_queue(async);
    event_free_if_set(async->readable);
    event_free(async->flush);
    event_free(async->timer);
    worker_free(async->worker);
    lcdmux_free(async->session.lcd);
    free(async);
}

const struct session *async_session_get(const struct async_session *async)
{
    return &async->session;
}

void async_session_add_user(struct async_session *async,
                            const struct async_session_handlers *handlers, void *user)
{
    struct user *entry = check_alloc(malloc(sizeof *entry));

    *entry = (struct user){ .handlers = handlers, .data = user };
    TAILQ_INSERT_TAIL(&async->users, entry, link);
    if (async->readable && handlers->connected)
        handlers->connected(user);
}

void async_session_remove_user(struct async_session *async, const void *user)
{
    struct batch *batch;
    struct user *entry;

    TAILQ_FOREACH (batch, &async->batches, link)
        if (batch->user == user)
            batch->on_reply = NULL;
    TAILQ_FOREACH (entry, &async->users, link) {
        if (entry->data == user) {
            TAILQ_REMOVE(&async->users, entry, link);
            free(entry);
            return;
        }
    }
}
