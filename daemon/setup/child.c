#include "daemon/setup/child.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

bool child_run(const char *const arguments[], bool quiet)
{
    posix_spawn_file_actions_t actions;
    pid_t child;
    int status;

    fflush(stdout);
    if (posix_spawn_file_actions_init(&actions) != 0)
        return false;
    if (quiet) {
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    }

    const int error =
        posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);

    posix_spawn_file_actions_destroy(&actions);
    return !error && waitpid(child, &status, 0) == child && status == 0;
}
