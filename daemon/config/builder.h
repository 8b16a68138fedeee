/*
 * A configuration in the making. The file and then the flags set keys in it, by name and as text,
 * and it remembers who set each, so that a later check can point at the line.
 */
#ifndef DAEMON_CONFIG_BUILDER_H
#define DAEMON_CONFIG_BUILDER_H

#include "daemon/config/report.h"
#include "daemon/config/table.h"

struct builder {
    struct values values;
    struct origin origins[TABLE_MAX_KEYS]; /* all NULL while a key has its default */
    struct report *report;
};

/* Gives every key its default. Borrows `report`. */
void builder_init(struct builder *builder, struct report *report);

/*
 * Sets the key of this name, which must exist. A list grows with each line of the file that names
 * it, and is replaced by anything else. On failure -1, with the bad text and what was expected in
 * `why`. Borrows the strings of `origin`.
 */
int builder_try(struct builder *builder, const char *name, const char *text, struct origin origin,
                struct driver_error *why);

/* The same for a name and text from the user: whatever is wrong is reported as an error. */
bool builder_set(struct builder *builder, const char *name, const char *text, struct origin origin);

/* Who set the key of this name, which must exist; NULL if nobody did. */
const struct origin *builder_origin(const struct builder *builder, const char *name);

/*
 * Call once all keys are set. Fills in the defaults that depend on other keys, such as the pins of
 * a named wiring, and reports combinations that cannot work. Defined in finish.c.
 */
void builder_finish(struct builder *builder);

#endif
