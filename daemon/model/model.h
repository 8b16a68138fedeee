/*
 * The root of the model. It owns the clients, a client its screens, and a screen its widgets.
 * Nothing in the model uses a socket or reads a clock. Calls run one way: from kept.c, model.c and
 * notes.c to arbiter.c, from there to screen.c, and from there to widget.c and keys.c.
 */
#ifndef DAEMON_MODEL_MODEL_H
#define DAEMON_MODEL_MODEL_H

#include <stdint.h>
#include <sys/queue.h>

#include "common/hash.h"
#include "daemon/config/config.h"
#include "daemon/model/arbiter.h"
#include "daemon/model/budget.h"
#include "daemon/model/client.h"
#include "daemon/model/light.h"

/* Server settings that keys, `light` and the Options menu change; they start as configured. */
struct preferences {
    enum tristate heartbeat, backlight;
    struct panel_light light;
    int contrast, title_speed;
    bool rotate;
};

/* A widget that was set a moment ago, and may have been deleted since; see render/phase.h. */
struct recent_animation {
    uint32_t key;
    uint64_t kept_until_us;
    int64_t began_at_us;
};

struct model {
    const struct config *config;
    struct decoder *decoder;
    unsigned panel_changes; /* reloads that changed the size, the encoding or the timing */
    struct preferences preferences;
    struct preferences configured;      /* as the configuration has them */
    TAILQ_HEAD(, client) light_holders; /* see light.h */
    struct light_change timed_light;
    uint64_t timed_light_until_us;
    uint64_t tick_us;
    uint64_t now_us; /* the time of the input being handled */

    struct client *server_client; /* owns the server screen, the menu and the notes */
    uint64_t last_note_serial;    /* makes the screen ids of notes that have no id */
    TAILQ_HEAD(, kept_screen) kept_screens;
    size_t kept_count;

    TAILQ_HEAD(, client) clients; /* those that have a connection */
    size_t client_count;
    uint64_t clients_accepted;
    size_t bytes_used;
    struct hash_table reserved_keys; /* by all clients; see keys.h */
    struct budget reserved_keys_budget;
    struct arbiter arbiter;
    struct recent_animation recent_animations[64];
};

/* Borrows `config` until model_configure(). -1 with errno on failure. */
int model_init(struct model *model, const struct config *config, uint64_t now_us);

/* All clients and kept screens must have been deleted. Also follows a failed model_init(). */
void model_cleanup(struct model *model);

/* Borrows `config` in place of the last. -1 with errno, and nothing changed, on failure. */
int model_configure(struct model *model, const struct config *config);

/* A client that has no connection, is not in `clients` and is sent nothing. NULL if out of memory.
 */
struct client *model_new_client(struct model *model);

/* Frees a client of model_new_client() with all that it owns. Accepts NULL. */
void model_free_client(struct client *client);

/* Adds the client of a connection. Copies `transport`. NULL if out of memory. */
struct client *model_add_client(struct model *model, const struct client_transport *transport);

/* Deletes the client with all that it owns, and sends it nothing. */
void model_delete_client(struct model *model, struct client *client);

/* Decodes a client's string into at most `room` characters, and returns their count. */
size_t model_decode(const struct model *model, const char *text, uint32_t *chars, size_t room);

#endif
