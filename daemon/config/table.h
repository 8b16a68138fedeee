/* The table of configuration keys, which drives files, -o, error messages and --print-config. */
#ifndef DAEMON_CONFIG_TABLE_H
#define DAEMON_CONFIG_TABLE_H

#include "daemon/config/config.h"
#include "daemon/config/value.h"

enum { TABLE_MAX_KEYS = 96 }; /* no fewer than there are keys */

/* The keys in turn, section by section; NULL past the last. */
const struct config_key *table_at(size_t index);

size_t table_index(const struct config_key *key);

/* By SECTION.KEY in any letter case; NULL if there is none. */
const struct config_key *table_find(const char *name);

/* The part of a key's name that follows the section. */
const char *table_short_name(const struct config_key *key);

/* The length of the part that comes before the dot. */
int table_section_length(const struct config_key *key);

/* Whether the key is in the same section as the SECTION.KEY `name`. */
bool table_in_section(const struct config_key *key, const char *name);

/* Explains in `why` a name that is not in the table: what was probably meant, or what exists. */
void table_explain_unknown(const char *name, struct driver_error *why);

#endif
