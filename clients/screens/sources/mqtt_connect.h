/*
 * One attempt to connect to a broker, up to its acceptance. It is for a worker, since libmosquitto
 * blocks in the name look-up and in connect().
 */
#ifndef CLIENTS_SCREENS_SOURCES_MQTT_CONNECT_H
#define CLIENTS_SCREENS_SOURCES_MQTT_CONNECT_H

#include "clients/screens/sources/source.h"

/* The library sends a ping when it is called after this long without traffic in one direction. */
enum { MQTT_KEEPALIVE_S = 14 };

/* The longest text, and room for its topic. */
enum { MQTT_PACKET_MAX = SOURCE_TEXT_MAX + 65536 };

/* The broker retains `payload` on `topic` if the connection breaks. */
struct mqtt_will {
    const char *client_id, *topic, *payload;
};

/* The worker's data. */
struct mqtt_attempt {
    struct mosquitto *mosquitto;
    struct address broker;
    bool tls;
    int connack;
    char error[256]; /* the first that came up, or empty */
};

/* In the loop. `will` has a client id, and need have no topic. It may set `error`. */
void mqtt_attempt_prepare(struct mqtt_attempt *attempt, const struct mqtt_def *def,
                          const struct mqtt_will *will);

/* The worker's work() and clean_up(), which take the attempt. */
void mqtt_attempt_run(void *data);
void mqtt_attempt_clean_up(void *data);

/* Unless there is one already. */
void mqtt_attempt_set_error(struct mqtt_attempt *attempt, const char *error);

/* For a libmosquitto result; call it before errno changes. */
const char *mqtt_describe(int result);

#endif
