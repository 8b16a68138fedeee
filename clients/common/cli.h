/* The command line of the client programs: options from a table, usage errors, exit statuses. */
#ifndef CLIENTS_COMMON_CLI_H
#define CLIENTS_COMMON_CLI_H

#include <stddef.h>
#include <stdnoreturn.h>

enum { EXIT_USAGE = 2, EXIT_UNREACHABLE = 3 };

/* A table of these ends with an empty one. */
struct cli_option {
    char letter;
    const char *name;
    const char *argument; /* its name in the help, or NULL for a flag */
    const char *help;
};

/* clang-format off */
#define CLI_COMMON_OPTIONS \
    { 's', "server", "ADDRESS", "HOST:PORT, unix:PATH or @NAME (default: $LCDMUX_SERVER)" }, \
    { 'h', "help", NULL, "print this help" }, \
    { 'V', "version", NULL, "print the version" }
/* clang-format on */

/* Call it first, or a socket could get descriptor 1 or 2, and be sent what is printed. */
void cli_reserve_std_fds(void);

/*
 * As getopt_long(), for those `options` whose letters are in `letters`; a leading + there ends the
 * options at the first other word. Bad options and --version are dealt with here.
 */
int cli_next_option(int argc, char **argv, const struct cli_option *options, const char *letters);

/* Lists the options that `letters` names, in that order. */
void cli_print_options(const struct cli_option *options, const char *letters);

/* These return an option's value, or end the program if it is bad. */
int cli_seconds_as_ms(const char *option, const char *text, int least_ms);
const char *cli_priority(const char *text);
void cli_size(const char *text, int *columns, int *rows);

noreturn void cli_usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Exits with `status`, or with an error if standard output could not be written. */
noreturn void cli_exit(int status);

/* Returns `memory`; if that is NULL, ends the program. */
void *check_alloc(void *memory) __attribute__((returns_nonnull));

#endif
