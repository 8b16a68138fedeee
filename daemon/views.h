/* The web view and the terminal view, started and stopped as the configuration says. */
#ifndef DAEMON_VIEWS_H
#define DAEMON_VIEWS_H

#include "daemon/core/core.h"
#include "daemon/net/listen_sockets.h"
#include "drivers/panel/panel.h"

struct event_base;
struct views;

/* Borrows them all. No view runs before views_configure(). NULL if out of memory. */
struct views *views_new(struct event_base *base, struct core *core, struct panel *panel,
                        struct log *log);

/* Accepts NULL. */
void views_free(struct views *views);

/*
 * Starts, stops and reconfigures the views by the core's configuration. The web view accepts on
 * `sockets`, as listener_start() does. -1 with errno on failure.
 */
int views_configure(struct views *views, const struct listen_sockets *sockets);

/* The glass or the panel's health has changed. */
void views_changed(struct views *views);

/* Tells the web view if the core has done anything since the last call. */
void views_update(struct views *views);

#endif
