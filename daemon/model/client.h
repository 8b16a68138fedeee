/* A client: everything that one connection owns, and how to send it a line. */
#ifndef DAEMON_MODEL_CLIENT_H
#define DAEMON_MODEL_CLIENT_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

#include "common/hash.h"
#include "daemon/config/config.h"
#include "daemon/model/budget.h"
#include "daemon/model/glyphs.h"
#include "daemon/model/light.h"

/* What a client or a screen asks of the backlight. All zeroes leaves the decision open. */
struct backlight_request {
    enum tristate steady;
    bool blink, flash; /* brief inversions of the steady state */
};

static inline bool backlight_request_is_open(struct backlight_request request)
{
    return request.steady == TRISTATE_OPEN && !request.blink && !request.flash;
}

enum { CLIENT_MAX_SCREENS = 256, CLIENT_MAX_WIDGETS = 4096 };

/* How lines reach the client. */
struct client_transport {
    /* Takes whole lines, each with its LF. It neither blocks nor calls back into the model. */
    void (*send)(void *context, const char *line, size_t length);
    void *context;
    const char *peer; /* borrowed for the client's life */
    bool local;       /* on a Unix socket */
};

struct client {
    TAILQ_ENTRY(client) in_model, in_light_holders;
    struct model *model;
    struct client_transport transport;
    uint64_t serial; /* from 1; 0 for a client without a connection */
    struct budget budget;

    char *name; /* NULL until client_set names it */
    uint64_t last_command_at_us;
    struct backlight_request backlight;
    bool holds_light;
    struct light_change light; /* while it holds one */
    bool sends_rom_codes;      /* in its widgets' texts and its glyphs' names */
    bool changed;              /* in a way that affects all its screens */

    TAILQ_HEAD(, screen) screens;
    struct hash_table screens_by_id;
    size_t widget_count;
    struct glyph_table glyphs;
    struct hash_table keys;
    struct hash_table menu_items; /* daemon/menu fills and empties it */
};

static inline bool client_has_connection(const struct client *client)
{
    return client->serial != 0;
}

/* Sends one or more whole lines, each with its LF. */
void client_send(const struct client *client, const char *line, size_t length);

/* Sends exactly one line: it adds the LF, and a line end among the arguments becomes a space. */
void client_sendf(const struct client *client, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Reads on, off or open. False, with `state` untouched, for any other word. */
bool tristate_parse(const char *word, enum tristate *state);

/* Applies on, off, open, toggle, blink or flash to `request`. False for any other word. */
bool backlight_request_parse(const char *word, struct backlight_request *request);

#endif
