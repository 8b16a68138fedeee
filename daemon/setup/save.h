/* Replacing the configuration file, so that a failure at any point leaves the old one whole. */
#ifndef DAEMON_SETUP_SAVE_H
#define DAEMON_SETUP_SAVE_H

#include <limits.h>

#include "daemon/load/load.h"

/* Whether save_file() would be allowed to write there. -1 with errno if not. */
int save_check(const char *path);

/*
 * Writes `text` to the file `old->name`, or to where that link leads, with the owner and mode that
 * it has. If there was such a file, `old->bytes` are first saved under a new name, which is stored
 * in `copy`; else `copy` is empty. -1 with errno, and nothing changed, on failure.
 */
int save_file(const struct config_source *old, const char *text, char copy[PATH_MAX]);

#endif
