/* Whether the tests of `when` and `where` hold. */
#ifndef CLIENTS_SCREENS_EVALUATION_TESTS_H
#define CLIENTS_SCREENS_EVALUATION_TESTS_H

#include "clients/screens/evaluation/scope.h"

struct verdict {
    /* Until when all hold if no value changes: 0 if one fails, NEVER if time does not matter. */
    uint64_t until_ms;

    uint64_t event_at_ms; /* of the latest change or arrival that a test holds for; or 0 */

    /* No test has failed but for a source that has not answered yet, or is away. */
    bool is_undecided;
};

struct verdict conditions_test(const struct scope *scope, const struct condition *conditions,
                               uint64_t hold_ms);

#endif
