#include "clients/screens/sources/mqtt_client.h"

#include <errno.h>
#include <fcntl.h>
#include <mosquitto.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/worker.h"
#include "common/clock.h"
#include "common/event.h"

enum { PLAIN_PORT = 1883, TLS_PORT = 8883 };
enum { CONNECT_TIMEOUT_MS = 10000, RETRY_FIRST_MS = 500, RETRY_MAX_MS = 8000 };

/* The broker allows half as long again for a ping, so checking every third of this is enough. */
enum { KEEPALIVE_S = 30, KEEPALIVE_CHECK_S = 10 };

enum { NO_CONNACK = -1, SUBSCRIPTION_REFUSED = 0x80 };

/* The worker's data. */
struct attempt {
    struct mosquitto *mosquitto;
    struct address broker;
    int connack;
    char error[256]; /* the first that came up, or empty */
};

struct mqtt_client {
    struct sources *all;
    struct mqtt_will will;
    const struct mqtt_handlers *handlers;
    void *owner;
    struct worker *worker;
    struct event *timer; /* for the next attempt, or the next keep-alive check */
    uint64_t retry_ms;
    bool outage_logged;

    /* NULL while there is no connection. */
    struct mosquitto *mosquitto;
    struct event *readable, *writable;
};

/* For a libmosquitto result; call it before errno changes. */
static const char *describe(int result)
{
    switch (result) {
    case MOSQ_ERR_EAI:
        return gai_strerror(errno); /* the library leaves that code there */
    case MOSQ_ERR_ERRNO:
        return strerror(errno);
    case MOSQ_ERR_CONN_LOST:
    case MOSQ_ERR_NO_CONN:
        return "the connection was closed";
    case MOSQ_ERR_KEEPALIVE:
        return "the broker has stopped answering";
    default:
        return mosquitto_strerror(result);
    }
}

/* Connecting, on the worker */

static void set_error(struct attempt *attempt, const char *error)
{
    if (!*attempt->error)
        snprintf(attempt->error, sizeof attempt->error, "%s", error);
}

static void on_connack(struct mosquitto *mosquitto, void *data, int code)
{
    struct attempt *attempt = data;

    (void)mosquitto;
    attempt->connack = code;
    if (code)
        set_error(attempt, mosquitto_connack_string(code));
}

/* Only the library's log says why TLS failed. */
static void on_library_log(struct mosquitto *mosquitto, void *attempt, int level, const char *text)
{
    (void)mosquitto;
    if (level == MOSQ_LOG_ERR)
        set_error(attempt, text);
}

static void connect_blocking(void *data)
{
    struct attempt *attempt = data;
    int result = mosquitto_connect(attempt->mosquitto, attempt->broker.name, attempt->broker.port,
                                   KEEPALIVE_S);
    uint64_t deadline_ms = deadline_after_ms(CONNECT_TIMEOUT_MS);

    while (!result && attempt->connack == NO_CONNACK && ms_until(deadline_ms))
        result = mosquitto_loop(attempt->mosquitto, ms_until(deadline_ms), 1);
    if (result || attempt->connack)
        set_error(attempt, result ? describe(result) : "no answer within 10 s");
}

static void clean_up_attempt(void *data)
{
    struct attempt *attempt = data;

    mosquitto_destroy(attempt->mosquitto);
    attempt->mosquitto = NULL;
}

/* The connection, in the event loop */

static void log_broker(const struct mqtt_client *client, const char *text)
{
    const struct mqtt_def *def = &client->all->definitions->mqtt;
    char broker[ADDRESS_TEXT_SIZE];

    log_line("%s:%d: broker %s: %s", def->section.at.file, def->section.at.line,
             address_format(&def->broker, broker), text);
}

static void close_connection(struct mqtt_client *client)
{
    if (!client->mosquitto)
        return;

    int fd = event_get_fd(client->readable);
    event_free(client->readable);
    event_free(client->writable);
    close(fd);
    mosquitto_destroy(client->mosquitto);
    client->mosquitto = NULL;
}

static void fail(struct mqtt_client *client, const char *cause)
{
    struct timeval pause = timeval_of_us(MILLISECONDS(client->retry_ms));

    if (!client->outage_logged)
        log_broker(client, cause);
    client->outage_logged = true;
    close_connection(client);
    evtimer_add(client->timer, &pause);
    client->retry_ms = MIN(2 * client->retry_ms, RETRY_MAX_MS);
    client->handlers->failed(client->owner);
}

/* The library sends at once if it can. If that failed it has closed its socket; on_ready() sees to
 * it. */
static void send_rest_later(struct mqtt_client *client)
{
    if (mosquitto_socket(client->mosquitto) < 0)
        event_active(client->readable, EV_READ, 0);
    else if (mosquitto_want_write(client->mosquitto))
        event_add(client->writable, NULL);
}

static void check_result(struct mqtt_client *client, int result)
{
    if (result || mosquitto_socket(client->mosquitto) < 0)
        fail(client, describe(result ? result : MOSQ_ERR_CONN_LOST));
    else
        send_rest_later(client);
}

static void on_ready(evutil_socket_t fd, short what, void *data)
{
    struct mqtt_client *client = data;

    (void)fd;
    check_result(client, what & EV_READ ? mosquitto_loop_read(client->mosquitto, 1)
                                        : mosquitto_loop_write(client->mosquitto, 1));
}

static void on_message(struct mosquitto *mosquitto, void *data,
                       const struct mosquitto_message *message)
{
    struct mqtt_client *client = data;
    struct mqtt_message received = { message->topic, message->payload ? message->payload : "",
                                     (size_t)message->payloadlen, message->retain };

    (void)mosquitto;
    client->handlers->received(client->owner, &received);
}

static void on_suback(struct mosquitto *mosquitto, void *client, int id, int count,
                      const int *codes)
{
    (void)mosquitto, (void)id;
    if (count && *codes == SUBSCRIPTION_REFUSED)
        log_broker(client, "it refuses the subscription to one of the topics");
}

static void schedule_keepalive_check(struct mqtt_client *client)
{
    evtimer_add(client->timer, &(struct timeval){ .tv_sec = KEEPALIVE_CHECK_S });
}

static void finish_attempt(void *owner, void *data)
{
    struct mqtt_client *client = owner;
    struct attempt *attempt = data;
    int fd = -1;

    /* The events get a descriptor of their own, since the library closes its one without notice. */
    if (!*attempt->error &&
        (fd = fcntl(mosquitto_socket(attempt->mosquitto), F_DUPFD_CLOEXEC, 0)) < 0)
        set_error(attempt, strerror(errno));
    if (fd < 0) {
        clean_up_attempt(attempt);
        fail(client, attempt->error);
        return;
    }

    struct mosquitto *mosquitto = client->mosquitto = attempt->mosquitto;
    attempt->mosquitto = NULL;
    fcntl(mosquitto_socket(mosquitto), F_SETFD, FD_CLOEXEC);
    mosquitto_user_data_set(mosquitto, client);
    mosquitto_connect_callback_set(mosquitto, NULL);
    mosquitto_log_callback_set(mosquitto, NULL);
    mosquitto_message_callback_set(mosquitto, on_message);
    mosquitto_subscribe_callback_set(mosquitto, on_suback);

    struct event_base *base = client->all->base;
    client->readable = check_alloc(event_new(base, fd, EV_READ | EV_PERSIST, on_ready, client));
    client->writable = check_alloc(event_new(base, fd, EV_WRITE, on_ready, client));
    event_add(client->readable, NULL);
    schedule_keepalive_check(client);
    client->handlers->connected(client->owner);
}

/* The files are read for each attempt, so that they can be replaced at any time. */
static void set_credentials(struct attempt *attempt, const struct mqtt_def *def, bool tls)
{
    char password[SECRET_SIZE];
    const char *error = def->password_file ? secret_read(def->password_file, password) : NULL;

    if (error)
        snprintf(attempt->error, sizeof attempt->error, "cannot read the password in %s: %s",
                 def->password_file, error);
    else if (mosquitto_username_pw_set(attempt->mosquitto, def->user,
                                       def->password_file ? password : NULL))
        set_error(attempt, "a password needs a user, whose name must be UTF-8");
    else if (def->ca_file &&
             mosquitto_tls_set(attempt->mosquitto, def->ca_file, NULL, NULL, NULL, NULL))
        snprintf(attempt->error, sizeof attempt->error, "cannot read %s", def->ca_file);
    else if (tls && !def->ca_file &&
             mosquitto_int_option(attempt->mosquitto, MOSQ_OPT_TLS_USE_OS_CERTS, 1))
        set_error(attempt, "this libmosquitto was built without TLS");
}

static void start_attempt(struct mqtt_client *client)
{
    const struct mqtt_def *def = &client->all->definitions->mqtt;
    const struct mqtt_will *will = &client->will;
    struct attempt *attempt = worker_idle_data(client->worker);
    bool tls = def->tls || def->ca_file;

    *attempt = (struct attempt){ .broker = def->broker, .connack = NO_CONNACK };
    /* To the library, port 0 means that the name is a socket's path. */
    if (!def->broker.port && !def->broker.is_unix)
        attempt->broker.port = tls ? TLS_PORT : PLAIN_PORT;
    attempt->mosquitto = check_alloc(mosquitto_new(will->client_id, true, attempt));
    mosquitto_connect_callback_set(attempt->mosquitto, on_connack);
    mosquitto_log_callback_set(attempt->mosquitto, on_library_log);
    if (will->topic)
        mosquitto_will_set(attempt->mosquitto, will->topic, (int)strlen(will->payload),
                           will->payload, 0, true);
    set_credentials(attempt, def, tls);

    if (!*attempt->error) {
        int error = worker_start(client->worker);

        if (!error)
            return;
        set_error(attempt, strerror(error));
    }
    finish_attempt(client, attempt);
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct mqtt_client *client = data;

    (void)fd, (void)what;
    if (!client->mosquitto) {
        start_attempt(client);
        return;
    }
    /* Only now has an outage ended, so that a connection that keeps breaking is logged once. */
    if (client->outage_logged)
        log_broker(client, "works again");
    client->outage_logged = false;
    client->retry_ms = RETRY_FIRST_MS;
    schedule_keepalive_check(client);
    check_result(client, mosquitto_loop_misc(client->mosquitto));
}

struct mqtt_client *mqtt_client_new(struct sources *all, struct mqtt_will will,
                                    const struct mqtt_handlers *handlers, void *owner)
{
    static const struct worker_ops ops = { sizeof(struct attempt), connect_blocking, finish_attempt,
                                           clean_up_attempt };
    struct mqtt_client *client = check_alloc(malloc(sizeof *client));

    mosquitto_lib_init(); /* never undone, since a worker may outlive the client */
    *client = (struct mqtt_client){
        .all = all,
        .will = will,
        .handlers = handlers,
        .owner = owner,
        .worker = worker_new(all->base, &ops, client),
        .timer = check_alloc(evtimer_new(all->base, on_timer, client)),
        .retry_ms = RETRY_FIRST_MS,
    };
    event_active(client->timer, EV_TIMEOUT, 0);
    return client;
}

void mqtt_client_free(struct mqtt_client *client)
{
    if (!client)
        return;
    /* After a proper DISCONNECT the broker discards the will. */
    if (client->will.topic)
        mqtt_client_publish(client, client->will.topic, client->will.payload, true);
    if (client->mosquitto)
        mosquitto_disconnect(client->mosquitto);
    close_connection(client);
    client->all->threads_left |= !worker_free(client->worker);
    event_free(client->timer);
    free(client);
}

void mqtt_client_subscribe(struct mqtt_client *client, const char *filter)
{
    if (!client->mosquitto)
        return;
    mosquitto_subscribe(client->mosquitto, NULL, filter, 0);
    send_rest_later(client);
}

void mqtt_client_unsubscribe(struct mqtt_client *client, const char *filter)
{
    if (!client->mosquitto)
        return;
    mosquitto_unsubscribe(client->mosquitto, NULL, filter);
    send_rest_later(client);
}

void mqtt_client_publish(struct mqtt_client *client, const char *topic, const char *payload,
                         bool retain)
{
    if (!client->mosquitto)
        return;
    mosquitto_publish(client->mosquitto, NULL, topic, (int)strlen(payload), payload, 0, retain);
    send_rest_later(client);
}
