/*
 * What [mqtt] describes, running: the connection to the broker, which it lends to the sources, and
 * Home Assistant. Without libmosquitto there is none, and these functions do nothing.
 */
#ifndef CLIENTS_SCREENS_MQTT_SECTION_H
#define CLIENTS_SCREENS_MQTT_SECTION_H

#include "clients/common/async_session.h"
#include "clients/screens/sources/source.h"

/* Starts as all 0. */
struct mqtt_section {
    char *signature;                       /* of the section that is running, or NULL */
    struct home_assistant *home_assistant; /* NULL without `announce` */
};

/*
 * Call it after each sources_apply(), the last one too. It replaces all->mqtt if the section has
 * changed. `daemon` is borrowed, and NULL for --check.
 */
void mqtt_section_apply(struct mqtt_section *section, struct sources *all,
                        struct async_session *daemon);

/* Ends the pause after a failed attempt to reach the broker. */
void mqtt_section_retry_now(const struct sources *all);

#endif
