/* For a polled kind whose source->state is just a worker, with the source as its owner. */
#ifndef CLIENTS_SCREENS_SOURCES_WORKER_H
#define CLIENTS_SCREENS_SOURCES_WORKER_H

#include "clients/common/worker.h"
#include "clients/screens/sources/source.h"

/* As worker_idle_data(). The first call makes the worker. */
void *worker_data(struct source *source, const struct worker_ops *ops);

/* Starts a run, or fails the source. */
void worker_run(struct source *source);

/* The kind's release(). */
void worker_release(struct source *source);

#endif
