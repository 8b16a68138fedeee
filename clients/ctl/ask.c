/* The subcommands that are one question and its answer. */
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/common/encoding.h"
#include "clients/common/strf.h"
#include "clients/ctl/ansi.h"
#include "clients/ctl/job.h"
#include "clients/ctl/svg.h"
#include "protocol/address.h"
#include "protocol/array.h"
#include "protocol/token.h"

#define SUCCESS_LINE "success\n"

/* As the shell's $(...), but without colours, and reading no further than shows it too long. */
static char *read_note(void)
{
    char *text = check_alloc(calloc(1, PROTOCOL_LINE_MAX + 2));
    size_t length = fread(text, 1, PROTOCOL_LINE_MAX + 1, stdin);

    if (ferror(stdin))
        err(EXIT_FAILURE, "cannot read standard input");
    if (length > PROTOCOL_LINE_MAX)
        errx(EXIT_FAILURE, "a note holds less than %d bytes; try pipe", PROTOCOL_LINE_MAX);
    if (strlen(text) != length)
        errx(EXIT_FAILURE, "standard input is not text: it holds a NUL byte");
    while (length && strchr("\r\n", text[length - 1]))
        text[--length] = '\0';
    return ansi_strip(text);
}

static void add_argument(FILE *line, const char *option, const char *value)
{
    size_t size = token_quote(NULL, 0, value) + 1;
    char *quoted = check_alloc(malloc(size));

    token_quote(quoted, size, value);
    fprintf(line, " %s %s", option, quoted);
    free(quoted);
}

static void queue_note(const struct job *job, const char *text)
{
    char *command;
    size_t length;
    FILE *line = check_alloc(open_memstream(&command, &length));

    fputs("say", line);
    if (job->id)
        add_argument(line, "-id", job->id);
    if (job->for_ms >= 0)
        add_argument(line, "-for", strf("%.9g", job->for_ms / 1000.0).text);
    if (job->priority)
        add_argument(line, "-priority", job->priority);
    add_argument(line, "--", text);
    fclose(line);
    lcdmux_raw_command(job->lcd, check_alloc(command));
    free(command);
}

/* The caller frees it. For ASCII there is no need to ask. */
static char *as_daemon_takes(const struct job *job, const char *text)
{
    const char *c = text;

    while (*c && isascii(*c))
        c++;
    if (!*c)
        return check_alloc(strdup(text));

    const struct encoding encoding = encoding_ask(job->lcd);
    return encoding_convert(&encoding, text);
}

int run_say(const struct job *job)
{
    bool unsaid = !job->words[0] && !job->id;
    bool dash = job->words[0] && !job->words[1] && strcmp(job->words[0], "-") == 0;

    if (unsaid && isatty(STDIN_FILENO))
        cli_usage_error("say needs TEXT, as in: lcdmuxctl say Hello");

    char *text = unsaid || dash ? read_note() : job_join_words(job);
    if (!*text && !job->id)
        cli_usage_error("there is nothing to say; to remove a note, give its --id");
    job_connect(job);

    char *converted = as_daemon_takes(job, text);
    bool connected = lcdmux_fd(job->lcd) >= 0; /* asking for the encoding may have ended that */

    if (connected)
        queue_note(job, converted);
    free(converted);
    free(text);
    return connected ? job_commit(job) : job_fail(job);
}

static bool is_on_unix_socket(const struct job *job)
{
    int family = AF_UNSPEC;
    socklen_t size = sizeof family;

    getsockopt(lcdmux_fd(job->lcd), SOL_SOCKET, SO_DOMAIN, &family, &size);
    return family == AF_UNIX;
}

/* Why this connection is over TCP, as far as can be seen from here, and what to do about it. */
static const char *way_to_unix_socket(void)
{
    if (access(ADDRESS_DEFAULT_SOCKET, W_OK) == 0)
        return "Use --server unix:" ADDRESS_DEFAULT_SOCKET ", if that is the same daemon.\n";
    if (errno == EACCES)
        return "You may not open " ADDRESS_DEFAULT_SOCKET ". Use sudo, or join its group\n"
               "(sudo usermod -aG lcdmux $USER) and log in again.\n";
    return "./quickstart prints the path of its socket. For a daemon that you start yourself:\n"
           "    lcdmuxd -o 'server.listen=localhost unix:lcdmuxd.sock'\n"
           "    lcdmuxctl --server unix:lcdmuxd.sock key Escape\n";
}

int run_key(const struct job *job)
{
    int status = EXIT_SUCCESS;

    job_connect(job);
    for (char **key = job->words; *key && status == EXIT_SUCCESS; key++) {
        lcdmux_command(job->lcd, "key_press %s", *key);
        status = job_commit(job);
    }
    if (status == EXIT_FAILURE && !is_on_unix_socket(job))
        fputs(way_to_unix_socket(), stderr);
    return status;
}

/* The lines that answer `command`, without the closing `success`. The caller frees them. */
static char *report(const struct job *job, const char *command)
{
    lcdmux_raw_command(job->lcd, command);
    if (lcdmux_commit(job->lcd) < 0)
        exit(job_fail(job));

    const char *lines = lcdmux_replies(job->lcd);
    size_t length = strlen(lines);
    return check_alloc(strndup(lines, length - MIN(length, strlen(SUCCESS_LINE))));
}

static int print_report(const struct job *job, const char *command)
{
    job_connect(job);

    char *lines = report(job, command);
    job_print(lines);
    free(lines);
    return EXIT_SUCCESS;
}

int run_status(const struct job *job)
{
    return print_report(job, job->json ? "status -json" : "status");
}

int run_screenshot(const struct job *job)
{
    if (!job->svg && !job->colors)
        return print_report(job, "screenshot");

    const struct svg_scheme *scheme = svg_scheme(job->colors);
    if (!scheme)
        cli_usage_error("--colors takes blue, green or grey, not \"%s\"", job->colors);

    /* In one batch, so that the words and the dots are of the same picture. */
    job_connect(job);
    lcdmux_command(job->lcd, "screenshot");
    char *lines = report(job, "screenshot -dots");
    bool understood = svg_write(stdout, lines, scheme);
    free(lines);
    if (!understood)
        warnx("the daemon's screenshot is not in a form that this program knows");
    return understood ? EXIT_SUCCESS : EXIT_FAILURE;
}
