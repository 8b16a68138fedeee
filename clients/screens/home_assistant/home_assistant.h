/*
 * [mqtt] announce = NAME: the panel as a device in Home Assistant, by its MQTT discovery. Messages
 * become `say`, the light's commands become `light`, and the listed keys become events. The device
 * is online while the daemon answers.
 */
#ifndef CLIENTS_SCREENS_HOME_ASSISTANT_HOME_ASSISTANT_H
#define CLIENTS_SCREENS_HOME_ASSISTANT_HOME_ASSISTANT_H

#include "clients/common/async_session.h"
#include "clients/screens/sources/mqtt_client.h"

struct home_assistant;

/* Borrows `mqtt`, whose will it sets, and `daemon`. Copies `name` and `keys`, a list or NULL. */
struct home_assistant *home_assistant_new(struct event_base *base, struct mqtt_client *mqtt,
                                          struct async_session *daemon, const char *name,
                                          const char *const *keys);

/* Call it after mqtt_client_free(), which publishes the will. Accepts NULL. */
void home_assistant_free(struct home_assistant *ha);

#endif
