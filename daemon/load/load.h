/* Turns the bytes of an lcdmuxd.conf or LCDd.conf, and the flags, into a valid configuration. */
#ifndef DAEMON_LOAD_LOAD_H
#define DAEMON_LOAD_LOAD_H

#include <stdbool.h>
#include <stddef.h>

#include "daemon/config/config.h"
#include "daemon/config/report.h"
#include "daemon/config/source.h"

/*
 * Accepts any bytes and opens no device. On failure every error has been reported and `config` is
 * untouched.
 */
bool config_load(struct config *config, const struct config_source *source,
                 const struct config_reporter *reporter);

/* The configuration of an empty file: a virtual 20x4 panel. */
void config_defaults(struct config *config);

struct config_builder;

/* In the order given, except that -a and -p come last. -d is read with the file. */
void config_apply_overrides(struct config_builder *builder, const struct config_override *overrides,
                            size_t count);

#endif
