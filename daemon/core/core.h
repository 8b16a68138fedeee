/*
 * The daemon without its sockets, threads and clock: the model, the server's own screens, and the
 * draw loop, which decides when to compose a frame. Commands change the model and mark it;
 * core_update() then turns it into a frame. The tests and the fuzzer run this same object on a
 * clock of their own.
 */
#ifndef DAEMON_CORE_CORE_H
#define DAEMON_CORE_CORE_H

#include <stdbool.h>
#include <stdint.h>

#include "daemon/core/wipe.h"
#include "daemon/model/model.h"
#include "drivers/backlight.h"
#include "drivers/frame.h"
#include "drivers/panel/status.h"

/* The panel, as in drivers/panel/panel.h. */
struct core_panel {
    void *context;
    void (*show)(void *context, const struct frame *frame);
    bool (*is_up_to_date)(void *context);
    void (*glass)(void *context, struct glass *glass);
    void (*status)(void *context, struct panel_status *status);
};

/* The figures on the server screen. */
struct counts {
    size_t clients, screens;
};

struct core {
    struct model model;
    struct core_panel panel;
    uint64_t started_at_us;
    uint64_t commands, renders;

    struct screen *server_screen;
    struct screen *menu_screen;
    struct menus *menus;

    const char *key_hint; /* shown briefly at the bottom right after a rotation key */
    uint64_t key_hint_until_us;
    uint64_t woken_at_us; /* where the backlight's time-out counts from */

    struct frame frame; /* the last one shown */
    struct counts counts;
    const struct screen *drawn_screen; /* only compared: it may have been freed */
    struct delayed_wipes wipes;
    bool delays_a_wipe;
    uint64_t may_draw_at_us;
    uint64_t stale_at_us; /* when the frame becomes out of date */
};

/* Borrows `config` until core_configure(). NULL with errno on failure. */
struct core *core_new(const struct config *config, const struct core_panel *panel, uint64_t now_us);

/* All clients must have been removed. Accepts NULL. */
void core_free(struct core *core);

/* Borrows `config` in place of the last. -1 with errno, and nothing changed, on failure. */
int core_configure(struct core *core, const struct config *config);

/* Call it before each batch of commands, each key and each update. The time must not decrease. */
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

/* Has the frame composed again, after a change that belongs to no screen. */
static inline void core_redraw(struct core *core)
{
    core->stale_at_us = 0;
}

/* Brings the Options menu up to date with `light` and with what the panel can do. */
void core_load_options(struct core *core);

/* Lights a backlight that has timed out, and restarts the time-out. */
void core_wake_backlight(struct core *core);

/* Routes a key press: to the client that reserved the key, to the menu, or to the rotation. */
void core_press_key(struct core *core, const char *key);

/* Deletes a client with all that it has put on the panel. */
void core_remove_client(struct core *core, struct client *client);

/* Shows the frame that stays on the panel after the daemon has stopped. */
void core_show_goodbye(struct core *core);

#endif
