/*
 * Work that may block, on a thread that lasts for one run. A 1-Wire sensor takes most of a second
 * to read, and a name server or a dead mount any time at all.
 *
 * A blocked thread cannot be ended. So a worker owns its data, has at most one run under way, and
 * if it is freed meanwhile, leaves the freeing to its thread.
 */
#ifndef CLIENTS_COMMON_WORKER_H
#define CLIENTS_COMMON_WORKER_H

#include <stdbool.h>
#include <stddef.h>

struct event_base;

struct worker_ops {
    size_t size;                           /* of the data, which starts as all 0 */
    void (*work)(void *data);              /* on the thread; uses nothing but `data` */
    void (*done)(void *owner, void *data); /* afterwards, in the loop */
    void (*clean_up)(void *data);          /* optional; on either thread */
};

struct worker *worker_new(struct event_base *base, const struct worker_ops *ops, void *owner);

/* done() is not called afterwards, and may itself call this. False if the thread runs on. */
bool worker_free(struct worker *worker);

/* The data, to prepare for a run or to read after one. NULL while a run is under way. */
void *worker_idle_data(const struct worker *worker);

/* Returns 0 or an errno. */
int worker_start(struct worker *worker);

#endif
