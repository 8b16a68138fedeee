/* Loads a configuration from a string, and gives the messages and the result as text. */
#ifndef TESTS_SUPPORT_LOADING_H
#define TESTS_SUPPORT_LOADING_H

#include "daemon/load/load.h"

enum { LOADING_TEXT_SIZE = 8192 };

struct loading {
    bool ok;
    struct config config;
    char messages[LOADING_TEXT_SIZE]; /* a line each, after "error: " or "warning: " */
    char printed[LOADING_TEXT_SIZE];
};

/*
 * Loads `bytes` as the file "f". `flags` is NULL or such as "-p 80|-o a.b=c". Whatever loads is
 * also printed, and must read back the same.
 */
void loading_run(struct loading *loading, const char *bytes, size_t length, const char *flags);

/* A file and its flags, and the expected result. */
struct loading_case {
    const char *file;
    const char *lines;    /* each is among those printed; NULL if the file is refused */
    const char *messages; /* all of them; NULL for none */
    const char *flags;
};

void loading_check(const struct loading_case *expected);

#endif
