/* The command line: what to do, and where the configuration comes from. */
#ifndef DAEMON_CONFIG_OPTIONS_H
#define DAEMON_CONFIG_OPTIONS_H

#include <stdbool.h>
#include <stdio.h>

#include "daemon/config/load.h"

enum action {
    ACTION_RUN,
    ACTION_CHECK,
    ACTION_PRINT_CONFIG,
    ACTION_DETECT,
    ACTION_SELFTEST,
    ACTION_HELP,
    ACTION_VERSION,
};

#define OPTIONS_FOLDER SYSCONFDIR "/lcdmux"
#define OPTIONS_DEFAULT_FILE OPTIONS_FOLDER "/lcdmuxd.conf"

struct options;

/*
 * Keeps pointers into `argv`, and to `default_file`, which is read unless -c is given. NULL, with
 * the reason reported, on failure.
 */
struct options *options_new(int argc, char **argv, const char *default_file,
                            const struct config_reporter *reporter);

/* Accepts NULL. */
void options_free(struct options *options);

enum action options_action(const struct options *options);

/*
 * Reads the file, even if the working directory has changed, and applies the flags. A default file
 * that has never been there counts as empty. On failure every error has been reported and `config`
 * is untouched.
 */
bool options_load(struct options *options, struct config *config,
                  const struct config_reporter *reporter);

void options_print_help(FILE *out);

#endif
