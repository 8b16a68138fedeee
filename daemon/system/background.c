#include "daemon/system/background.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* The child sends a byte when it is ready. End of file means that it is exiting. */
static int wait_for_child(pid_t child, int child_fd)
{
    char ready;
    int status;

    if (read(child_fd, &ready, 1) == 1) /* no signal has a handler yet, so there is no EINTR */
        return EXIT_SUCCESS;
    if (waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) != 0)
        return WEXITSTATUS(status);
    return EXIT_FAILURE;
}

/* If a standard stream were closed, a socket would get its number and be replaced later. */
static void fill_closed_streams(void)
{
    int fd;

    do
        fd = open("/dev/null", O_RDWR);
    while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0)
        close(fd);
}

int background_enter(struct background *background)
{
    int ends[2];
    pid_t child;

    fill_closed_streams();
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return -1;
    fflush(NULL);
    child = fork();
    if (child > 0) {
        close(ends[1]);
        _exit(wait_for_child(child, ends[0]));
    }
    close(ends[0]);
    if (child < 0) {
        close(ends[1]);
        return -1;
    }
    setsid();
    *background = (struct background){ .parent_waits = true, .parent_fd = ends[1] };
    return 0;
}

/* A daemon must not write to the terminal, and the reader of a pipe waits until it is closed. */
static bool is_terminal_or_pipe(int fd)
{
    struct stat file;

    return isatty(fd) || (fstat(fd, &file) == 0 && S_ISFIFO(file.st_mode));
}

static void detach_streams(struct log *log)
{
    int null = open("/dev/null", O_RDWR | O_CLOEXEC);

    if (null < 0)
        return;
    dup2(null, STDIN_FILENO);
    if (is_terminal_or_pipe(STDOUT_FILENO))
        dup2(null, STDOUT_FILENO);
    if (is_terminal_or_pipe(STDERR_FILENO)) {
        dup2(null, STDERR_FILENO);
        log_detach(log);
    }
    close(null);
}

void background_ready(struct background *background, struct log *log)
{
    if (!background->parent_waits)
        return;
    detach_streams(log);
    send(background->parent_fd, "", 1, MSG_NOSIGNAL);
    close(background->parent_fd);
    background->parent_waits = false;
}
