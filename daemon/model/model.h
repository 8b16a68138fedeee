/*
 * The root of the model: what all clients have in common. The model owns the clients, a client its
 * screens, a screen its widgets. Nothing in the model knows of sockets or reads a clock.
 */
#ifndef DAEMON_MODEL_MODEL_H
#define DAEMON_MODEL_MODEL_H

#include <stdint.h>
#include <sys/queue.h>

#include "common/hash.h"
#include "daemon/config/config.h"
#include "daemon/model/arbiter.h"
#include "daemon/model/budget.h"

/* Server settings that keys and the Options menu may change; they start as configured. */
struct preferences {
    enum tristate heartbeat, backlight;
    int title_speed;
    bool rotate;
};

struct model {
    const struct config *config;
    struct decoder *decoder;
    struct preferences preferences;
    uint64_t tick_us;
    uint64_t now_us; /* when what is being handled happened */

    TAILQ_HEAD(, client) clients;
    size_t client_count;
    uint64_t clients_accepted;
    size_t bytes_used;
    struct hash_table key_tally;
    struct budget tally_budget;
    struct arbiter arbiter;
};

/* Borrows `config` until model_configure(). -1 with errno on failure. */
int model_init(struct model *model, const struct config *config, uint64_t now_us);

/* The clients must have gone. */
void model_finish(struct model *model);

/* Borrows `config` in place of the last. -1 with errno, and nothing changed, on failure. */
int model_configure(struct model *model, const struct config *config);

/* Turns a client's string into at most `room` characters, and returns their count. */
size_t model_decode(const struct model *model, const char *text, uint32_t *chars, size_t room);

#endif
