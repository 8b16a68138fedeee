/* lcdmuxctl send: protocol lines as they are, one at a time, until the daemon refuses one. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/ctl/input.h"
#include "clients/ctl/job.h"
#include "clients/lib/deadline.h"
#include "protocol/array.h"
#include "protocol/token.h"

/* Not an exit status: there is more to do. */
enum { GO_ON = -1 };

/* Waits until `input` (unless -1) is readable or the deadline has come. */
static int attend(const struct job *job, int input, int64_t deadline)
{
    struct pollfd fds[] = {
        { .fd = input, .events = POLLIN },
        { .fd = lcdmux_fd(job->lcd), .events = POLLIN },
    };
    const struct lcdmux_event *event;
    int found;

    do {
        while ((found = lcdmux_next_event(job->lcd, &event, 0)) > 0) {
            if (job->events) {
                job_print(event->line);
                putchar('\n');
            }
        }
        if (found < 0)
            return job_fail(job);
        fflush(stdout);
    } while (deadline_poll(fds, ARRAY_SIZE(fds), deadline) > 0 && !fds[0].revents);
    return GO_ON;
}

/* The daemon answers `bye` by hanging up, which would look like a failure. */
static bool is_bye(const char *line)
{
    char *copy = check_alloc(strdup(line));
    char *cursor = copy;
    const char *token;
    bool found = token_next(&cursor, &token) > 0 && strcmp(token, "bye") == 0;

    free(copy);
    return found;
}

static int send_line(const struct job *job, const char *line)
{
    if (is_bye(line))
        return EXIT_SUCCESS;
    lcdmux_raw_command(job->lcd, line);
    if (lcdmux_commit(job->lcd) < 0) {
        fflush(stdout);
        int status = job_fail(job);
        warnx("the line was: %.*s", (int)MIN(strcspn(line, "\r\n\033"), 200), line);
        return status;
    }
    job_print(lcdmux_replies(job->lcd));
    return GO_ON;
}

static int send_words(const struct job *job)
{
    int status = GO_ON;

    for (char **word = job->words; *word && status == GO_ON; word++)
        status = send_line(job, *word);
    return status;
}

static int send_input(const struct job *job)
{
    struct input input = { 0 };
    int status = GO_ON;

    while (status == GO_ON) {
        bool whole;
        const char *line = input_next(&input, &whole);

        if (line && !whole)
            errx(EXIT_FAILURE, "a line is longer than %d bytes", PROTOCOL_LINE_MAX);
        if (line)
            status = send_line(job, line);
        else if (input.ended)
            break;
        else if ((status = attend(job, STDIN_FILENO, DEADLINE_NEVER)) == GO_ON)
            input_fill(&input);
    }
    input_close(&input);
    return status;
}

int run_send(const struct job *job)
{
    job_connect(job);

    int status = *job->words ? send_words(job) : send_input(job);
    if (status == GO_ON)
        status = attend(job, -1, deadline_in(MAX(job->linger_ms, 0)));
    return status == GO_ON ? EXIT_SUCCESS : status;
}
