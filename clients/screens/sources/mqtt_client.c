#include "clients/screens/sources/mqtt_client.h"

#include <fcntl.h>
#include <inttypes.h>
#include <mosquitto.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/common/strf.h"
#include "clients/common/worker.h"
#include "clients/screens/sources/mqtt_guard.h"
#include "clients/screens/sources/mqtt_history.h"
#include "common/event.h"

enum { RETRY_FIRST_MS = 500, RETRY_MAX_MS = 8000 };

/* An outage has ended only after this, so that a connection that keeps breaking is logged once. */
enum { TRIAL_MS = 10000 };

/* The library counts whole seconds, so it is sure to send a ping one second after its time. */
enum { PING_AFTER_MS = (MQTT_KEEPALIVE_S + 1) * 1000, PING_TIMEOUT_MS = 4000 };

/* How long to wait for the rest of a packet's header. */
enum { HEADER_PAUSE_MS = 10 };

enum { SUBSCRIPTION_REFUSED = 0x80 /* and above */ };

struct subscription {
    TAILQ_ENTRY(subscription) link;
    const struct mqtt_handlers *handlers;
    void *owner;
    uint64_t message_count; /* of the history, when the broker was told */
    char filter[];
};

struct mqtt_client {
    struct sources *all;
    struct mqtt_will will;
    struct strf random_id;
    TAILQ_HEAD(, subscription) subscriptions;
    struct mqtt_history history;
    struct worker *worker;
    struct event *timer; /* for the next attempt, the next ping, or its answer */
    uint64_t retry_ms;
    bool started, outage_logged;
    bool will_changed; /* since the last attempt began */
    struct log_limit log_limit;

    struct mosquitto *mosquitto; /* NULL while there is no connection; the rest belongs to it */
    struct event *readable, *writable, *header_pause;
    bool is_guarded;
    struct mqtt_guard guard;
    uint64_t connected_at_ms, received_at_ms, sent_at_ms;
    bool ping_is_out;
};

static void log_broker(struct mqtt_client *client, const char *text)
{
    const struct mqtt_def *def = &client->all->program->mqtt;
    char broker[ADDRESS_TEXT_SIZE];

    log_line_limited(&client->log_limit, "%s:%d: broker %s: %s", def->section.at.file,
                     def->section.at.line, address_format(&def->broker, broker), text);
}

static void close_connection(struct mqtt_client *client)
{
    if (!client->mosquitto)
        return;

    int fd = event_get_fd(client->readable);
    event_free(client->readable);
    event_free(client->writable);
    event_free(client->header_pause);
    close(fd);
    mosquitto_destroy(client->mosquitto);
    client->mosquitto = NULL;
}

static void fail(struct mqtt_client *client, const char *cause)
{
    const struct subscription *subscription;

    if (!client->outage_logged)
        log_broker(client, cause);
    client->outage_logged = true;
    close_connection(client);
    timer_set_ms(client->timer, client->retry_ms);
    client->retry_ms = MIN(2 * client->retry_ms, RETRY_MAX_MS);
    TAILQ_FOREACH (subscription, &client->subscriptions, link)
        if (subscription->handlers->failed)
            subscription->handlers->failed(subscription->owner);
}

/* Sending */

/* The library sends at once if it can. If that fails it closes its socket, as on_ready() finds. */
static void send_rest_later(struct mqtt_client *client)
{
    if (mosquitto_socket(client->mosquitto) < 0)
        event_active(client->writable, EV_WRITE, 0);
    else if (mosquitto_want_write(client->mosquitto))
        event_add(client->writable, NULL);
}

static void note_sent(struct mqtt_client *client)
{
    client->sent_at_ms = monotonic_ms();
    send_rest_later(client);
}

static void send_subscription(struct mqtt_client *client, struct subscription *subscription)
{
    subscription->message_count = client->history.message_count;
    mosquitto_subscribe(client->mosquitto, NULL, subscription->filter, 0);
    note_sent(client);
}

void mqtt_client_publish(struct mqtt_client *client, const char *topic, const char *payload,
                         bool retain)
{
    if (!client->mosquitto)
        return;
    mosquitto_publish(client->mosquitto, NULL, topic, (int)strlen(payload), payload, 0, retain);
    note_sent(client);
}

/* Receiving */

/* `previous` is as in struct mqtt_arrival. */
static void dispatch(struct mqtt_client *client, const struct mqtt_message *message,
                     uint64_t previous)
{
    const struct subscription *subscription;

    TAILQ_FOREACH (subscription, &client->subscriptions, link) {
        /* Another subscription brings the retained message again, and it may be older. */
        bool is_repeat = message->retained && previous > subscription->message_count;
        bool matches = false;

        mosquitto_topic_matches_sub(subscription->filter, message->topic, &matches);
        if (matches && !is_repeat)
            subscription->handlers->received(subscription->owner, message);
    }
}

static void on_message(struct mosquitto *mosquitto, void *data,
                       const struct mosquitto_message *message)
{
    struct mqtt_client *client = data;
    const char *payload = message->payload ? message->payload : "";
    size_t length = (size_t)message->payloadlen;
    struct mqtt_arrival arrival =
        mqtt_history_add(&client->history, message->topic, payload, length, message->retain);

    (void)mosquitto;
    client->guard.in_message = false;
    dispatch(
        client,
        &(struct mqtt_message){ message->topic, payload, length, message->retain, arrival.age_ms },
        arrival.previous);
}

static void on_suback(struct mosquitto *mosquitto, void *client, int id, int count,
                      const int *codes)
{
    (void)mosquitto;
    (void)id;
    if (count && *codes >= SUBSCRIPTION_REFUSED)
        log_broker(client, "it refuses the subscription to one of the topics");
}

/* Returns a libmosquitto result. */
static int receive(struct mqtt_client *client, int fd)
{
    enum mqtt_guard_result result =
        client->is_guarded ? mqtt_guard_check(&client->guard, fd) : MQTT_GUARD_PASS;

    if (result == MQTT_GUARD_INCOMPLETE) {
        event_del(client->readable);
        timer_set_ms(client->header_pause, HEADER_PAUSE_MS);
        return MOSQ_ERR_SUCCESS;
    }
    client->received_at_ms = monotonic_ms();
    client->ping_is_out = false;
    if (result == MQTT_GUARD_TOO_LARGE)
        dispatch(client, &(struct mqtt_message){ .topic = client->guard.topic }, 0);
    if (result == MQTT_GUARD_MALFORMED)
        return MOSQ_ERR_PROTOCOL;
    return result == MQTT_GUARD_PASS ? mosquitto_loop_read(client->mosquitto, 1) : MOSQ_ERR_SUCCESS;
}

static void on_header_pause_end(evutil_socket_t fd, short what, void *client)
{
    (void)fd;
    (void)what;
    event_add(((struct mqtt_client *)client)->readable, NULL);
}

/* Keeping alive */

static uint64_t ping_due_ms(const struct mqtt_client *client)
{
    return MIN(client->received_at_ms, client->sent_at_ms) + PING_AFTER_MS;
}

/* After each call of the library's loop. */
static void check_result(struct mqtt_client *client, int result)
{
    if (result || mosquitto_socket(client->mosquitto) < 0) {
        fail(client, mqtt_describe(result ? result : MOSQ_ERR_CONN_LOST));
        return;
    }
    send_rest_later(client);
    if (client->will_changed)
        timer_set_ms(client->timer, 0);
    else if (!client->ping_is_out)
        timer_set_ms(client->timer, (uint64_t)ms_until(ping_due_ms(client)));
    if (client->outage_logged && client->received_at_ms >= client->connected_at_ms + TRIAL_MS) {
        log_broker(client, "works again");
        client->outage_logged = false;
        client->retry_ms = RETRY_FIRST_MS;
    }
}

static void on_ready(evutil_socket_t fd, short what, void *data)
{
    struct mqtt_client *client = data;

    check_result(client,
                 what & EV_READ ? receive(client, fd) : mosquitto_loop_write(client->mosquitto, 1));
}

static void ping_if_due(struct mqtt_client *client)
{
    if (monotonic_ms() >= ping_due_ms(client)) {
        client->sent_at_ms = monotonic_ms();
        client->ping_is_out = true;
        timer_set_ms(client->timer, PING_TIMEOUT_MS);
    }
    check_result(client, client->ping_is_out ? mosquitto_loop_misc(client->mosquitto) : 0);
}

/* Connecting */

/* The events get `fd`, a duplicate of the socket, since the library closes its own unasked. */
static void take_connection(struct mqtt_client *client, struct mqtt_attempt *attempt, int fd)
{
    struct mosquitto *mosquitto = client->mosquitto = attempt->mosquitto;
    struct event_base *base = client->all->base;

    attempt->mosquitto = NULL;
    fcntl(mosquitto_socket(mosquitto), F_SETFD, FD_CLOEXEC);
    mosquitto_user_data_set(mosquitto, client);
    mosquitto_connect_callback_set(mosquitto, NULL);
    mosquitto_log_callback_set(mosquitto, NULL);
    mosquitto_message_callback_set(mosquitto, on_message);
    mosquitto_subscribe_callback_set(mosquitto, on_suback);

    client->readable = check_alloc(event_new(base, fd, EV_READ | EV_PERSIST, on_ready, client));
    client->writable = check_alloc(event_new(base, fd, EV_WRITE, on_ready, client));
    client->header_pause = check_alloc(evtimer_new(base, on_header_pause_end, client));
    event_add(client->readable, NULL);
    client->is_guarded = !attempt->tls;
    client->guard = (struct mqtt_guard){ .packet_max = MQTT_PACKET_MAX };
    client->connected_at_ms = client->received_at_ms = client->sent_at_ms = monotonic_ms();
    client->ping_is_out = false;
    timer_set_ms(client->timer, client->will_changed ? 0 : PING_AFTER_MS);
}

static void finish_attempt(void *owner, void *data)
{
    struct mqtt_client *client = owner;
    struct mqtt_attempt *attempt = data;
    struct subscription *subscription;
    int fd = *attempt->error ? -1 : fcntl(mosquitto_socket(attempt->mosquitto), F_DUPFD_CLOEXEC, 0);

    if (fd < 0) {
        mqtt_attempt_set_error(attempt, strerror(errno));
        mqtt_attempt_clean_up(attempt);
        fail(client, attempt->error);
        return;
    }
    take_connection(client, attempt, fd);
    TAILQ_FOREACH (subscription, &client->subscriptions, link)
        send_subscription(client, subscription);
    TAILQ_FOREACH (subscription, &client->subscriptions, link)
        if (subscription->handlers->connected)
            subscription->handlers->connected(subscription->owner);
}

static void start_attempt(struct mqtt_client *client)
{
    struct mqtt_attempt *attempt = worker_idle_data(client->worker);

    client->will_changed = false;
    mqtt_attempt_prepare(attempt, &client->all->program->mqtt, &client->will);
    if (!*attempt->error) {
        int error = worker_start(client->worker);

        if (!error)
            return;
        mqtt_attempt_set_error(attempt, strerror(error));
    }
    finish_attempt(client, attempt);
}

/* After a proper DISCONNECT the broker discards the will. */
static void disconnect(struct mqtt_client *client)
{
    if (client->mosquitto)
        mosquitto_disconnect(client->mosquitto);
    close_connection(client);
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct mqtt_client *client = data;

    (void)fd;
    (void)what;
    if (client->will_changed)
        disconnect(client);
    if (!client->mosquitto)
        start_attempt(client);
    else if (client->ping_is_out)
        fail(client, mqtt_describe(MOSQ_ERR_KEEPALIVE));
    else
        ping_if_due(client);
}

/* Some brokers refuse an empty id. All take 23 letters and digits. */
static struct strf random_id(void)
{
    uint64_t number = monotonic_ns(); /* stays, if the kernel has no entropy yet */

    if (getrandom(&number, sizeof number, GRND_NONBLOCK) < 0)
        number ^= (uint64_t)getpid() << 40;
    return strf("lcdmux%016" PRIx64, number);
}

struct mqtt_client *mqtt_client_new(struct sources *all)
{
    static const struct worker_ops ops = { sizeof(struct mqtt_attempt), mqtt_attempt_run,
                                           finish_attempt, mqtt_attempt_clean_up };
    struct mqtt_client *client = check_alloc(calloc(1, sizeof *client));

    mosquitto_lib_init(); /* never undone, since a worker may outlive the client */
    client->all = all;
    client->random_id = random_id();
    client->will.client_id = client->random_id.text;
    client->worker = worker_new(all->base, &ops, client);
    client->timer = check_alloc(evtimer_new(all->base, on_timer, client));
    client->retry_ms = RETRY_FIRST_MS;
    TAILQ_INIT(&client->subscriptions);
    return client;
}

void mqtt_client_free(struct mqtt_client *client)
{
    if (!client)
        return;
    if (client->will.topic)
        mqtt_client_publish(client, client->will.topic, client->will.payload, true);
    disconnect(client);
    for (struct subscription *each = TAILQ_FIRST(&client->subscriptions), *next; each;
         each = next) {
        next = TAILQ_NEXT(each, link);
        free(each);
    }
    mqtt_history_clear(&client->history);
    client->all->threads_left |= !worker_free(client->worker);
    event_free(client->timer);
    free(client);
}

void mqtt_client_set_will(struct mqtt_client *client, struct mqtt_will will)
{
    client->will = will;
    client->will_changed = true;
    if (client->mosquitto)
        timer_set_ms(client->timer, 0);
}

void mqtt_client_retry_now(struct mqtt_client *client)
{
    if (client->started && !client->mosquitto && worker_idle_data(client->worker))
        timer_set_ms(client->timer, 0);
}

/* Subscriptions */

void mqtt_client_subscribe(struct mqtt_client *client, const char *filter,
                           const struct mqtt_handlers *handlers, void *owner)
{
    size_t size = strlen(filter) + 1;
    struct subscription *subscription = check_alloc(calloc(1, sizeof *subscription + size));

    subscription->handlers = handlers;
    subscription->owner = owner;
    memcpy(subscription->filter, filter, size);
    TAILQ_INSERT_TAIL(&client->subscriptions, subscription, link);
    if (client->mosquitto)
        send_subscription(client, subscription);
    else if (!client->started)
        timer_set_ms(client->timer, 0);
    client->started = true;
}

static bool is_subscribed(const struct mqtt_client *client, const char *filter)
{
    const struct subscription *subscription;

    TAILQ_FOREACH (subscription, &client->subscriptions, link)
        if (strcmp(subscription->filter, filter) == 0)
            return true;
    return false;
}

void mqtt_client_unsubscribe(struct mqtt_client *client, const void *owner)
{
    for (struct subscription *each = TAILQ_FIRST(&client->subscriptions), *next; each;
         each = next) {
        next = TAILQ_NEXT(each, link);
        if (each->owner != owner)
            continue;
        TAILQ_REMOVE(&client->subscriptions, each, link);
        if (client->mosquitto && !is_subscribed(client, each->filter)) {
            mosquitto_unsubscribe(client->mosquitto, NULL, each->filter);
            note_sent(client);
        }
        free(each);
    }
}
