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

struct options;

/* Keeps pointers into `argv`. NULL, with the reason reported, on failure. */
struct options *options_new(int argc, char **argv, const struct config_reporter *reporter);

/* Accepts NULL. */
void options_free(struct options *options);

enum action options_action(const struct options *options);

/*
 * Reads the file, even if the working directory has changed, and applies the flags. On failure
 * every error has been reported and `config` is untouched.
 */
bool options_load(const struct options *options, struct config *config,
                  const struct config_reporter *reporter);

void options_print_help(FILE *out);

#endif
