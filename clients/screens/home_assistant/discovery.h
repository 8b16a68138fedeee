/* How the panel is described to Home Assistant: its id, its topics and its discovery message. */
#ifndef CLIENTS_SCREENS_HOME_ASSISTANT_DISCOVERY_H
#define CLIENTS_SCREENS_HOME_ASSISTANT_DISCOVERY_H

#include <stdbool.h>

#include "clients/common/strf.h"

enum { DISCOVERY_ID_SIZE = 41 };

struct discovery_id {
    char text[DISCOVERY_ID_SIZE];
};

struct discovery_device {
    struct discovery_id id;
    const char *name;
    char *const *keys; /* ends with NULL */
    int columns, rows;
    bool can_dim, can_color;
};

/*
 * "Küche 2" gives "kuche_2", and the bytes of other scripts go in hexadecimal. An id that is too
 * long is cut and ends in a hash of the name. *merely_cut is the same without the hash, as version
 * 0.2 made it.
 */
struct discovery_id discovery_make_id(const char *name, struct discovery_id *merely_cut);

/* lcdmux_ID, lcdmux/ID/NAME, and the topic of the discovery message. */
struct strf discovery_unique_id(const struct discovery_id *id);
struct strf discovery_topic(const struct discovery_id *id, const char *name);
struct strf discovery_config_topic(const struct discovery_id *id);

/* JSON, which the caller frees. */
char *discovery_config(const struct discovery_device *device);
char *discovery_key_event(const char *key);

#endif
