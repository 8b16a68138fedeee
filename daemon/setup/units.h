/* The systemd services that --setup stops and starts. Without systemd, none is ever found. */
#ifndef DAEMON_SETUP_UNITS_H
#define DAEMON_SETUP_UNITS_H

#include <limits.h>
#include <stdbool.h>

#include "daemon/setup/prompt.h"

enum { UNIT_NAME_SIZE = NAME_MAX + 32 };

struct units {
    char own[UNIT_NAME_SIZE];    /* the service that reads the file being set up; else empty */
    char server[UNIT_NAME_SIZE]; /* its address for clients, as @NAME; empty for the first panel */
    const char *stopped_lcdmux;  /* each of these two is NULL unless we have stopped it */
    const char *stopped_lcdd;
};

bool units_is_installed(const char *unit);
bool units_is_active(const char *unit);

/* Finds the service that reads the configuration file `path`. */
void units_init(struct units *units, const char *path);

/* Offers to stop LCDd if it runs, since it takes no lock on its panel. False if it still runs. */
bool units_stop_lcdd(struct units *units, struct prompt *prompt);

/* Offers to stop the lcdmuxd service, for a panel that is in use. False if none was stopped. */
bool units_stop_lcdmux(struct units *units, struct prompt *prompt);

/* Enables the unit, and starts or restarts it. False, and said, on failure. */
bool units_enable(const char *unit);

/* The same for `own`, which takes the place of an LCDd that was stopped. */
bool units_start_own(const struct units *units);

/* Has `own` show the note for a minute. */
void units_show_note(const struct units *units, const char *note);

/* Starts what was stopped. */
void units_restore(const struct units *units);

#endif
