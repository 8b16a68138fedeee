/*
 * Builds a configuration. The file, and then the flags, set keys by name and as text. The builder
 * records where each key was set, so that a later check can name the line.
 */
#ifndef DAEMON_CONFIG_BUILDER_H
#define DAEMON_CONFIG_BUILDER_H

#include "daemon/config/report.h"
#include "daemon/config/table.h"

enum { BUILDER_MAX_ITEMS = 4 }; /* whose lines are recorded */

struct config_builder {
    struct config config;
    struct origin origins[TABLE_MAX_KEYS];             /* all NULL while a key has its default */
    int item_lines[TABLE_MAX_KEYS][BUILDER_MAX_ITEMS]; /* for the keys of shape VALUE_LINES */
    struct config_report *report;
};

/* Gives every key its default. Borrows `report`. */
void builder_init(struct config_builder *builder, struct config_report *report);

/*
 * Sets the key `name`, which must exist. Each line of the file that names a list appends to it; a
 * flag replaces it. On failure -1, with the bad text and what was expected in `why`. Borrows the
 * strings of `origin`.
 */
int builder_try(struct config_builder *builder, const char *name, const char *text,
                struct origin origin, struct driver_error *why);

/* As builder_try(), for a name that may not exist. Reports any failure as an error. */
bool builder_set(struct config_builder *builder, const char *name, const char *text,
                 struct origin origin);

/* Where the key `name`, which must exist, was set; NULL if it has its default. */
const struct origin *builder_origin(const struct config_builder *builder, const char *name);

/* Where one item of a VALUE_LINES key was set. The item must exist. */
struct origin builder_item_origin(const struct config_builder *builder, const char *name,
                                  size_t index);

#endif
