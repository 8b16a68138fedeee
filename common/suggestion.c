#include "common/suggestion.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "common/macros.h"

enum { MAX_LENGTH = 48, MAX_EDITS = 3 };

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* How many letters must be added, dropped, changed or swapped to make `a` into `b`. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, MAX_LENGTH);
    const size_t columns = strnlen(b, MAX_LENGTH);
    size_t cost[MAX_LENGTH + 1][MAX_LENGTH + 1];

    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            cost[i][j] = MAX(i, j);
            if (i > 0 && j > 0)
                cost[i][j] = MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

static const char *last_part(const char *word)
{
    const char *mark = strrchr(word, '_');

    return mark ? mark + 1 : word;
}

/* SIZE_MAX if the two are not alike. */
static size_t distance_between(const char *word, const char *known)
{
    size_t edits = edit_distance(word, known);

    if (edits <= CLAMP(strlen(known) / 4, 1, MAX_EDITS))
        return edits;
    /* The right ending with no prefix, or with another one, as in D4 for pin_D4. */
    if (strcasecmp(last_part(word), last_part(known)) == 0)
        return MAX_EDITS + edits;
    return SIZE_MAX;
}

void suggestion_consider(struct suggestion *suggestion, const char *known, const char *answer)
{
    size_t distance = distance_between(suggestion->word, known);

    if (distance < (suggestion->best ? suggestion->distance : SIZE_MAX)) {
        suggestion->best = answer;
        suggestion->distance = distance;
    }
}
