/*
 * lcdmuxd --setup: finds the panel, tries it with the user, and writes the configuration file.
 * Until the last question has been answered, no file is changed, and a service that was stopped is
 * started again on the way out.
 */
#ifndef DAEMON_SETUP_SETUP_H
#define DAEMON_SETUP_SETUP_H

#include "daemon/load/options.h"

/* Returns the exit status. */
int setup_run(const struct options *options, const struct config_reporter *reporter);

#endif
