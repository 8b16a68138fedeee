#include "clients/screens/sources/mqtt_connect.h"

#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/secrets.h"
#include "common/clock.h"

enum { PLAIN_PORT = 1883, TLS_PORT = 8883, CONNECT_TIMEOUT_MS = 10000, NO_CONNACK = -1 };

const char *mqtt_describe(int result)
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

void mqtt_attempt_set_error(struct mqtt_attempt *attempt, const char *error)
{
    if (!*attempt->error)
        snprintf(attempt->error, sizeof attempt->error, "%s", error);
}

static void on_connack(struct mosquitto *mosquitto, void *data, int code)
{
    struct mqtt_attempt *attempt = data;
    bool is_version_5 = code >= MQTT_RC_UNSPECIFIED;

    (void)mosquitto;
    attempt->connack = code;
    if (code)
        mqtt_attempt_set_error(attempt, is_version_5 ? mosquitto_reason_string(code)
                                                     : mosquitto_connack_string(code));
}

/* Only the library's log says why TLS failed. */
static void on_library_log(struct mosquitto *mosquitto, void *attempt, int level, const char *text)
{
    (void)mosquitto;
    if (level == MOSQ_LOG_ERR)
        mqtt_attempt_set_error(attempt, text);
}

/* Returns a libmosquitto result. */
static int connect_as(struct mqtt_attempt *attempt, int version,
                      const mosquitto_property *properties)
{
    attempt->connack = NO_CONNACK;
    *attempt->error = '\0';
    mosquitto_int_option(attempt->mosquitto, MOSQ_OPT_PROTOCOL_VERSION, version);

    int result =
        mosquitto_connect_bind_v5(attempt->mosquitto, attempt->broker.name, attempt->broker.port,
                                  MQTT_KEEPALIVE_S, NULL, properties);
    uint64_t deadline_ms = deadline_after_ms(CONNECT_TIMEOUT_MS);
    while (!result && attempt->connack == NO_CONNACK && ms_until(deadline_ms))
        result = mosquitto_loop(attempt->mosquitto, ms_until(deadline_ms), 1);
    if (result || attempt->connack)
        mqtt_attempt_set_error(attempt, result ? mqtt_describe(result) : "no answer within 10 s");
    return result;
}

/*
 * mqtt_guard.h cannot look into TLS, so there MQTT 5 asks the broker to drop what is too large. An
 * older broker refuses that version, or just hangs up.
 */
void mqtt_attempt_run(void *data)
{
    struct mqtt_attempt *attempt = data;

    if (attempt->tls) {
        mosquitto_property *limit = NULL;

        mosquitto_property_add_int32(&limit, MQTT_PROP_MAXIMUM_PACKET_SIZE, MQTT_PACKET_MAX);

        int result = connect_as(attempt, MQTT_PROTOCOL_V5, limit);
        bool hung_up = result == MOSQ_ERR_CONN_LOST && attempt->connack == NO_CONNACK;
        mosquitto_property_free_all(&limit);
        if (!hung_up && attempt->connack != MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION)
            return;
    }
    connect_as(attempt, MQTT_PROTOCOL_V311, NULL);
}

void mqtt_attempt_clean_up(void *data)
{
    struct mqtt_attempt *attempt = data;

    mosquitto_destroy(attempt->mosquitto);
    attempt->mosquitto = NULL;
}

/* The files are read for each attempt, so that they can be replaced at any time. */
static void set_credentials(struct mqtt_attempt *attempt, const struct mqtt_def *def)
{
    char password[SECRET_SIZE];
    const char *error = def->password_file ? secret_read(def->password_file, password) : NULL;

    if (error)
        snprintf(attempt->error, sizeof attempt->error, "cannot read the password in %s: %s",
                 def->password_file, error);
    else if (mosquitto_username_pw_set(attempt->mosquitto, def->user,
                                       def->password_file ? password : NULL))
        mqtt_attempt_set_error(attempt, "a password needs a user, whose name must be UTF-8");
    else if (def->ca_file &&
             mosquitto_tls_set(attempt->mosquitto, def->ca_file, NULL, NULL, NULL, NULL))
        snprintf(attempt->error, sizeof attempt->error, "cannot read %s", def->ca_file);
    else if (attempt->tls && !def->ca_file &&
             mosquitto_int_option(attempt->mosquitto, MOSQ_OPT_TLS_USE_OS_CERTS, 1))
        mqtt_attempt_set_error(attempt, "this libmosquitto was built without TLS");
}

void mqtt_attempt_prepare(struct mqtt_attempt *attempt, const struct mqtt_def *def,
                          const struct mqtt_will *will)
{
    *attempt = (struct mqtt_attempt){ .broker = def->broker, .tls = def->tls || def->ca_file };
    /* To the library, port 0 means that the name is a socket's path. */
    if (!def->broker.port && !def->broker.is_unix)
        attempt->broker.port = attempt->tls ? TLS_PORT : PLAIN_PORT;
    attempt->mosquitto = check_alloc(mosquitto_new(will->client_id, true, attempt));
    mosquitto_connect_callback_set(attempt->mosquitto, on_connack);
    mosquitto_log_callback_set(attempt->mosquitto, on_library_log);
    if (will->topic)
        mosquitto_will_set(attempt->mosquitto, will->topic, (int)strlen(will->payload),
                           will->payload, 0, true);
    set_credentials(attempt, def);
}
