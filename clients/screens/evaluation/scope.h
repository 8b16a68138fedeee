/* All that an expression can see. The store provides one; a copy with an item is used in a list. */
#ifndef CLIENTS_SCREENS_EVALUATION_SCOPE_H
#define CLIENTS_SCREENS_EVALUATION_SCOPE_H

#include "clients/screens/evaluation/history.h"
#include "clients/screens/language/program.h"

/* An expression that has no value, or none that suits its format. */
struct problem {
    const struct expression *expression; /* where it was noticed */
    struct value missing;                /* what failed, and why */
    bool is_shown;                       /* as dashes; else a test or an alternative met it */
};

typedef void problem_fn(void *context, const struct problem *problem);

/* The result of looking for a field, which takes long in a large record. */
struct lookup {
    bool is_done;
    const struct value *found;
};

struct scope {
    const struct value *const *sources;    /* by the index of their definitions */
    const struct value_history *histories; /* likewise */
    const struct value *item;
    struct lookup *lookups; /* by the index of each field, kept over a list's items; or NULL */
    problem_fn *report;     /* or NULL */
    void *context;
    bool is_checking; /* for --check: doubts are reported too */
};

#endif
