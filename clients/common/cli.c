#include "clients/common/cli.h"

#include <assert.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/frame.h"

enum { OPTIONS_MAX = 16, SECONDS_MAX = 7 * 24 * 60 * 60 };

void cli_reserve_std_fds(void)
{
    /* Opened in the opposite direction, so that using the stream still fails. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            err(EXIT_FAILURE, "/dev/null");
}

static const struct cli_option *find(const struct cli_option *options, int letter)
{
    for (; options->letter; options++)
        if (options->letter == letter)
            return options;
    return NULL;
}

/* `word` is the argument that getopt_long() has just passed. */
static noreturn void reject(const struct cli_option *options, const char *letters, const char *word)
{
    const struct cli_option *known = strchr(letters, optopt) ? find(options, optopt) : NULL;

    if (known && known->argument)
        cli_usage_error("--%s needs a value: %s", known->name, known->argument);
    if (known)
        cli_usage_error("--%s takes no value", known->name);
    if (optopt)
        cli_usage_error("unknown option -%c (put -- before words that begin with a dash)", optopt);
    cli_usage_error("unknown option %s", word);
}

int cli_next_option(int argc, char **argv, const struct cli_option *options, const char *letters)
{
    struct option longs[OPTIONS_MAX + 1] = { 0 };
    char shorts[2 * OPTIONS_MAX + 1] = "";
    size_t count = 0;
    char *end = shorts;

    assert(strlen(letters) <= OPTIONS_MAX);
    for (const char *letter = letters; *letter; letter++) {
        const struct cli_option *option = find(options, *letter);

        *end++ = *letter;
        if (!option)
            continue;
        if (option->argument)
            *end++ = ':';
        longs[count++] = (struct option){
            .name = option->name,
            .has_arg = option->argument ? required_argument : no_argument,
            .val = *letter,
        };
    }

    opterr = 0;
    int letter = getopt_long(argc, argv, shorts, longs, NULL);
    if (letter == '?')
        reject(options, letters, argv[optind - 1]);
    if (letter == 'V') {
        printf("%s %s\n", program_invocation_short_name, PACKAGE_VERSION);
        cli_exit(EXIT_SUCCESS);
    }
    return letter;
}

void cli_print_options(const struct cli_option *options, const char *letters)
{
    puts("\nOptions:");
    for (; *letters; letters++) {
        const struct cli_option *option = find(options, *letters);
        char form[64];

        if (!option)
            continue;
        snprintf(form, sizeof form, "%s%s%s", option->name, option->argument ? "=" : "",
                 option->argument ? option->argument : "");
        printf("  -%c, --%-17s %s\n", option->letter, form, option->help);
    }
}

int cli_seconds_as_ms(const char *option, const char *text, int least_ms)
{
    char *end;
    double ms = strtod(text, &end) * 1000;

    /* The negated comparison refuses NaN too. */
    if (end == text || *end || !(ms >= least_ms && ms <= SECONDS_MAX * 1000.0))
        cli_usage_error("--%s takes seconds, from %g to %d, not \"%s\"", option, least_ms / 1000.0,
                        SECONDS_MAX, text);
    /* A small positive time is rounded up to 1 ms, since 0 means "for ever" to --for. */
    return ms > 0 ? MAX((int)(ms + 0.5), 1) : 0;
}

const char *cli_priority(const char *text)
{
    static const char *const classes[] = { "background", "info", "foreground", "alert" };

    for (size_t i = 0; i < ARRAY_SIZE(classes); i++)
        if (strcmp(text, classes[i]) == 0)
            return text;
    cli_usage_error("--priority takes background, info, foreground or alert, not \"%s\"", text);
}

void cli_size(const char *text, int *columns, int *rows)
{
    char *end;
    long width = strtol(text, &end, 10);
    long height = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;

    if (*end || width < 1 || width > FRAME_MAX_COLUMNS || height < 1 || height > FRAME_MAX_ROWS)
        cli_usage_error("--size takes COLUMNSxROWS, up to %dx%d, not \"%s\"", FRAME_MAX_COLUMNS,
                        FRAME_MAX_ROWS, text);
    *columns = (int)width;
    *rows = (int)height;
}

void cli_usage_error(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vwarnx(format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try '%s --help'.\n", program_invocation_short_name);
    exit(EXIT_USAGE);
}

void cli_exit(int status)
{
    if (fflush(stdout) != 0)
        err(EXIT_FAILURE, "cannot write to standard output");
    if (ferror(stdout))
        errx(EXIT_FAILURE, "cannot write to standard output");
    exit(status);
}

void *check_alloc(void *memory)
{
    if (!memory)
        errx(EXIT_FAILURE, "out of memory");
    return memory;
}
