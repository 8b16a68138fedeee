/*
 * The keys that --setup has decided so far, and the configuration file as it would be with them.
 * Every trial on the panel loads that very text, so what is saved is what was tried.
 */
#ifndef DAEMON_SETUP_ANSWERS_H
#define DAEMON_SETUP_ANSWERS_H

#include "daemon/config/table.h"
#include "daemon/load/load.h"

enum { ANSWERS_ERROR_SIZE = 512 };

/* The arrays follow the table of keys. Zeroed, with `source` set, it changes nothing. */
struct answers {
    struct config_source source; /* the file as it is; borrowed */
    char *lines[TABLE_MAX_KEYS]; /* "key = value\n"; "" removes the key, and NULL leaves it */
    bool given[TABLE_MAX_KEYS];  /* by -o; nothing changes such an answer */
    bool out_of_memory;          /* an answer was lost, so answers_load() fails */
};

void answers_release(struct answers *answers);

/* In all of these, `name` is a SECTION.KEY that exists. A NULL `value` removes the key. */
void answers_set(struct answers *answers, const char *name, const char *value);

/* Sets the key to its value in `config`. */
void answers_copy(struct answers *answers, const char *name, const struct config *config);

/* Removes the keys that describe one particular module, and do not carry over to another. */
void answers_remove_module(struct answers *answers);

bool answers_given(const struct answers *answers, const char *name);

/* The new file, which the caller frees. NULL if the old one is not text, or memory ran out. */
char *answers_apply(const struct answers *answers);

/* Loads the new file. On failure, `why` has the first error as "KEY: what is wrong". */
bool answers_load(const struct answers *answers, struct config *config,
                  char why[ANSWERS_ERROR_SIZE]);

/* Prints the lines that the new file gains, under their headings. */
void answers_print(const struct answers *answers);

#endif
