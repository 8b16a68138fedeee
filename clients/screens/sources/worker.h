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
    size_t size;                                     /* of the data, which starts as all 0 */
    void (*work)(void *data);                        /* on the thread; uses nothing but `data` */
    void (*done)(struct source *source, void *data); /* afterwards, in the loop */
    void (*clean_up)(void *data);                    /* optional; on either thread */
};

/*
 * The data of the source's worker, to prepare for worker_run(). The worker is made on the first
 * call, and kept in source->state. NULL while the last run is under way.
 */
void *worker_data(struct source *source, const struct worker_ops *ops);

void worker_run(struct source *source);

/* A kind's release(). */
void worker_release(struct source *source);

#endif
