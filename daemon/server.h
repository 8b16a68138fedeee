/* The root object: it owns everything else, runs the event loop, and handles signals. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "daemon/load/options.h"
#include "daemon/system/log.h"

/* Runs the daemon until it is told to stop, and returns the exit status. Failures are logged. */
int server_run(struct options *options, const struct config_reporter *reporter, struct log *log);

#endif
