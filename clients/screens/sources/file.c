/* file = PATH: the text of a file, or of the first that matches a pattern. */
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/strf.h"
#include "clients/common/worker.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/whole_file.h"
#include "common/clock.h"

/* The worker's data. */
struct file_job {
    char *pattern;
    uint64_t deadline_ms;
    struct whole_file file;
    int error;
};

struct file_source {
    struct worker *worker;
    uint64_t abandon_at_ms; /* if the worker is still blocked then */
    int abandoned_count;    /* since a read last ended */
};

static void read_first_match(void *data)
{
    struct file_job *job = data;
    glob_t found = { 0 };

    /* A name that exists as it stands is no pattern, whatever its folders are called. */
    job->error = whole_file_read(&job->file, job->pattern, SOURCE_TEXT_MAX, job->deadline_ms);
    if (job->error != ENOENT)
        return;
    free(job->file.bytes);
    job->file.bytes = NULL;
    if (glob(job->pattern, 0, NULL, &found) == 0)
        job->error =
            whole_file_read(&job->file, *found.gl_pathv, SOURCE_TEXT_MAX, job->deadline_ms);
    globfree(&found);
}

/* Negative for a time that is yet to come. */
static int64_t ms_since(struct timespec then)
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    return ((int64_t)now.tv_sec - then.tv_sec) * 1000 + (now.tv_nsec - then.tv_nsec) / NS_PER_MS;
}

static void deliver(struct source *source, const struct file_job *job)
{
    struct delivery delivery = { .bytes = job->file.bytes, .length = job->file.length };
    int64_t max_age_ms = source->def->max_age_ms;
    int64_t age_ms = ms_since(job->file.modified);

    if (max_age_ms && age_ms >= max_age_ms) {
        source_reject(source, "%s was last written %s ago, which is more than max_age",
                      job->pattern, strf_duration((uint64_t)age_ms / 1000, 2).text);
        return;
    }
    if (max_age_ms)
        delivery.valid_ms = (uint64_t)(max_age_ms - MAX(age_ms, 0));
    source_deliver(source, &delivery);
}

static void report(struct source *source, const struct file_job *job)
{
    bool under_sys = job->file.in_sysfs || strncmp(job->pattern, "/sys/", strlen("/sys/")) == 0;

    if (job->error == EFBIG)
        source_fail(source, "%s is larger than 4 MiB", job->pattern);
    else if (job->error)
        source_fail(source, "cannot read %s: %s", job->pattern, strerror(job->error));
    else if (under_sys && !job->file.length) /* as after a 1-Wire checksum error */
        source_fail(source, "%s is empty, so the reading has failed", job->pattern);
    else
        deliver(source, job);
}

static void start(struct source *source);

/* A read that ends after its time-out may hold what was true long ago, so it does not count. */
static void finish(void *owner, void *data)
{
    struct source *source = owner;
    struct file_job *job = data;
    bool is_late = monotonic_ms() >= job->deadline_ms;

    ((struct file_source *)source->state)->abandoned_count = 0;
    if (!is_late)
        report(source, job);
    free(job->file.bytes);
    job->file.bytes = NULL;
    if (is_late && source->running)
        start(source);
}

static void clean_up(void *data)
{
    struct file_job *job = data;

    free(job->pattern);
    free(job->file.bytes);
}

static void free_worker(struct source *source)
{
    struct file_source *state = source->state;

    source->all->threads_left |= !worker_free(state->worker);
    state->worker = NULL;
}

/*
 * A read may never end, as on a dead mount that has since been replaced, so its thread is abandoned
 * for a new one. Each is given twice as long as the one before, which keeps their number small.
 */
static void start(struct source *source)
{
    static const struct worker_ops ops = { sizeof(struct file_job), read_first_match, finish,
                                           clean_up };
    uint64_t timeout_ms = (uint64_t)source_timeout_ms(source);

    if (!source->state)
        source->state = check_alloc(calloc(1, sizeof(struct file_source)));

    struct file_source *state = source->state;
    if (state->worker && !worker_idle_data(state->worker)) {
        if (monotonic_ms() < state->abandon_at_ms)
            return;
        free_worker(source);
        state->abandoned_count++;
    }
    if (!state->worker)
        state->worker = worker_new(source->all->base, &ops, source);

    struct file_job *job = worker_idle_data(state->worker);
    if (!job->pattern)
        job->pattern = check_alloc(strdup(source->def->target));
    job->deadline_ms = monotonic_ms() + timeout_ms;
    state->abandon_at_ms = job->deadline_ms + (timeout_ms << state->abandoned_count);

    int error = worker_start(state->worker);
    if (error)
        source_fail(source, "cannot start a thread: %s", strerror(error));
}

static void release(struct source *source)
{
    free_worker(source);
    free(source->state);
}

const struct source_kind source_file = {
    .type.name = "file",
    .type.keys = KEYS_VALUES | KEYS_TEXT | KEYS_POLLED | KEYS_TIMEOUT | KEYS_FILE,
    .type.target_form = TARGET_PATH,
    .every_ms = 10000,
    .start = start,
    .release = release,
};
