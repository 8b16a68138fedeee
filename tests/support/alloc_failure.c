#include "tests/support/alloc_failure.h"

#include <errno.h>
#include <stddef.h>

/* NOLINTBEGIN: the linker chooses the names, and malloc() takes no context. */
static _Thread_local int allocations_left = -1;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
char *__real_strdup(const char *text);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *block, size_t size);
char *__wrap_strdup(const char *text);

void *__wrap_malloc(size_t size)
{
    return alloc_failure_is_due() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return alloc_failure_is_due() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size)
{
    return alloc_failure_is_due() ? NULL : __real_realloc(block, size);
}

char *__wrap_strdup(const char *text)
{
    return alloc_failure_is_due() ? NULL : __real_strdup(text);
}
/* NOLINTEND */

void alloc_failure_begin(int successes)
{
    allocations_left = successes;
}

bool alloc_failure_end(void)
{
    bool failed = allocations_left < 0;

    allocations_left = -1;
    return failed;
}

bool alloc_failure_is_due(void)
{
    if (allocations_left < 0 || allocations_left--)
        return false;
    errno = ENOMEM;
    return true;
}
