/*
 * The daemon without its sockets, threads and clock: the model, the server's own screens, and the
 * decision when to draw. Commands change the model and mark it; core_update() then turns it into
 * a frame. The tests and the fuzzer run this same object on a clock of their own.
 */
#ifndef DAEMON_CORE_CORE_H
#define DAEMON_CORE_CORE_H

#include <stdbool.h>
#include <stdint.h>

#include "daemon/model/model.h"
#include "drivers/frame.h"
#include "drivers/panel/panel.h"

/* The panel, as in drivers/panel/panel.h. */
struct core_panel {
    void *context;
    void (*show)(void *context, const struct frame *frame);
    bool (*settled)(void *context);
    void (*glass)(void *context, struct glass *glass);
    void (*status)(void *context, struct panel_status *status);
};

/* What the server screen tells. */
struct census {
    size_t clients, screens;
};

struct core {
    struct model model;
    struct core_panel panel;
    uint64_t started_at_us;
    uint64_t commands, renders;

    struct client *house; /* owns the next two, and the notes */
    struct screen *server_screen;
    struct screen *menu_screen;
    struct menus *menus;
    uint64_t notes_ever;

    const char *corner; /* a word on what a key has just done */
    uint64_t corner_until_us;
    uint64_t woken_at_us; /* where the backlight's time-out counts from */

    struct frame frame; /* the last one shown */
    struct census census;
    uint64_t may_draw_at_us;
    uint64_t stale_at_us; /* from when the frame is out of date */
};

/* Borrows `config` until core_configure(). NULL with errno on failure. */
struct core *core_new(const struct config *config, const struct core_panel *panel, uint64_t now_us);

/* The clients must have gone. Accepts NULL. */
void core_free(struct core *core);

/* Borrows `config` in place of the last. -1 with errno, and nothing changed, on failure. */
int core_configure(struct core *core, const struct config *config);

/* Comes before each batch of commands, each key and each update. Time never goes back. */
static inline void core_set_time(struct core *core, uint64_t now_us)
{
    core->model.now_us = now_us;
}

/*
 * Switches screens and draws, as far as that is due; cheap if nothing is. Returns when it is next
 * to be called if nothing else happens, or NEVER.
 */
uint64_t core_update(struct core *core);

/* Something has changed that the glass does not show yet. */
bool core_is_behind(const struct core *core);

/* Lights a backlight that has timed out, and starts its time anew. */
void core_wake(struct core *core);

/* Routes a key press: to the client that reserved the key, to the menu, or to the rotation. */
void core_press_key(struct core *core, const char *key);

/* Deletes a client with all that it has put on the panel. */
void core_remove_client(struct core *core, struct client *client);

/* Draws the last frame. */
void core_show_goodbye(struct core *core);

#endif
