#include "clients/screens/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/state_folder.h"
#include "common/ansi.h"
#include "common/event.h"

/* The last reads empty the largest pipe, and yet end if a child never stops writing. */
enum { READ_SIZE = 65536, LAST_READS_MAX = 64 };

enum { ERROR_LINE_SIZE = 200 };
enum { OUTPUT, ERRORS, PIPE_COUNT };

struct process_list {
    struct event_base *base;
    struct event *child_signal;
    LIST_HEAD(, process) running;
};

struct process {
    LIST_ENTRY(process) link;
    pid_t pid;
    void (*on_output)(void *owner, int fd, const char *bytes, size_t length);
    void (*on_end)(void *owner, const struct process_end *end);
    void *owner;
    struct event *pipes[PIPE_COUNT]; /* NULL once closed */
    bool in_callback, stopped;       /* if both, read_pipe() frees it */
    char last_error[ERROR_LINE_SIZE];
    bool last_error_ended;
};

static void close_pipe(struct process *process, int which)
{
    if (!process->pipes[which])
        return;

    int fd = event_get_fd(process->pipes[which]);
    event_free(process->pipes[which]);
    process->pipes[which] = NULL;
    close(fd);
}

static void free_process(struct process *process)
{
    close_pipe(process, OUTPUT);
    close_pipe(process, ERRORS);
    LIST_REMOVE(process, link);
    free(process);
}

/* timeout(1) and others make process groups of their own, and no system call signals a session. */
static void kill_session(pid_t leader)
{
    kill(-leader, SIGKILL);

    DIR *processes = opendir("/proc");
    if (!processes)
        return;
    for (const struct dirent *entry; (entry = readdir(processes));) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);

        if (pid > 0 && getsid(pid) == leader)
            kill(pid, SIGKILL);
    }
    closedir(processes);
}

/* It is reaped later, by on_child_exit(). */
void process_stop(struct process *process)
{
    if (!process)
        return;
    kill_session(process->pid);
    process->stopped = true;
    if (!process->in_callback)
        free_process(process);
}

static void keep_last_line(struct process *process, const char *bytes, size_t length)
{
    size_t kept = strlen(process->last_error);

    for (size_t i = 0; i < length; i++) {
        bool ends = bytes[i] == '\n' || bytes[i] == '\r' || !bytes[i];

        if (!ends && process->last_error_ended)
            kept = 0;
        if (!ends && kept + 1 < sizeof process->last_error)
            process->last_error[kept++] = bytes[i];
        process->last_error_ended = ends;
    }
    process->last_error[kept] = '\0';
}

/* Reads once. Returns how much that gave, or -1 if the owner has stopped the process. */
static ssize_t read_pipe(struct process *process, int which)
{
    char bytes[READ_SIZE];

    if (!process->pipes[which])
        return 0;

    ssize_t length = read(event_get_fd(process->pipes[which]), bytes, sizeof bytes);
    if (length < 0 && errno == EAGAIN)
        return 0;
    if (length <= 0) {
        close_pipe(process, which);
        length = 0;
    }
    if (which == ERRORS)
        keep_last_line(process, bytes, (size_t)length);
    if (!process->on_output)
        return length;

    process->in_callback = true;
    process->on_output(process->owner, which == OUTPUT ? STDOUT_FILENO : STDERR_FILENO, bytes,
                       (size_t)length);
    process->in_callback = false;
    if (!process->stopped)
        return length;
    free_process(process);
    return -1;
}

static void on_readable(evutil_socket_t fd, short what, void *data)
{
    struct process *process = data;
    const struct event *output = process->pipes[OUTPUT];

    (void)what;
    read_pipe(process, output && fd == event_get_fd(output) ? OUTPUT : ERRORS);
}

/* Its children may hold the pipes open, so the end of the output is not waited for. */
static void finish(struct process *process, int status)
{
    kill(-process->pid, SIGKILL);
    for (int which = 0; which < PIPE_COUNT; which++) {
        ssize_t length = 1;

        for (int i = 0; i < LAST_READS_MAX && length > 0; i++)
            length = read_pipe(process, which);
        if (length < 0)
            return;
    }

    struct process ended = *process;
    free_process(process);

    const char *error = ansi_strip(ended.last_error);
    char description[ERROR_LINE_SIZE + 40];
    error += strspn(error, " \t");
    snprintf(description, sizeof description, "ended %s %d%s%s",
             WIFEXITED(status) ? "with status" : "by signal",
             WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status), *error ? ": " : "", error);
    ended.on_end(ended.owner, &(struct process_end){ status, error, description });
}

static struct process *find_process(const struct process_list *list, pid_t pid)
{
    struct process *process;

    LIST_FOREACH (process, &list->running, link)
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot follow LIST_REMOVE() */
        if (process->pid == pid)
            break;
    return process;
}

static void on_child_exit(evutil_socket_t number, short what, void *list)
{
    int status;
    pid_t pid;

    (void)number;
    (void)what;
    while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
        struct process *process = find_process(list, pid);

        if (process)
            finish(process, status);
    }
}

static size_t count_strings(const char *const *strings)
{
    size_t count = 0;

    while (strings && strings[count])
        count++;
    return count;
}

/* Ours and then `more`, since sh takes the last of a name. The caller frees the array. */
static char **join_environment(const char *const *more)
{
    size_t our_count = count_strings((const char *const *)environ);
    size_t more_count = count_strings(more);
    char **all = check_alloc(calloc(our_count + more_count + 1, sizeof *all));

    for (size_t i = 0; i < our_count + more_count; i++)
        all[i] = i < our_count ? environ[i] : (char *)more[i - our_count];
    return all;
}

/* Returns 0 or an errno. */
static int spawn(const struct process_options *options, const int write_ends[PIPE_COUNT],
                 pid_t *pid)
{
    char *argv[] = { (char[]){ "sh" }, (char[]){ "-c" }, (char[]){ "--" }, (char *)options->line,
                     NULL };
    char **environment = join_environment(options->environment);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t all;

    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, write_ends[OUTPUT], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, write_ends[ERRORS], STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addchdir_np(&actions, options->folder);
#if defined __GLIBC__ && __GLIBC_MINOR__ >= 34
    /* libcurl and libmosquitto open their sockets without FD_CLOEXEC. */
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
#endif
    sigfillset(&all);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);

    int error = posix_spawn(pid, "/bin/sh", &actions, &attributes, argv, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    free(environment);
    return error;
}

/* Returns the end for writing, or -1 with errno. */
static int open_pipe(struct process *process, int which, struct event_base *base)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) < 0)
        return -1;
    evutil_make_socket_nonblocking(ends[0]);
    process->pipes[which] =
        check_alloc(event_new(base, ends[0], EV_READ | EV_PERSIST, on_readable, process));
    event_add(process->pipes[which], NULL);
    return ends[1];
}

struct process *process_start(struct process_list *list, const struct process_options *options)
{
    struct process *process = check_alloc(calloc(1, sizeof *process));
    int write_ends[PIPE_COUNT];
    int error = 0;

    state_folder_make();
    process->on_output = options->on_output;
    process->on_end = options->on_end;
    process->owner = options->owner;
    LIST_INSERT_HEAD(&list->running, process, link);
    for (int which = 0; which < PIPE_COUNT; which++) {
        write_ends[which] = open_pipe(process, which, list->base);
        if (write_ends[which] < 0)
            error = errno;
    }
    if (!error)
        error = spawn(options, write_ends, &process->pid);
    for (int which = 0; which < PIPE_COUNT; which++)
        if (write_ends[which] >= 0)
            close(write_ends[which]);
    if (!error)
        return process;
    free_process(process);
    errno = error;
    return NULL;
}

struct process_list *process_list_new(struct event_base *base)
{
    struct process_list *list = check_alloc(calloc(1, sizeof *list));

    list->base = base;
    list->child_signal = check_alloc(evsignal_new(base, SIGCHLD, on_child_exit, list));
    event_add(list->child_signal, NULL);
    return list;
}

void process_list_free(struct process_list *list)
{
    event_free(list->child_signal);
    free(list);
}
