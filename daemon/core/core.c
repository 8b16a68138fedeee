#include "daemon/core/core.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/core/compose.h"
#include "daemon/core/rows.h"
#include "daemon/menu/menus.h"
#include "daemon/model/client.h"
#include "daemon/model/kept.h"
#include "daemon/model/notes.h"
#include "daemon/model/screen.h"

/* The controller refreshes the glass about this often, so more frames would not be visible. */
#define FRAME_INTERVAL_US (SECONDS(1) / 64)

static void configure_server_screen(struct core *core)
{
    enum server_screen_mode mode = core->model.config->server.server_screen;
    struct screen *screen = core->server_screen;

    arbiter_set_priority(&core->model.arbiter, screen,
                         mode == SERVER_SCREEN_YES ? PRIORITY_INFO : PRIORITY_IDLE);
    screen->duration_ticks = (int)(SECONDS(1) / core->model.tick_us) + 1;
    screen->heartbeat = mode == SERVER_SCREEN_BLANK ? TRISTATE_OFF : TRISTATE_OPEN;
}

static int add_server_screens(struct core *core)
{
    core->server_screen = arbiter_add_screen(core->model.server_client, "server");
    core->menu_screen = arbiter_add_screen(core->model.server_client, "menu");
    if (!core->server_screen || !core->menu_screen)
        return -1;
    configure_server_screen(core);
    arbiter_set_priority(&core->model.arbiter, core->menu_screen, PRIORITY_HIDDEN);
    core->menus = menus_new(core->menu_screen);
    return core->menus ? 0 : -1;
}

struct core *core_new(const struct config *config, const struct core_panel *panel, uint64_t now_us)
{
    struct core *core = calloc(1, sizeof *core);

    if (!core)
        return NULL;
    core->panel = *panel;
    core->started_at_us = core->woken_at_us = now_us;
    if (model_init(&core->model, config, now_us) < 0 || add_server_screens(core) < 0) {
        core_free(core);
        return NULL;
    }
    return core;
}

void core_free(struct core *core)
{
    if (!core)
        return;
    menus_free(core->menus);
    while (!TAILQ_EMPTY(&core->model.kept_screens))
        kept_delete(TAILQ_FIRST(&core->model.kept_screens));
    model_cleanup(&core->model);
    free(core);
}

void core_load_options(struct core *core)
{
    struct panel_status status;

    core->panel.status(core->panel.context, &status);
    menus_load_options(core->menus, status.backlight_features);
}

int core_configure(struct core *core, const struct config *config)
{
    if (model_configure(&core->model, config) < 0)
        return -1;
    configure_server_screen(core);
    rows_fit_panel(&core->model);
    core->drawn_screen = NULL;
    core_redraw(core);
    return 0;
}

static bool counts_have_changed(const struct core *core)
{
    struct counts now = compose_counts(core);

    return now.clients != core->counts.clients || now.screens != core->counts.screens;
}

static bool is_stale(const struct core *core)
{
    const struct screen *shown = core->model.arbiter.shown;

    return !shown || shown->changed || shown->owner->changed ||
           core->model.now_us >= core->stale_at_us ||
           (shown == core->server_screen && counts_have_changed(core));
}

static void show(struct core *core, const struct frame *frame)
{
    if (frame_equal(frame, &core->frame))
        return;
    core->frame = *frame;
    core->panel.show(core->panel.context, frame);
}

/* A wipe waits only within a connected client's screen, since only that may be half written. */
static uint64_t delay_wipes(struct core *core, struct frame *frame)
{
    const struct screen *shown = core->model.arbiter.shown;

    if (shown != core->drawn_screen || !client_has_connection(shown->owner)) {
        core->wipes = (struct delayed_wipes){ 0 };
        return NEVER;
    }
    return wipes_delay(&core->wipes, &core->frame, frame, shown->changed, core->model.now_us);
}

static void draw(struct core *core)
{
    struct screen *shown = core->model.arbiter.shown;
    struct frame frame;

    if (shown == core->menu_screen)
        core_load_options(core);

    uint64_t changes_at_us = compose_frame(core, &frame);
    uint64_t wipe_at_us = delay_wipes(core, &frame);

    core->delays_a_wipe = wipe_at_us != NEVER;
    core->stale_at_us = MIN(changes_at_us, wipe_at_us);

    /* The write that follows a delayed wipe is not to wait for the frame interval. */
    if (!core->delays_a_wipe || !frame_equal(&frame, &core->frame))
        core->may_draw_at_us = core->model.now_us + FRAME_INTERVAL_US;
    core->drawn_screen = shown;
    core->counts = compose_counts(core);
    core->renders++;
    shown->changed = shown->owner->changed = false;
    show(core, &frame);
}

/*
 * While a switch is pending, a client's screen is still drawn. The server screen is not, since it
 * would appear only for a moment.
 */
static bool drawing_waits_for_switch(const struct core *core)
{
    const struct arbiter *arbiter = &core->model.arbiter;
    const struct screen *shown = arbiter->shown;

    return arbiter_is_waiting(arbiter) &&
           (!shown || shown == core->server_screen || shown->priority == PRIORITY_HIDDEN);
}

uint64_t core_update(struct core *core)
{
    struct arbiter *arbiter = &core->model.arbiter;
    uint64_t rows_due_at_us = rows_expire(&core->model);
    uint64_t due_at_us = arbiter_update(arbiter);
    uint64_t notes_due_at_us = notes_expire(&core->model);

    due_at_us = MIN(due_at_us, MIN(rows_due_at_us, notes_due_at_us));
    if (drawing_waits_for_switch(core))
        return due_at_us;
    if (arbiter->shown->wakes_backlight) {
        arbiter->shown->wakes_backlight = false;
        core_wake_backlight(core);
    }
    if (is_stale(core)) {
        if (core->model.now_us < core->may_draw_at_us)
            return MIN(due_at_us, core->may_draw_at_us);
        draw(core);
    }
    return MIN(due_at_us, core->stale_at_us);
}

bool core_is_behind(const struct core *core)
{
    return arbiter_is_waiting(&core->model.arbiter) || is_stale(core) || core->delays_a_wipe ||
           !core->panel.is_up_to_date(core->panel.context);
}

void core_wake_backlight(struct core *core)
{
    core->woken_at_us = core->model.now_us;
    core_redraw(core);
}

void core_remove_client(struct core *core, struct client *client)
{
    if (client->holds_light)
        core_redraw(core);
    menus_remove_client(core->menus, client);
    model_delete_client(&core->model, client);
}

void core_show_goodbye(struct core *core)
{
    struct frame frame;

    compose_goodbye(core, &frame);
    show(core, &frame);
}
