/* The command line: what to do, and where the configuration comes from. */
#ifndef DAEMON_LOAD_OPTIONS_H
#define DAEMON_LOAD_OPTIONS_H

#include <stdbool.h>
#include <stdio.h>

#include "daemon/load/load.h"

enum daemon_action {
    ACTION_RUN,
    ACTION_SETUP,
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

enum daemon_action options_action(const struct options *options);

/*
 * Reads the file, even if the working directory has changed, and applies the flags. A default file
 * that has never been there counts as empty. On failure every error has been reported and `config`
 * is untouched.
 */
bool options_load(struct options *options, struct config *config,
                  const struct config_reporter *reporter);

/* Whether --yes was given. */
bool options_assume_yes(const struct options *options);

/* The file's name and the flags, with no bytes. Borrowed from `options`. */
struct config_source options_source(const struct options *options);

/* The bytes of a configuration file, which the caller frees. NULL with errno on failure. */
char *options_read_file(const char *path, size_t *length);

void options_print_help(FILE *out);

#endif
