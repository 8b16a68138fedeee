/*
 * Daemonising as init scripts expect it: the command returns only when the daemon is ready, and
 * fails if the daemon does.
 */
#ifndef DAEMON_SYSTEM_BACKGROUND_H
#define DAEMON_SYSTEM_BACKGROUND_H

#include <stdbool.h>

#include "daemon/system/log.h"

/* All zeroes for a daemon in the foreground. */
struct background {
    bool parent_waits;
    int parent_fd;
};

/*
 * Forks, so it comes before any thread or event base. Returns 0 in the child, which has a session
 * of its own, or -1 with errno. The parent never returns: it exits with 0 at background_ready(), or
 * with the child's failure. The working directory stays, for the sake of relative paths.
 */
int background_enter(struct background *background);

/*
 * Lets the parent exit, and detaches from its terminal or pipes; the log then goes to syslog,
 * unless standard error is a file or the journal. Does nothing in the foreground, or a second time.
 */
void background_ready(struct background *background, struct log *log);

#endif
