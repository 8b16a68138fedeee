/* Finds the known word that is closest to an unknown one, for "did you mean" messages. */
#ifndef COMMON_SUGGESTION_H
#define COMMON_SUGGESTION_H

#include <stddef.h>

/* Initialise with only `word` set. The strings are borrowed. */
struct suggestion {
    const char *word;
    const char *best; /* NULL while nothing has come close */
    size_t distance;
};

/* If `known` is the closest to the word so far, and close enough, the best becomes `answer`. */
void suggestion_consider(struct suggestion *suggestion, const char *known, const char *answer);

#endif
