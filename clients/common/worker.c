#include "clients/common/worker.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "common/event.h"

/* Enough for a name look-up or TLS. Stacks of 8 MiB would soon fill a 32-bit address space. */
enum { STACK_SIZE = 512 * 1024 };

struct worker {
    struct event_base *base;
    const struct worker_ops *ops;
    void *owner, *data;
    atomic_int references; /* one for the owner, and one for the thread while it runs */
    pthread_t thread;
    int done_fd; /* an eventfd, which the thread writes */
    struct event *done;
};

/* Frees the worker if this was the last reference. */
static void unref(struct worker *worker)
{
    if (atomic_fetch_sub(&worker->references, 1) > 1)
        return;
    if (worker->ops->clean_up)
        worker->ops->clean_up(worker->data);
    if (worker->done_fd >= 0)
        close(worker->done_fd);
    free(worker->data);
    free(worker);
}

static void *run_thread(void *argument)
{
    struct worker *worker = argument;

    worker->ops->work(worker->data);
    eventfd_write(worker->done_fd, 1);
    unref(worker);
    return NULL;
}

static void end_run(struct worker *worker)
{
    event_free_if_set(worker->done);
    worker->done = NULL;
    close(worker->done_fd);
    worker->done_fd = -1;
}

static void on_done(evutil_socket_t fd, short what, void *argument)
{
    struct worker *worker = argument;

    (void)fd;
    (void)what;
    pthread_join(worker->thread, NULL);
    end_run(worker);
    worker->ops->done(worker->owner, worker->data);
}

struct worker *worker_new(struct event_base *base, const struct worker_ops *ops, void *owner)
{
    struct worker *worker = check_alloc(calloc(1, sizeof *worker));

    worker->base = base;
    worker->ops = ops;
    worker->owner = owner;
    worker->data = check_alloc(calloc(1, ops->size));
    worker->done_fd = -1;
    atomic_init(&worker->references, 1);
    return worker;
}

void *worker_idle_data(const struct worker *worker)
{
    return worker->done ? NULL : worker->data;
}

/* Returns 0 or an errno. Signals are left to the loop's thread. */
static int start_thread(struct worker *worker)
{
    pthread_attr_t attributes;
    sigset_t all, before;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    atomic_fetch_add(&worker->references, 1);

    int error = pthread_create(&worker->thread, &attributes, run_thread, worker);
    if (error)
        atomic_fetch_sub(&worker->references, 1);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

int worker_start(struct worker *worker)
{
    worker->done_fd = eventfd(0, EFD_CLOEXEC);

    int error = worker->done_fd < 0 ? errno : start_thread(worker);
    if (error) {
        end_run(worker);
        return error;
    }
    worker->done = check_alloc(event_new(worker->base, worker->done_fd, EV_READ, on_done, worker));
    event_add(worker->done, NULL);
    return 0;
}

bool worker_free(struct worker *worker)
{
    bool is_idle = !worker->done;

    if (!is_idle) {
        event_free(worker->done);
        pthread_detach(worker->thread);
    }
    unref(worker);
    return is_idle;
}
