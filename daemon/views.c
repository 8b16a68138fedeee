#include "daemon/views.h"

#include <stdlib.h>
#include <unistd.h>

#include "common/clock.h"
#include "daemon/commands/status.h"
#include "daemon/core/core.h"
#include "daemon/view/terminal.h"
#include "daemon/view/web.h"
#include "drivers/bus/bus.h"

struct views {
    struct event_base *base;
    struct core *core;
    struct panel *panel;
    struct log *log;
    struct view_callbacks callbacks;
    struct web_view *web;
    struct terminal_view *terminal;
    int watchers;
    uint64_t activity;
};

static void get_glass(void *context, struct glass *glass)
{
    const struct views *views = context;

    panel_glass(views->panel, glass);
}

static void add_status(void *context, struct evbuffer *json)
{
    const struct views *views = context;

    core_set_time(views->core, monotonic_us());
    status_json(views->core, json);
}

static void press_key(void *context, const char *key)
{
    const struct views *views = context;

    core_set_time(views->core, monotonic_us());
    core_press_key(views->core, key);
}

static void watch(void *context, bool watched)
{
    struct views *views = context;

    views->watchers += watched ? 1 : -1;
    panel_watch(views->panel, views->watchers > 0);
}

struct views *views_new(struct event_base *base, struct core *core, struct panel *panel,
                        struct log *log)
{
    struct views *views = malloc(sizeof *views);

    if (views)
        *views = (struct views){
            .base = base,
            .core = core,
            .panel = panel,
            .log = log,
            .callbacks = { views, get_glass, add_status, press_key, watch },
        };
    return views;
}

void views_free(struct views *views)
{
    if (!views)
        return;
    web_view_free(views->web);
    terminal_view_free(views->terminal);
    free(views);
}

static int configure_web(struct views *views, const struct config *config,
                         const struct listen_sockets *sockets)
{
    if (!config->web.listen.count) {
        web_view_free(views->web);
        views->web = NULL;
        return 0;
    }
    if (!views->web)
        views->web = web_view_new(views->base, &views->callbacks, views->log);
    return views->web ? web_view_configure(views->web, config, sockets) : -1;
}

static bool wants_terminal(const struct config *config)
{
    if (config->terminal.view != TERMINAL_VIEW_AUTO)
        return config->terminal.view == TERMINAL_VIEW_YES;
    return config->panel.bus.type->simulated && config->server.foreground && isatty(STDOUT_FILENO);
}

static int configure_terminal(struct views *views, const struct config *config)
{
    if (views->terminal)
        terminal_view_configure(views->terminal, config);
    if (!wants_terminal(config)) {
        terminal_view_free(views->terminal);
        views->terminal = NULL;
        return 0;
    }
    if (!views->terminal)
        views->terminal = terminal_view_new(views->base, &views->callbacks, config);
    return views->terminal ? 0 : -1;
}

int views_configure(struct views *views, const struct listen_sockets *sockets)
{
    const struct config *config = views->core->model.config;

    if (configure_web(views, config, sockets) < 0)
        return -1;
    return configure_terminal(views, config);
}

void views_changed(struct views *views)
{
    web_view_changed(views->web);
    terminal_view_changed(views->terminal);
}

void views_update(struct views *views)
{
    const struct core *core = views->core;
    uint64_t clients_gone = core->model.clients_accepted - core->model.client_count;
    uint64_t activity =
        core->commands + core->renders + core->model.clients_accepted + clients_gone;

    if (activity != views->activity)
        web_view_changed(views->web);
    views->activity = activity;
}
