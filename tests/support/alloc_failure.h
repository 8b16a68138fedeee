/*
 * Makes one allocation fail. A test that is linked with $(alloc_failure_ldflags) has the project's
 * calls of malloc() and its kin come through here. Other threads than the caller's are spared.
 * Check's assertions allocate even when they hold, so none may be made during a famine.
 */
#ifndef TESTS_SUPPORT_ALLOC_FAILURE_H
#define TESTS_SUPPORT_ALLOC_FAILURE_H

#include <stdbool.h>

/* So many allocations succeed, the next one fails, and the rest succeed again. */
void alloc_failure_begin(int spared);

/* Whether it came to the failure. */
bool alloc_failure_end(void);

/* For a test's wrappers of further allocators: counts a call, and sets errno if it is to fail. */
bool alloc_failure_is_due(void);

#endif
