/* An INI file of either format as a list of entries, whose values are still raw text. */
#ifndef DAEMON_CONFIG_DOCUMENT_H
#define DAEMON_CONFIG_DOCUMENT_H

#include <stdbool.h>
#include <stddef.h>

#include "daemon/config/report.h"

enum { DOCUMENT_NAME_SIZE = 48 }; /* longer names are cut, and so match none that we know */

struct document_entry {
    char section[DOCUMENT_NAME_SIZE];
    char key[DOCUMENT_NAME_SIZE];
    char *value; /* all that follows the "=", for quoting_read() */
    int line;
    bool taken; /* the LCDd.conf translation has read it */
};

struct document {
    const char *file;
    char *text; /* the values point into it */
    struct document_entry *entries;
    size_t count;
};

/* Borrows `file`. Reports a failure and returns false. Call document_release() in any case. */
bool document_read(struct document *document, const char *file, const char *bytes, size_t length,
                   struct config_report *report);

void document_release(struct document *document);

/*
 * The first entry after `previous` (NULL: from the start) with this section and key (NULL: any), in
 * any letter case. NULL if there is none.
 */
struct document_entry *document_find(const struct document *document, const char *section,
                                     const char *key, struct document_entry *previous);

/* If `entry` is NULL, the origin is the file as a whole. */
struct origin document_origin(const struct document *document, const struct document_entry *entry);

#endif
