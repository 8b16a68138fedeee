/* Keeps the daemon in line with the program and the values, and acts on its keys and menus. */
#ifndef CLIENTS_SCREENS_OUTPUT_OUTPUT_H
#define CLIENTS_SCREENS_OUTPUT_OUTPUT_H

#include "clients/common/async_session.h"
#include "clients/screens/sources/source.h"

struct output;

/* Borrows both. */
struct output *output_new(struct sources *sources, struct async_session *daemon);
void output_free(struct output *output);

/* Call it after sources_apply(), while the old program still exists. */
void output_load(struct output *output);

/* Call it before the loop sleeps. It sends what has changed, and arranges its own next wake-up. */
void output_update(struct output *output);

#endif
