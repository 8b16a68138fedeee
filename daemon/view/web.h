/*
 * The web view: a page that mirrors the panel and the daemon's status, and may press keys. Changes
 * are pushed to it as server-sent events. With no browser open, nothing here runs.
 */
#ifndef DAEMON_VIEW_WEB_H
#define DAEMON_VIEW_WEB_H

#include "daemon/net/listen_sockets.h"
#include "daemon/view/view.h"

struct web_view;

/* Copies `callbacks`. Serves nothing before web_view_configure(). NULL if out of memory. */
struct web_view *web_view_new(struct event_base *base, const struct view_callbacks *callbacks,
                              struct log *log);

/* Closes its connections. Accepts NULL. */
void web_view_free(struct web_view *web);

/*
 * Borrows `config` in place of the last, and closes the connections that it no longer allows.
 * Accepts on `sockets`, as listener_start() does. -1 if out of memory.
 */
int web_view_configure(struct web_view *web, const struct config *config,
                       const struct listen_sockets *sockets);

/* The glass or the status may have changed. Cheap, however often it is called. Accepts NULL. */
void web_view_changed(struct web_view *web);

/*
 * Whether a Host header names this machine: by an address, as localhost, by its own name (also
 * with .local), or by a name in the configuration. Any port will do, for the sake of tunnels.
 * This keeps out a site that points its own name at our address (DNS rebinding).
 */
bool web_host_is_known(const struct web_config *config, const char *host);

#endif
