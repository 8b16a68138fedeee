#include "clients/screens/sources/worker.h"

#include <string.h>

void *worker_data(struct source *source, const struct worker_ops *ops)
{
    if (!source->state)
        source->state = worker_new(source->all->base, ops, source);
    return worker_idle_data(source->state);
}

void worker_run(struct source *source)
{
    int error = worker_start(source->state);

    if (error)
        source_fail(source, "cannot start a thread: %s", strerror(error));
}

void worker_release(struct source *source)
{
    source->all->threads_left |= !worker_free(source->state);
}
