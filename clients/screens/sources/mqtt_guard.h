/*
 * libmosquitto reads a packet of any size into memory, and then copies it. So before it begins on
 * one, this peeks at the header, and takes a message that is too large out of the socket itself.
 * It works on a connection without TLS, where all messages have QoS 0.
 */
#ifndef CLIENTS_SCREENS_SOURCES_MQTT_GUARD_H
#define CLIENTS_SCREENS_SOURCES_MQTT_GUARD_H

#include <stdbool.h>
#include <stddef.h>

enum { MQTT_GUARD_TOPIC_SIZE = 1024 };

/* Starts as { .packet_max = N } with each connection. */
struct mqtt_guard {
    size_t packet_max;
    bool in_message; /* the library has begun on one; the owner resets it when that is received */
    size_t to_skip;
    char topic[MQTT_GUARD_TOPIC_SIZE]; /* after MQTT_GUARD_TOO_LARGE; cut if it is longer */
};

enum mqtt_guard_result {
    MQTT_GUARD_PASS,       /* let the library read once */
    MQTT_GUARD_INCOMPLETE, /* the header has not all come, so the socket stays readable */
    MQTT_GUARD_TOO_LARGE,  /* a message on `topic` will be skipped */
    MQTT_GUARD_SKIPPING,
    MQTT_GUARD_MALFORMED,
};

/* Call it whenever `fd` is readable. */
enum mqtt_guard_result mqtt_guard_check(struct mqtt_guard *guard, int fd);

#endif
