#include "clients/run/child.h"

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#define LIBRARY "lcdmux-run.so"

enum { EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127, EXIT_SIGNAL_BASE = 128 };

static const int passed_on[] = { SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM };

/* In a build folder it is beside the program. An installed tree may have been moved as a whole. */
static void find_library(char path[PATH_MAX])
{
    char folder[PATH_MAX / 2] = "";

    if (readlink("/proc/self/exe", folder, sizeof folder - 1) > 0) {
        *strrchr(folder, '/') = '\0';
        snprintf(path, PATH_MAX, "%s/" LIBRARY, folder);
        if (access(path, R_OK) == 0)
            return;
    }

    const int root_length = (int)strlen(folder) - (int)strlen(BINDIR);
    const bool moved = root_length > 0 && strcmp(folder + root_length, BINDIR) == 0;

    snprintf(path, PATH_MAX, "%.*s" PKGLIBDIR "/" LIBRARY, moved ? root_length : 0, folder);
    if (access(path, R_OK) < 0)
        err(EXIT_FAILURE, "%s", path);
}

static void set_environment(const struct run_settings *settings,
                            const struct channel_name *backpack)
{
    const char *others = getenv("LD_PRELOAD");
    char addresses[4 * I2C_ADDRESS_COUNT] = "";
    char library[PATH_MAX];
    char *preload;

    find_library(library);
    /* These two separate the entries of LD_PRELOAD, which has no quoting. */
    if (strpbrk(library, " :"))
        snprintf(library, sizeof library, "/proc/%d/fd/%d", (int)getpid(),
                 open(library, O_RDONLY | O_CLOEXEC));
    for (int address = 0, length = 0; address < I2C_ADDRESS_COUNT; address++)
        if (settings->addresses[address])
            length += sprintf(addresses + length, " %d", address);
    if (asprintf(&preload, "%s%s%s", library, others ? ":" : "", others ? others : "") < 0 ||
        setenv("LD_PRELOAD", preload, true) < 0 ||
        setenv(CHANNEL_NAME_VARIABLE, backpack->address.sun_path + 1, true) < 0 ||
        setenv(CHANNEL_ADDRESSES_VARIABLE, addresses + 1, true) < 0)
        err(EXIT_FAILURE, "cannot set the environment");
    free(preload);
}

/* Reports a failure through `errors`, which a successful exec closes. */
static noreturn void run(char **command, const sigset_t *mask, pid_t parent, int errors)
{
    /* SIGKILL is the one signal that cannot be passed on. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigprocmask(SIG_SETMASK, mask, NULL);
    if (getppid() == parent)
        execvp(command[0], command);
    _exit(write(errors, &errno, sizeof errno) < 0 ? EXIT_FAILURE : EXIT_CANNOT_RUN);
}

void child_start(struct child *child, const struct run_settings *settings,
                 const struct channel_name *backpack)
{
    const pid_t parent = getpid();
    sigset_t signals, old_mask;
    int errors[2], error;

    set_environment(settings, backpack);
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    for (size_t i = 0; i < ARRAY_SIZE(passed_on); i++)
        sigaddset(&signals, passed_on[i]);
    sigprocmask(SIG_BLOCK, &signals, &old_mask);
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, the status would be lost */

    *child = (struct child){ .signal_fd = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK) };
    if (child->signal_fd < 0 || pipe2(errors, O_CLOEXEC) < 0)
        err(EXIT_FAILURE, "cannot start %s", settings->command[0]);
    child->pid = fork();
    if (child->pid < 0)
        err(EXIT_FAILURE, "cannot start %s", settings->command[0]);
    if (child->pid == 0)
        run(settings->command, &old_mask, parent, errors[1]);
    signal(SIGPIPE, SIG_IGN); /* a message that nobody reads must not end the command */
    close(errors[1]);
    if (read(errors[0], &error, sizeof error) == sizeof error)
        errx(error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "cannot run %s: %s",
             settings->command[0], strerror(error));
    close(errors[0]);
}

/* A terminal signals the whole process group, but on hanging up only the session's leader. */
static bool has_reached_child(const struct child *child, const struct signalfd_siginfo *info)
{
    if (info->ssi_code != SI_KERNEL)
        return (pid_t)info->ssi_pid == child->pid;
    if (info->ssi_signo == SIGHUP && getsid(0) == getpid())
        return false;
    return info->ssi_signo != SIGALRM && getpgid(child->pid) == getpgrp();
}

/* A script that catches SIGINT and exits with 0 has still left a picture that will go stale. */
static bool asks_to_end(int number)
{
    struct sigaction action;

    sigaction(number, NULL, &action);
    return (number == SIGINT || number == SIGQUIT || number == SIGTERM) &&
           action.sa_handler != SIG_IGN;
}

bool child_has_ended(struct child *child)
{
    struct signalfd_siginfo info;

    while (read(child->signal_fd, &info, sizeof info) == sizeof info) {
        const int number = (int)info.ssi_signo;

        child->interrupted |= asks_to_end(number);
        if (number != SIGCHLD && !has_reached_child(child, &info))
            kill(child->pid, number);
    }
    return waitpid(child->pid, &child->status, WNOHANG) == child->pid;
}

bool child_succeeded(const struct child *child)
{
    return !child->interrupted && WIFEXITED(child->status) && WEXITSTATUS(child->status) == 0;
}

void child_exit_alike(const struct child *child)
{
    if (WIFEXITED(child->status))
        exit(WEXITSTATUS(child->status));

    const int number = WTERMSIG(child->status);
    sigset_t only;

    prctl(PR_SET_DUMPABLE, 0); /* the child's core is the one of interest */
    signal(number, SIG_DFL);
    sigemptyset(&only);
    sigaddset(&only, number);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
    _exit(EXIT_SIGNAL_BASE + number);
}
