#include "daemon/config/suggestion.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "common/macros.h"

enum { LONGEST = 48, MOST_SLIPS = 3 };

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* How many letters must be added, dropped, changed or swapped to make `a` into `b`. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, LONGEST);
    const size_t columns = strnlen(b, LONGEST);
    size_t cost[LONGEST + 1][LONGEST + 1];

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
    size_t slips = edit_distance(word, known);

    if (slips <= CLAMP(strlen(known) / 4, 1, MOST_SLIPS))
        return slips;
    /* The right ending with no prefix, or with another one, as in D4 for pin_D4. */
    if (strcasecmp(last_part(word), last_part(known)) == 0)
        return MOST_SLIPS + slips;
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
