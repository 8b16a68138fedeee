#include "daemon/model/budget.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"

#define MIB ((size_t)1 << 20)

/*
 * The memory that a block really takes: with malloc()'s header and rounding, and with the two
 * buckets that it may need in a hash table. For a short key that is more than the block itself.
 */
static size_t resident_size(size_t size)
{
    const size_t alignment = _Alignof(max_align_t);
    size_t chunk = (size + sizeof(size_t) + alignment - 1) / alignment * alignment;

    return size ? MAX(chunk, 4 * sizeof(size_t)) + 2 * sizeof(void *) : 0;
}

static size_t total_after(const struct budget *budget, size_t old_size, size_t new_size)
{
    return *budget->total_used - resident_size(old_size) + resident_size(new_size);
}

static int limit_error(const struct budget *budget, size_t old_size, size_t new_size)
{
    if (!budget->shared && budget->used - old_size + new_size > BUDGET_CLIENT_MIB * MIB)
        return EDQUOT;
    return total_after(budget, old_size, new_size) > BUDGET_TOTAL_MIB * MIB ? ENOSPC : 0;
}

static void account(struct budget *budget, size_t old_size, size_t new_size)
{
    budget->used = budget->used - old_size + new_size;
    *budget->total_used = total_after(budget, old_size, new_size);
}

void *budget_resize(struct budget *budget, void *block, size_t old_size, size_t new_size)
{
    if (new_size == old_size)
        return block;

    int error = new_size > old_size ? limit_error(budget, old_size, new_size) : 0;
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
