#include "clients/ctl/job.h"

#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"

void job_connect(const struct job *job)
{
    if (lcdmux_connect(job->lcd, job->server, JOB_CLIENT_NAME) == 0)
        return;
    if (errno == EINVAL)
        cli_usage_error("%s", lcdmux_error(job->lcd));
    warnx("%s", lcdmux_error(job->lcd));
    fputs("Start lcdmuxd, or say where it listens with --server or $LCDMUX_SERVER.\n", stderr);
    exit(EXIT_UNREACHABLE);
}

int job_fail(const struct job *job)
{
    warnx("%s", lcdmux_error(job->lcd));
    return lcdmux_fd(job->lcd) < 0 ? EXIT_UNREACHABLE : EXIT_FAILURE;
}

int job_commit(const struct job *job)
{
    return lcdmux_commit(job->lcd) < 0 ? job_fail(job) : EXIT_SUCCESS;
}

char *job_join_words(const struct job *job)
{
    size_t size = 1;

    for (char **word = job->words; *word; word++)
        size += strlen(*word) + 1;

    char *text = check_alloc(calloc(1, size));
    char *end = text;
    for (char **word = job->words; *word; word++)
        end = stpcpy(stpcpy(end, word == job->words ? "" : " "), *word);
    return text;
}

void job_print(const char *lines)
{
    for (; *lines; lines++) {
        bool control = (unsigned char)*lines < ' ' || *lines == '\x7f';
        putchar(control && *lines != '\n' ? '?' : *lines);
    }
}
