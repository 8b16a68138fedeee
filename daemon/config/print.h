/* A configuration as the text of an lcdmuxd.conf. */
#ifndef DAEMON_CONFIG_PRINT_H
#define DAEMON_CONFIG_PRINT_H

#include <stdbool.h>
#include <stdio.h>

#include "daemon/config/table.h"

/* Writes every value, in a form that reads back as the same configuration. */
void config_print(const struct config *config, FILE *out);

/* The same for one key, without its section's heading. */
void config_print_key(const struct config *config, const struct config_key *key, FILE *out);

/* Writes the line that gives `key` this value. */
void config_print_line(const struct config_key *key, const char *value, FILE *out);

/* Whether the key would be printed alike for both. */
bool config_key_equal(const struct config_key *key, const struct config *a, const struct config *b);

#endif
