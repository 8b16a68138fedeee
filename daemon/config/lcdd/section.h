/*
 * One section of an LCDd.conf, read by LCDd's rules: the first of a repeated key wins, and an
 * invalid value gives the default. Unlike LCDd we warn of both. The section records which keys were
 * looked up, so that it can also warn of the others.
 */
#ifndef DAEMON_CONFIG_LCDD_SECTION_H
#define DAEMON_CONFIG_LCDD_SECTION_H

#include "daemon/config/builder.h"
#include "daemon/config/document.h"

enum { LCDD_KEY_SIZE = 20, LCDD_MAX_KEYS = 112 };

/* Initialise with only the first three fields set. */
struct lcdd_section {
    struct config_builder *builder;
    const struct document *document;
    const char *name;
    size_t asked_count;
    char asked[LCDD_MAX_KEYS][LCDD_KEY_SIZE];
};

/* The first entry for `key`, or NULL. Warns of later ones that differ. */
struct document_entry *lcdd_entry(struct lcdd_section *section, const char *key);

/* Each entry of a key that may repeat, in turn; start with NULL. */
struct document_entry *lcdd_next_entry(struct lcdd_section *section, const char *key,
                                       struct document_entry *previous);

const char *lcdd_text(struct lcdd_section *section, const char *key, const char *default_text);
bool lcdd_bool(struct lcdd_section *section, const char *key, bool default_value);
int lcdd_int(struct lcdd_section *section, const char *key, int default_value);

/* The line of `key`, or the file and the key's name if it has none. Borrows `key`. */
struct origin lcdd_origin(const struct lcdd_section *section, const char *key);

/* Sets our key `ours`, with LCDd's `key` as the origin. An invalid value is an error. */
void lcdd_set(struct lcdd_section *section, const char *key, const char *ours, const char *format,
              ...) __attribute__((format(printf, 4, 5)));

/* Sets our percentage `ours` from a key that LCDd takes from 0 to 1000. */
void lcdd_set_level(struct lcdd_section *section, const char *key, const char *ours,
                    int default_value);

/* As lcdd_set(), with `entry` as the origin, but an invalid value is skipped with a warning. */
void lcdd_try_set(struct lcdd_section *section, const struct document_entry *entry,
                  const char *ours, const char *text);

/* As lcdd_try_set(), to add CODE=NAME to a key map. The name must be one word. */
void lcdd_try_binding(struct lcdd_section *section, const struct document_entry *entry,
                      const char *ours, const char *code, const char *name);

/* Warns, with `why`, of the keys that begin with `prefix` and were not asked for. */
void lcdd_warn_unused(struct lcdd_section *section, const char *prefix, const char *why);

/* Warns of all the keys that were not asked for, and suggests what each was meant to be. */
void lcdd_warn_unknown(struct lcdd_section *section);

#endif
