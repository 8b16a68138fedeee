/*
 * The light of the whole panel. Three layers decide each of its members, the last that sets one
 * winning: the lasting light of the preferences; what clients hold with `client_light`, oldest
 * first; and a change that `light -for` has made.
 */
#ifndef DAEMON_MODEL_LIGHT_H
#define DAEMON_MODEL_LIGHT_H

#include <stdbool.h>
#include <stdint.h>

#include "daemon/config/config.h"

struct client;
struct model;

struct panel_light {
    enum tristate mode; /* on and off overrule screens and the time-out */
    int brightness, color;
};

enum { LIGHT_UNCHANGED = -1 };

/* The members of a light, each of which may be LIGHT_UNCHANGED. */
struct light_change {
    int mode, brightness, color;
};

#define NO_LIGHT_CHANGE ((struct light_change){ LIGHT_UNCHANGED, LIGHT_UNCHANGED, LIGHT_UNCHANGED })

struct panel_light light_in_force(const struct model *model);

/* Changes the lasting light, and takes the members that it sets out of the other two layers. */
void light_set(struct model *model, struct light_change change);

/* Adds to the timed change, all of which then ends after `duration_us`. */
void light_set_for(struct model *model, struct light_change change, uint64_t duration_us);

/* The client holds no change yet. This one lasts until light_release(). */
void light_hold(struct client *client, struct light_change change);

/* Ends the change that the client holds, if any. */
void light_release(struct client *client);

#endif
