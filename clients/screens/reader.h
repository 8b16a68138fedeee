/* The state of reading a screens file, which reader.c (lines, sections) and keys.c share. */
#ifndef CLIENTS_SCREENS_READER_H
#define CLIENTS_SCREENS_READER_H

#include "clients/screens/parser.h"

/* Lines before the first section are mistakes, and those of a bad section are passed over. */
enum section_type { SOURCE, SCREEN, MQTT, MPD, NO_SECTION, BAD_SECTION };

extern const char *const section_names[NO_SECTION];

enum { KEYS_MAX = 32 };

struct reader {
    struct parser parser;
    const char *folder;
    enum section_type type;
    struct section *section; /* which is the first member of its structure */
    int errors_before;       /* the count when the section began */
    int key_lines[KEYS_MAX]; /* where each key was given in this section, or 0 */
};

/* Reads "name = value" into the current section. `name` is in lower case. */
bool keys_read(struct reader *reader, const char *name, const char *value);

/* At the end of a [source]: reports a missing kind, and keys that its kind does not take. */
void keys_check_source(struct reader *reader, const struct source_def *source);

#endif
