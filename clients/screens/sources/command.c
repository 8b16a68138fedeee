/*
 * command = LINE and stream = LINE: a line for sh. A command gives all that it printed when it
 * exits, and a stream each line as it comes.
 */
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/process.h"
#include "clients/screens/sources/source.h"
#include "common/event.h"

enum { STREAM_LINES_MAX = 10000 /* a second */ };

/* A stream that closes its output is mostly about to exit, and its status is the better cause. */
enum { EXIT_WAIT_MS = 250 };

struct run {
    struct process *process; /* NULL if none runs */
    struct evbuffer *output; /* not yet delivered */
    struct event *exit_wait;
    bool line_delivered; /* since the last LF, so the next LF alone is no empty line */

    /* What it has printed: a command in this run, and a stream in this second. */
    size_t byte_count;
    int line_count;
    uint64_t second;
};

static bool is_stream(const struct source *source)
{
    return source->kind == &source_stream;
}

static void stop(struct source *source)
{
    struct run *run = source->state;

    process_stop(run->process);
    evbuffer_free(run->output);
    event_free(run->exit_wait);
    free(run);
    source->state = NULL;
}

static void deliver_output(struct source *source)
{
    struct evbuffer *output = ((struct run *)source->state)->output;
    size_t length = evbuffer_get_length(output);

    source_deliver(source, &(struct delivery){ .bytes = (char *)evbuffer_pullup(output, -1),
                                               .length = length });
    evbuffer_drain(output, length);
}

/* LF ends a line. So does CR after some text, as from a progress meter or a serial sensor. */
static void deliver_lines(struct source *source, const char *bytes, size_t length)
{
    struct run *run = source->state;
    size_t start = 0;

    for (size_t i = 0; i < length && run->line_count <= STREAM_LINES_MAX; i++) {
        if (bytes[i] != '\n' && bytes[i] != '\r')
            continue;
        evbuffer_add(run->output, bytes + start, i - start);
        start = i + 1;
        if (evbuffer_get_length(run->output) || (bytes[i] == '\n' && !run->line_delivered)) {
            deliver_output(source);
            run->line_count++;
            run->line_delivered = true;
        }
        if (bytes[i] == '\n')
            run->line_delivered = false;
    }
    evbuffer_add(run->output, bytes + start, length - start);
}

/* NULL, or which limit it has passed. */
static const char *find_flood(const struct source *source)
{
    const struct run *run = source->state;

    if (run->line_count > STREAM_LINES_MAX)
        return "10000 lines in a second";
    if (run->byte_count > SOURCE_TEXT_MAX)
        return is_stream(source) ? "4 MiB in a second" : "4 MiB";
    return evbuffer_get_length(run->output) > SOURCE_TEXT_MAX ? "4 MiB in a line" : NULL;
}

static void on_output(void *owner, int fd, const char *bytes, size_t length)
{
    struct source *source = owner;
    struct run *run = source->state;

    if (is_stream(source) && run->second != monotonic_ms() / 1000) {
        run->second = monotonic_ms() / 1000;
        run->byte_count = 0;
        run->line_count = 0;
    }
    run->byte_count += length;
    if (fd == STDOUT_FILENO) {
        if (!is_stream(source))
            evbuffer_add(run->output, bytes, length);
        else if (length)
            deliver_lines(source, bytes, length);
        else
            timer_set_ms(run->exit_wait, EXIT_WAIT_MS);
    }

    const char *flood = find_flood(source);
    if (flood) {
        stop(source);
        source_fail(source, "the command printed more than %s", flood);
    }
}

static void on_end(void *owner, const struct process_end *end)
{
    struct source *source = owner;

    ((struct run *)source->state)->process = NULL;
    if (!end->status && !is_stream(source))
        deliver_output(source);
    else
        source_fail(source, "the command %s", end->description);
    stop(source);
}

static void on_no_exit(evutil_socket_t fd, short what, void *source)
{
    (void)fd;
    (void)what;
    stop(source);
    source_fail(source, "the command closed its output");
}

static void start(struct source *source)
{
    struct run *run = source->state = check_alloc(calloc(1, sizeof *run));
    const struct process_options options = { .line = source->def->target,
                                             .folder = source->def->section.folder,
                                             .on_output = on_output,
                                             .on_end = on_end,
                                             .owner = source };

    run->output = check_alloc(evbuffer_new());
    run->exit_wait = check_alloc(evtimer_new(source->all->base, on_no_exit, source));
    run->process = process_start(source->all->processes, &options);
    if (!run->process) {
        source_fail(source, "cannot run sh in %s: %s", options.folder, strerror(errno));
        stop(source);
    }
}

const struct source_kind source_command = {
    .type.name = "command",
    .type.keys = KEYS_VALUES | KEYS_TEXT | KEYS_POLLED | KEYS_TIMEOUT,
    .type.target_form = TARGET_COMMAND,
    .every_ms = 10000,
    .start = start,
    .stop = stop,
};

const struct source_kind source_stream = {
    .type.name = "stream",
    .type.keys = KEYS_VALUES | KEYS_TEXT | KEYS_MESSAGES,
    .type.target_form = TARGET_COMMAND,
    .start = start,
    .stop = stop,
};
