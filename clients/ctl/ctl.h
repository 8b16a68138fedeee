/* What lcdmuxctl's subcommands share: the command line, the connection and standard input. */
#ifndef CLIENTS_CTL_CTL_H
#define CLIENTS_CTL_CTL_H

#include <stdbool.h>
#include <stddef.h>

#include "clients/lib/lcdmux.h"

#define CTL_CLIENT_NAME "lcdmuxctl"

/* A string that was not given is NULL. */
struct ctl {
    struct lcdmux *lcd;
    const char *command;
    char **words; /* the arguments that are not options; ends with NULL */
    const char *server, *id, *priority, *title, *colors, *color, *brightness;
    int for_ms, linger_ms; /* -1 if not given */
    int interval_ms;
    bool cut, wrap, svg, json, events, clear;
};

/* Connects, or ends the program with a message that names the addresses tried. */
void ctl_connect(const struct ctl *ctl);

/* Says why the library's last call failed, and returns the exit status for that. */
int ctl_fail(const struct ctl *ctl);

/* Commits, and returns an exit status. */
int ctl_commit(const struct ctl *ctl);

/* The words with a blank between them. The caller frees it. */
char *ctl_join_words(char *const *words);

/* Prints the daemon's lines with any control character as '?'. */
void ctl_print(const char *lines);

/* One read() that ends the program if it fails. Returns 0 at the end of the input. */
size_t input_read_bytes(int fd, char *bytes, size_t size);

/* The subcommands. Each returns an exit status. */
int run_say(const struct ctl *ctl);
int run_row(const struct ctl *ctl);
int run_light(const struct ctl *ctl);
int run_key(const struct ctl *ctl);
int run_status(const struct ctl *ctl);
int run_screenshot(const struct ctl *ctl);
int run_send(const struct ctl *ctl);
int run_pipe(const struct ctl *ctl);
int run_watch(const struct ctl *ctl);
int run_progress(const struct ctl *ctl);

#endif
