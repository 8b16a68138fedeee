#include "clients/machine/history.h"

#include <string.h>

#include "common/macros.h"

void history_add(struct history *history, double sample)
{
    memmove(history->samples + 1, history->samples, sizeof history->samples - sizeof sample);
    history->samples[0] = sample;
}

double history_peak(const struct history *history, int count)
{
    double peak = 0;

    for (int age = 0; age < MIN(count, HISTORY_LENGTH); age++)
        peak = MAX(peak, history->samples[age]);
    return peak;
}
