/*
 * Memory held on a client's behalf. Every allocation that a command causes is counted here, so that
 * neither one client nor all of them together can exhaust the machine.
 */
#ifndef DAEMON_MODEL_BUDGET_H
#define DAEMON_MODEL_BUDGET_H

#include <stdbool.h>
#include <stddef.h>

enum { BUDGET_CLIENT_MIB = 1, BUDGET_TOTAL_MIB = 64 };

struct budget {
    size_t used;        /* the bytes asked for */
    bool shared;        /* not one client's, so only the total limit applies */
    size_t *total_used; /* by all clients, with the allocator's overhead */
};

/*
 * As realloc() to a size above 0. On failure nothing changes, and errno is EDQUOT (this client's
 * limit), ENOSPC (that of all clients) or ENOMEM. Shrinking is never over a limit.
 */
void *budget_resize(struct budget *budget, void *block, size_t old_size, size_t new_size);

/* Zeroed memory; fails as above. */
void *budget_alloc(struct budget *budget, size_t size);

/* Accepts NULL. */
void budget_free(struct budget *budget, void *block, size_t size);

char *budget_strdup(struct budget *budget, const char *text);
void budget_free_string(struct budget *budget, char *text);

/* Replaces *string, which may be NULL, by a copy of `text`. -1 with errno, and no change. */
int budget_set_string(struct budget *budget, char **string, const char *text);

#endif
