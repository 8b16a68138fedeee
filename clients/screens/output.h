/*
 * Keeps the daemon's screens in line with the definitions and the values: which are hidden, which
 * page each shows, and which fields are therefore wanted. It reconnects by itself.
 */
#ifndef CLIENTS_SCREENS_OUTPUT_H
#define CLIENTS_SCREENS_OUTPUT_H

#include "clients/screens/sources/source.h"

struct output;

/* Borrows `sources`, whose loop, daemon and definitions it uses. */
struct output *output_new(struct sources *sources);
void output_free(struct output *output);

/* Call it after sources_apply(), while the old definitions still exist. */
void output_apply(struct output *output);

/* Call it before the loop sleeps. It sends what has changed, and arranges its own next wake-up. */
void output_update(struct output *output);

#endif
