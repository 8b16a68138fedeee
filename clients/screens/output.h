/*
 * Keeps the daemon's screens in line with the definitions and the values: which are hidden, which
 * page each shows, and which fields are therefore wanted.
 */
#ifndef CLIENTS_SCREENS_OUTPUT_H
#define CLIENTS_SCREENS_OUTPUT_H

#include "clients/common/async_session.h"
#include "clients/screens/sources/source.h"

struct output;

/* Borrows `daemon`, and `sources`, whose loop and definitions it uses. */
struct output *output_new(struct sources *sources, struct async_session *daemon);
void output_free(struct output *output);

/* Call it after sources_apply(), while the old definitions still exist. */
void output_apply(struct output *output);

/* Call it before the loop sleeps. It sends what has changed, and arranges its own next wake-up. */
void output_update(struct output *output);

#endif
