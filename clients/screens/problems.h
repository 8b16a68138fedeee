/*
 * Says why a value shows as dashes, once for each place and cause. While the program runs that goes
 * to the log. For --check it is collected, with whatever else may not be what was meant.
 */
#ifndef CLIENTS_SCREENS_PROBLEMS_H
#define CLIENTS_SCREENS_PROBLEMS_H

#include <stdio.h>

#include "clients/screens/evaluation/scope.h"

/* Starts as all 0. */
struct problems {
    const struct program *program;
    struct hash_table told;
    struct arena arena;

    /* For --check */
    FILE *report;                  /* or NULL */
    bool is_strict;                /* a row is being laid out that would be on the panel */
    const struct expression *list; /* whose items its paths are in; or NULL */
    bool has_mistake;
};

/* A problem_fn, whose context is a struct problems. */
void problems_note(void *context, const struct problem *problem);

/* Forgets what has been told. `program` is NULL at the end. */
void problems_reset(struct problems *problems, const struct program *program);

#endif
