/*
 * Shows states of the emulated panel as a screen of the daemon. It never waits, and the newest
 * state wins, so a daemon that is late, slow or frozen delays no transfer.
 */
#ifndef CLIENTS_RUN_PUBLISHER_H
#define CLIENTS_RUN_PUBLISHER_H

#include "clients/run/settings.h"
#include "drivers/emulator/emulator.h"

struct event_base;
struct publisher;

/* `settings` are borrowed. */
struct publisher *publisher_new(struct event_base *base, const struct run_settings *settings);

void publisher_free(struct publisher *publisher);

/* Until the first state that is not blank, the picture of the previous run stays. */
void publisher_show(struct publisher *publisher, const struct emulator *state);

/*
 * Leaves `last` with the daemon, or removes the picture if that is NULL or blank. Runs the loop
 * until that is done, but for three seconds at most. True if a picture stays.
 */
bool publisher_finish(struct publisher *publisher, const struct emulator *last);

#endif
