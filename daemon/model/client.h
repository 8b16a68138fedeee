/* A client: what one connection has put on the panel, and the way to send it a line. */
#ifndef DAEMON_MODEL_CLIENT_H
#define DAEMON_MODEL_CLIENT_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

#include "common/hash.h"
#include "daemon/model/backlight.h"
#include "daemon/model/budget.h"
#include "daemon/model/glyphs.h"

enum { CLIENT_MAX_SCREENS = 256, CLIENT_MAX_WIDGETS = 4096 };

/* The other end. */
struct client_transport {
    /* Takes whole lines, each with its LF. It neither blocks nor calls back into the model. */
    void (*send)(void *context, const char *line, size_t length);
    void *context;
    const char *peer; /* borrowed for the client's life */
    bool local;       /* on a Unix socket */
};

struct client {
    TAILQ_ENTRY(client) in_model;
    struct model *model;
    struct client_transport link;
    uint64_t serial; /* from 1; 0 for the house */
    struct budget budget;

    char *name; /* NULL until it gives one */
    uint64_t spoke_at_us;
    struct backlight backlight;
    bool changed; /* in a way that concerns all its screens */

    TAILQ_HEAD(, screen) screens;
    struct hash_table screens_by_id;
    size_t widget_count;
    struct glyphs glyphs;
    struct hash_table keys;
    struct hash_table menu_items; /* daemon/menu fills and empties it */
};

/*
 * With no `link`, makes the house: the owner of the server's own screens, which is sent nothing and
 * counts as no client. NULL if out of memory.
 */
struct client *client_new(struct model *model, const struct client_transport *link);

/* Deletes all that it owns and sends nothing. Accepts NULL. */
void client_free(struct client *client);

static inline bool client_is_house(const struct client *client)
{
    return !client->serial;
}

/* One or more whole lines, each with its LF. */
void client_send(const struct client *client, const char *line, size_t length);

/* Sends exactly one line: it adds the LF, and a line end among the arguments becomes a space. */
void client_sendf(const struct client *client, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
