/*
 * [mqtt] announce = NAME: the panel as a device in Home Assistant, by its MQTT discovery. Messages
 * become `say`, the light's commands become `light`, and the listed keys become events.
 *
 * This has a connection to the daemon of its own. The device is online while that is up.
 */
#ifndef CLIENTS_SCREENS_HOME_ASSISTANT_H
#define CLIENTS_SCREENS_HOME_ASSISTANT_H

#include "clients/screens/sources/mqtt_client.h"

/* Home Assistant publishes "online" here when it starts. */
#define HOME_ASSISTANT_STATUS_TOPIC "homeassistant/status"

struct home_assistant;

struct home_assistant *home_assistant_new(struct sources *all);

/* Accepts NULL. */
void home_assistant_free(struct home_assistant *ha);

/* Valid as long as `ha` is. */
struct mqtt_will home_assistant_will(const struct home_assistant *ha);

/* Call it after each connection to the broker. `client` is borrowed from then on. */
void home_assistant_connected(struct home_assistant *ha, struct mqtt_client *client);

/* Takes any message, and ignores those that are not for it. */
void home_assistant_receive(struct home_assistant *ha, const struct mqtt_message *message);

#endif
