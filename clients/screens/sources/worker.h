/*
 * Work that may block, on a thread that lasts for one run. A 1-Wire sensor takes most of a second
 * to read, and a name server or a dead mount any time at all.
 *
 * A blocked thread cannot be ended. So a worker owns its data, has at most one run under way, and
 * if it is freed meanwhile, leaves the freeing to its thread.
 */
#ifndef CLIENTS_SCREENS_SOURCES_WORKER_H
#define CLIENTS_SCREENS_SOURCES_WORKER_H

#include "clients/screens/sources/source.h"

struct worker_ops {
    size_t size;                           /* of the data, which starts as all 0 */
    void (*work)(void *data);              /* on the thread; uses nothing but `data` */
    void (*done)(void *owner, void *data); /* afterwards, in the loop */
    void (*clean_up)(void *data);          /* optional; on either thread */
};

struct worker *worker_new(struct sources *all, const struct worker_ops *ops, void *owner);

/* done() is not called afterwards, and may itself call this. */
void worker_free(struct worker *worker);

/* The data, to prepare for a run or to read after one. NULL while a run is under way. */
void *worker_idle_data(const struct worker *worker);

/* Returns 0 or an errno. */
int worker_start(struct worker *worker);

/*
 * The same for a kind whose source->state is just a worker, which the first worker_data() makes
 * with the source as its owner. worker_release() is the kind's release().
 */
void *worker_data(struct source *source, const struct worker_ops *ops);
void worker_run(struct source *source);
void worker_release(struct source *source);

#endif
