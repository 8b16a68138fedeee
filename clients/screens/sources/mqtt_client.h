/*
 * The connection to the broker of [mqtt]. It reconnects by itself, and logs an outage once.
 *
 * Each attempt runs on a worker until the broker has accepted it, since libmosquitto blocks in the
 * name look-up and in connect(). The event loop then takes over the socket. All messages have QoS 0
 * and the session is clean, so the owner subscribes again after each connection.
 */
#ifndef CLIENTS_SCREENS_SOURCES_MQTT_CLIENT_H
#define CLIENTS_SCREENS_SOURCES_MQTT_CLIENT_H

#include "clients/screens/sources/source.h"

struct mqtt_message {
    const char *topic;
    const char *payload; /* has a NUL after it */
    size_t length;
    bool retained; /* the broker has kept it from before the subscription */
};

/* Only the first two may call the functions below. */
struct mqtt_handlers {
    void (*connected)(void *owner);
    void (*received)(void *owner, const struct mqtt_message *message);
    void (*failed)(void *owner); /* the connection is lost, or an attempt has failed */
};

/* The broker retains `payload` on `topic` if the connection breaks. The strings are borrowed. */
struct mqtt_will {
    const char *client_id, *topic, *payload;
};

struct mqtt_client;

/* Starts to connect, with all->definitions->mqtt as it is at each attempt. `will` may be all NULL.
 */
struct mqtt_client *mqtt_client_new(struct sources *all, struct mqtt_will will,
                                    const struct mqtt_handlers *handlers, void *owner);

/* Disconnects, and has the will published. Accepts NULL. */
void mqtt_client_free(struct mqtt_client *client);

/* These do nothing while there is no connection. */
void mqtt_client_subscribe(struct mqtt_client *client, const char *filter);
void mqtt_client_unsubscribe(struct mqtt_client *client, const char *filter);
void mqtt_client_publish(struct mqtt_client *client, const char *topic, const char *payload,
                         bool retain);

#endif
