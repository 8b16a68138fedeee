/*
 * Makes one allocation fail. A test that is linked with $(alloc_failure_ldflags) routes the
 * project's calls of malloc(), calloc(), realloc() and strdup() through here. Other threads are not
 * affected. Check's assertions allocate even when they hold, so none may be made between begin and
 * end.
 */
#ifndef TESTS_SUPPORT_ALLOC_FAILURE_H
#define TESTS_SUPPORT_ALLOC_FAILURE_H

#include <stdbool.h>

/* This many allocations succeed, the next one fails, and the rest succeed again. */
void alloc_failure_begin(int successes);

/* Whether an allocation failed. */
bool alloc_failure_end(void);

/* For a test's wrappers of further allocators: counts a call, and sets errno if it is to fail. */
bool alloc_failure_is_due(void);

#endif
