/*
 * Accepts the protocol's clients, and decides which are admitted: by `[server] allow`, by
 * `max_connections` and by the limit on open files. One that is refused is told why.
 */
#ifndef DAEMON_NET_ADMISSION_H
#define DAEMON_NET_ADMISSION_H

#include "daemon/core/core.h"
#include "daemon/net/listen_sockets.h"

struct admission;
struct event_base;

/* Borrows all three. NULL if out of memory. */
struct admission *admission_new(struct event_base *base, struct core *core, struct log *log);

/* Closes every connection that it has admitted. Accepts NULL. */
void admission_free(struct admission *admission);

/*
 * Applies the core's configuration, which closes the connections that it no longer allows, and
 * those that asked for it with close_on_change. Accepts on `sockets`, as listener_start() does.
 * -1 if out of memory.
 */
int admission_configure(struct admission *admission, const struct listen_sockets *sockets);

#endif
