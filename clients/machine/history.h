/* The latest samples of one quantity, for a graph. */
#ifndef CLIENTS_MACHINE_HISTORY_H
#define CLIENTS_MACHINE_HISTORY_H

enum { HISTORY_LENGTH = 40 }; /* a column each on the widest panel */

/* Starts as all 0. */
struct history {
    double samples[HISTORY_LENGTH]; /* the newest first */
};

void history_add(struct history *history, double sample);

/* The largest of the newest `count` samples. */
double history_peak(const struct history *history, int count);

#endif
