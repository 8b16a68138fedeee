/* The command: its environment, its signals and its end. */
#ifndef CLIENTS_RUN_CHILD_H
#define CLIENTS_RUN_CHILD_H

#include <signal.h>
#include <stdnoreturn.h>

#include "clients/run/settings.h"

struct child {
    pid_t pid;
    int signal_fd;    /* readable when child_has_ended() has something to do */
    int status;       /* from waitpid() */
    bool interrupted; /* it was asked to end, whatever status it then chose */
};

/*
 * Runs the command with the library preloaded. If it cannot be run, ends the program as a shell
 * would. Call it before starting a thread, which must inherit the signals that it blocks.
 */
void child_start(struct child *child, const struct run_settings *settings,
                 const struct channel_name *backpack);

/* Passes on the signals that have arrived. */
bool child_has_ended(struct child *child);

bool child_succeeded(const struct child *child);

/* Ends this process with the child's status, or by the same signal. */
noreturn void child_exit_alike(const struct child *child);

#endif
