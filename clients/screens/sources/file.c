/* file = PATH: the text of a file, or of the first that matches a pattern. */
#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/files.h"
#include "clients/screens/sources/worker.h"

struct file_job {
    char *pattern;
    char *bytes;
    size_t length;
    int error;
};

static void read_first_match(void *data)
{
    struct file_job *job = data;
    glob_t found = { 0 };

    /* A name that exists as it stands is no pattern, whatever its folders are called. */
    job->error = read_whole_file(job->pattern, SOURCE_TEXT_MAX, &job->bytes, &job->length);
    if (job->error != ENOENT)
        return;
    if (glob(job->pattern, 0, NULL, &found) == 0)
        job->error = read_whole_file(*found.gl_pathv, SOURCE_TEXT_MAX, &job->bytes, &job->length);
    globfree(&found);
}

static void finish(void *owner, void *data)
{
    struct source *source = owner;
    struct file_job *job = data;

    if (job->error == EFBIG)
        source_fail(source, "%s is larger than 4 MiB", job->pattern);
    else if (job->error)
        source_fail(source, "cannot read %s: %s", job->pattern, strerror(job->error));
    else
        source_deliver(source, job->bytes, job->length);
    free(job->bytes);
    job->bytes = NULL;
}

static void clean_up(void *data)
{
    struct file_job *job = data;

    free(job->pattern);
    free(job->bytes);
}

static const struct worker_ops ops = { sizeof(struct file_job), read_first_match, finish,
                                       clean_up };

static void start(struct source *source)
{
    struct file_job *job = worker_data(source, &ops);

    if (!job)
        return;
    if (!job->pattern)
        job->pattern = check_alloc(strdup(source->def->target));
    worker_run(source);
}

const struct source_kind source_file = {
    .name = "file",
    .keys = KEYS_ANY | KEYS_POLLED | KEYS_TIMEOUT,
    .every_ms = 10000,
    .start = start,
    .release = worker_release,
};
