#include "daemon/model/budget.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define MIB ((size_t)1 << 20)

static int limit_error(const struct budget *budget, size_t growth)
{
    if (!budget->shared && budget->used + growth > BUDGET_CLIENT_MIB * MIB)
        return EDQUOT;
    return *budget->total_used + growth > BUDGET_TOTAL_MIB * MIB ? ENOSPC : 0;
}

static void account(struct budget *budget, size_t old_size, size_t new_size)
{
    budget->used = budget->used - old_size + new_size;
    *budget->total_used = *budget->total_used - old_size + new_size;
}

void *budget_resize(struct budget *budget, void *block, size_t old_size, size_t new_size)
{
    if (new_size == old_size)
        return block;

    int error = new_size > old_size ? limit_error(budget, new_size - old_size) : 0;
    if (error) {
        errno = error;
        return NULL;
    }

    void *resized = realloc(block, new_size);
    if (resized)
        account(budget, old_size, new_size);
    return resized;
}

void *budget_alloc(struct budget *budget, size_t size)
{
    void *block = budget_resize(budget, NULL, 0, size);

    return block ? memset(block, 0, size) : NULL;
}

void budget_free(struct budget *budget, void *block, size_t size)
{
    if (block)
        account(budget, size, 0);
    free(block);
}

static size_t string_size(const char *text)
{
    return text ? strlen(text) + 1 : 0;
}

int budget_set_string(struct budget *budget, char **string, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = budget_resize(budget, *string, string_size(*string), size);

    if (!copy)
        return -1;
    *string = memcpy(copy, text, size);
    return 0;
}

char *budget_strdup(struct budget *budget, const char *text)
{
    char *copy = NULL;

    budget_set_string(budget, &copy, text);
    return copy;
}

void budget_free_string(struct budget *budget, char *text)
{
    budget_free(budget, text, string_size(text));
}
