/*
 * The connection to the broker of [mqtt], which all subscriptions share. It is made at the first
 * one, reconnects and subscribes again by itself, and logs an outage once. A broker that stops
 * answering is noticed within 20 s. All messages have QoS 0.
 */
#ifndef CLIENTS_SCREENS_SOURCES_MQTT_CLIENT_H
#define CLIENTS_SCREENS_SOURCES_MQTT_CLIENT_H

#include "clients/screens/sources/mqtt_connect.h"

struct mqtt_message {
    const char *topic;
    const char *payload; /* has a NUL after it; NULL if the message is too large to be read */
    size_t length;
    bool retained;   /* the broker has kept it from before the subscription */
    uint64_t age_ms; /* of a retained one that has been seen before; otherwise 0 */
};

/* They must not subscribe or unsubscribe. Only received() is required. */
struct mqtt_handlers {
    /* A retained message comes only if no other on its topic has come in this connection. */
    void (*received)(void *owner, const struct mqtt_message *message);
    void (*connected)(void *owner);
    void (*failed)(void *owner); /* the connection is lost, or an attempt has failed */
};

/* It uses all->program->mqtt as that is at each attempt. */
struct mqtt_client *mqtt_client_new(struct sources *all);

/* Disconnects, and has the will published. It ends all subscriptions. Accepts NULL. */
void mqtt_client_free(struct mqtt_client *client);

/* The strings are borrowed until the client is freed. If there is a connection, it is made anew. */
void mqtt_client_set_will(struct mqtt_client *client, struct mqtt_will will);

/* Ends the pause after a failed attempt. */
void mqtt_client_retry_now(struct mqtt_client *client);

/* `filter` is copied. Subscriptions reach the broker in the order in which they were made. */
void mqtt_client_subscribe(struct mqtt_client *client, const char *filter,
                           const struct mqtt_handlers *handlers, void *owner);

/* Ends all of the owner's subscriptions. */
void mqtt_client_unsubscribe(struct mqtt_client *client, const void *owner);

/* It does nothing while there is no connection. */
void mqtt_client_publish(struct mqtt_client *client, const char *topic, const char *payload,
                         bool retain);

#endif
