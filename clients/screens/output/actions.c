#include "clients/screens/output/actions.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/process.h"
#include "clients/screens/values/text.h"
#include "common/event.h"

/* It holds copies, since a reload may come while it runs. */
struct job {
    TAILQ_ENTRY(job) link;
    struct actions *actions;
    struct arena arena;
    const char *line, *folder, *place;
    const char *environment[3];
    int timeout_ms;
    bool *has_failed;        /* or NULL */
    struct process *process; /* NULL while it waits */
    struct event *timer;
};

struct actions {
    struct sources *sources;
    const struct session *session;
    TAILQ_HEAD(, job) jobs; /* the oldest first; of those with one line, only that one runs */
    struct log_limit log_limit;
};

static struct job *first_with_line(const struct actions *actions, const char *line)
{
    struct job *job;

    TAILQ_FOREACH (job, &actions->jobs, link)
        if (strcmp(job->line, line) == 0)
            break;
    return job;
}

static void job_free(struct job *job)
{
    process_stop(job->process);
    event_free(job->timer);
    arena_free(&job->arena);
    free(job);
}

static void report_failure(struct job *job, const char *description, const char *last_error)
{
    struct actions *actions = job->actions;
    const char *note = *last_error ? text_clean(&job->arena, last_error, strlen(last_error))
                                   : arena_printf(&job->arena, "The command %s", description);

    if (job->has_failed)
        *job->has_failed = true;
    log_line_limited(&actions->log_limit, "%s: the command %s", job->place, description);
    if (!session_is_connected(actions->session))
        return;

    char *text = encoding_convert(&actions->session->encoding, note);
    lcdmux_command(actions->session->lcd, "say -id lcdmux-screens -- %s", text);
    free(text);
}

static bool start_job(struct job *job);

/* Frees the job, and starts the next with its line. */
static void end_job(struct job *job)
{
    struct actions *actions = job->actions;

    while (job) {
        TAILQ_REMOVE(&actions->jobs, job, link);

        struct job *next = first_with_line(actions, job->line);
        job_free(job);
        job = next && !start_job(next) ? next : NULL;
    }
    sources_poll_now(actions->sources);
}

static void on_end(void *data, const struct process_end *end)
{
    struct job *job = data;

    job->process = NULL;
    if (end->status)
        report_failure(job, end->description, end->last_error);
    end_job(job);
}

static void on_timeout(evutil_socket_t fd, short what, void *data)
{
    struct job *job = data;

    (void)fd;
    (void)what;
    process_stop(job->process);
    job->process = NULL;
    report_failure(job, strf("did not end within %g s", job->timeout_ms / 1000.0).text, "");
    end_job(job);
}

static bool start_job(struct job *job)
{
    struct process_options options = { job->line, job->folder, job->environment, .on_end = on_end,
                                       .owner = job };

    job->process = process_start(job->actions->sources->processes, &options);
    if (job->process)
        timer_set_ms(job->timer, (uint64_t)job->timeout_ms);
    else
        report_failure(job, strf("cannot start: %s", strerror(errno)).text, "");
    return job->process;
}

static struct job *job_new(struct actions *actions, const struct action *action,
                           const struct action_details *details)
{
    struct job *job = check_alloc(calloc(1, sizeof *job));
    const char **variable = job->environment;

    job->actions = actions;
    job->line = arena_printf(&job->arena, "%s", action->line);
    job->folder = arena_printf(&job->arena, "%s", action->section->folder);
    job->place = arena_printf(&job->arena, "%s:%d", action->at.file, action->at.line);
    job->timeout_ms = section_timeout_ms(action->section);
    job->timer = check_alloc(evtimer_new(actions->sources->base, on_timeout, job));
    if (!details)
        return job;
    job->has_failed = details->has_failed;
    if (details->value)
        *variable++ = arena_printf(&job->arena, "VALUE=%s", details->value);
    if (details->index)
        *variable = arena_printf(&job->arena, "INDEX=%d", details->index);
    return job;
}

void actions_start(struct actions *actions, const struct action *action,
                   const struct action_details *details)
{
    struct job *job;
    int count = 0;

    TAILQ_FOREACH (job, &actions->jobs, link)
        count += strcmp(job->line, action->line) == 0;
    if (count > ACTIONS_WAITING_MAX) {
        log_line_limited(&actions->log_limit,
                         "%s:%d: the command is still running and %d more wait, so this is dropped",
                         action->at.file, action->at.line, ACTIONS_WAITING_MAX);
        return;
    }
    job = job_new(actions, action, details);
    TAILQ_INSERT_TAIL(&actions->jobs, job, link);
    if (!count && !start_job(job))
        end_job(job);
}

bool actions_is_running(const struct actions *actions, const struct action *action)
{
    return first_with_line(actions, action->line);
}

bool actions_are_idle(const struct actions *actions)
{
    return TAILQ_EMPTY(&actions->jobs);
}

struct actions *actions_new(struct sources *sources, const struct session *session)
{
    struct actions *actions = check_alloc(calloc(1, sizeof *actions));

    actions->sources = sources;
    actions->session = session;
    TAILQ_INIT(&actions->jobs);
    return actions;
}

void actions_free(struct actions *actions)
{
    for (struct job *job = TAILQ_FIRST(&actions->jobs), *next; job; job = next) {
        next = TAILQ_NEXT(job, link);
        job_free(job);
    }
    free(actions);
}
