/*
 * command = LINE and stream = LINE: a line for sh. A command gives all that it printed when it
 * exits, and a stream each line as it comes.
 *
 * Each runs in a session of its own. So it cannot ask at our terminal, and its children can be
 * found and ended with it.
 */
#include <dirent.h>
#include <errno.h>
#include <event2/buffer.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/clock.h"
#include "common/event.h"

enum { READ_SIZE = 65536, STREAM_LINES_MAX = 10000 /* a second */ };
enum { OUTPUT, ERRORS, PIPE_COUNT };

struct process {
    pid_t pid; /* 0 if none runs */
    struct event *pipes[PIPE_COUNT];
    struct evbuffer *output; /* not yet delivered */
    bool line_delivered;     /* since the last LF, so the next LF alone is no empty line */
    char complaint[200];     /* the last line of its standard error */
    bool complaint_ended;

    /* What it has printed: a command in this run, and a stream in this second. */
    size_t byte_count;
    int line_count;
    uint64_t second;
};

static bool is_stream(const struct source *source)
{
    return source->def->kind == &source_stream;
}

static void close_pipe(struct process *process, int which)
{
    if (!process->pipes[which])
        return;

    int fd = event_get_fd(process->pipes[which]);
    event_free(process->pipes[which]);
    process->pipes[which] = NULL;
    close(fd);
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

/* The process is reaped later, by on_child_exit(). */
static void stop(struct source *source)
{
    struct process *process = source->state;

    if (process->pid)
        kill_session(process->pid);
    process->pid = 0;
    close_pipe(process, OUTPUT);
    close_pipe(process, ERRORS);
    evbuffer_drain(process->output, evbuffer_get_length(process->output));
}

static void keep_last_line(struct process *process, const char *bytes, size_t length)
{
    size_t kept = strlen(process->complaint);

    for (size_t i = 0; i < length; i++) {
        bool ends = bytes[i] == '\n' || bytes[i] == '\r' || !bytes[i];

        if (!ends && process->complaint_ended)
            kept = 0;
        if (!ends && kept + 1 < sizeof process->complaint)
            process->complaint[kept++] = bytes[i];
        process->complaint_ended = ends;
    }
    process->complaint[kept] = '\0';
}

static void deliver_output(struct source *source)
{
    struct evbuffer *output = ((struct process *)source->state)->output;
    size_t length = evbuffer_get_length(output);

    source_deliver(source, (char *)evbuffer_pullup(output, -1), length);
    evbuffer_drain(output, length);
}

/* LF ends a line. So does CR after some text, as from a progress meter or a serial sensor. */
static void deliver_lines(struct source *source, const char *bytes, size_t length)
{
    struct process *process = source->state;
    size_t start = 0;

    for (size_t i = 0; i < length && process->line_count <= STREAM_LINES_MAX; i++) {
        if (bytes[i] != '\n' && bytes[i] != '\r')
            continue;
        evbuffer_add(process->output, bytes + start, i - start);
        start = i + 1;
        if (evbuffer_get_length(process->output) ||
            (bytes[i] == '\n' && !process->line_delivered)) {
            deliver_output(source);
            process->line_count++;
            process->line_delivered = true;
        }
        if (bytes[i] == '\n')
            process->line_delivered = false;
    }
    evbuffer_add(process->output, bytes + start, length - start);
}

/* NULL, or which limit it has passed. */
static const char *find_flood(const struct source *source)
{
    const struct process *process = source->state;

    if (process->line_count > STREAM_LINES_MAX)
        return "10000 lines in a second";
    if (process->byte_count > SOURCE_TEXT_MAX)
        return is_stream(source) ? "4 MiB in a second" : "4 MiB";
    return evbuffer_get_length(process->output) > SOURCE_TEXT_MAX ? "4 MiB in a line" : NULL;
}

/* Reads once. False if there is nothing more for now, or the process has been stopped. */
static bool read_pipe(struct source *source, int which)
{
    struct process *process = source->state;
    char bytes[READ_SIZE];

    if (!process->pipes[which])
        return false;

    ssize_t length = read(event_get_fd(process->pipes[which]), bytes, sizeof bytes);
    if (length <= 0) {
        if (!length || errno != EAGAIN)
            close_pipe(process, which);
        return false;
    }
    if (is_stream(source) && process->second != monotonic_ms() / 1000) {
        process->second = monotonic_ms() / 1000;
        process->byte_count = 0;
        process->line_count = 0;
    }
    process->byte_count += (size_t)length;
    if (which == ERRORS)
        keep_last_line(process, bytes, (size_t)length);
    else if (is_stream(source))
        deliver_lines(source, bytes, (size_t)length);
    else
        evbuffer_add(process->output, bytes, (size_t)length);

    const char *flood = find_flood(source);
    if (flood) {
        stop(source);
        source_fail(source, "the command printed more than %s", flood);
    }
    return !flood;
}

static void on_readable(evutil_socket_t fd, short what, void *data)
{
    struct source *source = data;
    const struct event *output = ((struct process *)source->state)->pipes[OUTPUT];

    (void)what;
    read_pipe(source, output && fd == event_get_fd(output) ? OUTPUT : ERRORS);
}

/* Its children may hold the pipes open, so the end of the output is not waited for. */
static void finish(struct source *source, int status)
{
    struct process *process = source->state;

    kill(-process->pid, SIGKILL);
    while (read_pipe(source, OUTPUT) || read_pipe(source, ERRORS))
        continue;
    if (!process->pid)
        return;
    process->pid = 0;

    if (!status && !is_stream(source)) {
        deliver_output(source);
    } else {
        char *complaint = value_clean(process->complaint, strlen(process->complaint));

        source_fail(source, "the command ended %s %d%s%s",
                    WIFEXITED(status) ? "with status" : "by signal",
                    WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status),
                    *complaint ? ": " : "", complaint);
        free(complaint);
    }
    stop(source);
}

static void on_child_exit(evutil_socket_t number, short what, void *data)
{
    struct sources *all = data;
    struct source *source;
    int status;
    pid_t pid;

    (void)number, (void)what;
    while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
        TAILQ_FOREACH (source, &all->list, link) {
            const struct process *process = source->state;

            if (source->def->kind->stop == stop && process && process->pid == pid)
                finish(source, status);
        }
    }
}

/* Returns 0 or an errno. */
static int spawn(const struct source_def *def, const int write_ends[PIPE_COUNT], pid_t *pid)
{
    char *argv[] = { (char[]){ "sh" }, (char[]){ "-c" }, (char[]){ "--" }, (char *)def->target,
                     NULL };
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t all;

    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, write_ends[OUTPUT], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, write_ends[ERRORS], STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addchdir_np(&actions, def->section.folder);
#if defined __GLIBC__ && __GLIBC_MINOR__ >= 34
    /* libcurl and libmosquitto open their sockets without FD_CLOEXEC. */
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
#endif
    sigfillset(&all);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);

    int error = posix_spawn(pid, "/bin/sh", &actions, &attributes, argv, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/* Returns the end for writing, or -1 with errno. */
static int open_pipe(struct source *source, struct event **event)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) < 0)
        return -1;
    evutil_make_socket_nonblocking(ends[0]);
    *event = check_alloc(
        event_new(source->all->base, ends[0], EV_READ | EV_PERSIST, on_readable, source));
    event_add(*event, NULL);
    return ends[1];
}

static void start(struct source *source)
{
    struct process *process = source->state;
    struct evbuffer *output = process ? process->output : check_alloc(evbuffer_new());
    int write_ends[PIPE_COUNT];
    int error = 0;

    if (!process)
        process = source->state = check_alloc(malloc(sizeof *process));
    *process = (struct process){ .output = output };
    for (int i = 0; i < PIPE_COUNT; i++)
        if ((write_ends[i] = open_pipe(source, &process->pipes[i])) < 0)
            error = errno;
    if (!error)
        error = spawn(source->def, write_ends, &process->pid);
    for (int i = 0; i < PIPE_COUNT; i++)
        if (write_ends[i] >= 0)
            close(write_ends[i]);
    if (error) {
        process->pid = 0;
        stop(source);
        source_fail(source, "cannot run sh in %s: %s", source->def->section.folder,
                    strerror(error));
    }
}

static void release(struct source *source)
{
    struct process *process = source->state;

    evbuffer_free(process->output);
    free(process);
}

static void configure(struct sources *all)
{
    if (!all->definitions) {
        event_free_if_set(all->child_signal);
        all->child_signal = NULL;
    } else if (!all->child_signal) {
        all->child_signal = check_alloc(evsignal_new(all->base, SIGCHLD, on_child_exit, all));
        event_add(all->child_signal, NULL);
    }
}

const struct source_kind source_command = {
    .name = "command",
    .keys = KEYS_ANY | KEYS_POLLED | KEYS_TIMEOUT,
    .every_ms = 10000,
    .start = start,
    .stop = stop,
    .release = release,
    .configure = configure,
};

const struct source_kind source_stream = {
    .name = "stream",
    .keys = KEYS_ANY,
    .start = start,
    .stop = stop,
    .release = release,
};
