/* From screens files to a program. */
#ifndef CLIENTS_SCREENS_LANGUAGE_PARSE_H
#define CLIENTS_SCREENS_LANGUAGE_PARSE_H

#include <stdio.h>

#include "clients/screens/language/program.h"

struct screens_file {
    char *path;
    char *bytes; /* as the editor saved them */
    size_t length;
};

/*
 * Reads the files as one, and touches nothing outside memory. `types` ends with NULL. Returns NULL
 * if there are mistakes, after a line of "FILE:LINE: cause" on `errors` for each.
 */
struct program *program_parse(const struct screens_file *files, int count,
                              const struct source_type *const *types, FILE *errors);

#endif
