/* lcdmuxctl watch: a command's output as a screen. */
#include <err.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients/common/strf.h"
#include "clients/ctl/live_screen.h"
#include "clients/ctl/teletype.h"
#include "common/clock.h"

/* The shell's exit statuses for a command that it could not run. */
enum { SHELL_NOT_EXECUTABLE = 126, SHELL_NOT_FOUND = 127 };

struct watch {
    const struct ctl *ctl;
    struct live_screen screen;
    struct teletype *shown; /* a run's output replaces it only once that is complete */
};

static void draw(struct canvas *canvas, void *data)
{
    struct watch *watch = data;

    if (watch->shown)
        teletype_draw(watch->shown, canvas);
}

static void show(struct watch *watch, struct teletype *tty)
{
    if (watch->shown != tty)
        teletype_free(watch->shown);
    watch->shown = tty;
    watch->screen.dirty = true;
}

/* One word is a line for the shell; several are a program and its arguments, taken as they are. */
static pid_t spawn(const struct ctl *ctl, int output)
{
    char *shell[] = { (char[]){ "/bin/sh" }, (char[]){ "-c" }, (char[]){ "--" }, *ctl->words,
                      NULL };
    char **argv = ctl->words[1] ? ctl->words : shell;
    posix_spawn_file_actions_t actions;
    pid_t child;

    setenv("COLUMNS", strf("%d", lcdmux_columns(ctl->lcd)).text, true);
    setenv("LINES", strf("%d", lcdmux_rows(ctl->lcd) - (ctl->title ? 1 : 0)).text, true);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    int failure = posix_spawnp(&child, *argv, &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure)
        errx(EXIT_FAILURE, "cannot run %s: %s", *argv, strerror(failure));
    return child;
}

/* Returns whether there was any output. */
static bool read_output(struct watch *watch, int output, struct teletype *tty)
{
    char bytes[4096];
    bool any = false;

    for (;;) {
        live_screen_wait(&watch->screen, output, NEVER);

        size_t length = input_read_bytes(output, bytes, sizeof bytes);
        if (!length)
            return any;
        any = true;
        teletype_write(tty, bytes, length);
        if (teletype_is_full(tty))
            show(watch, tty);
    }
}

/* A blank panel would hide that the command failed. */
static void write_exit_status(struct teletype *tty, int status)
{
    struct strf text = WIFEXITED(status) ? strf("(exit status %d)", WEXITSTATUS(status))
                                         : strf("(signal %d)", WTERMSIG(status));

    teletype_write(tty, text.text, strlen(text.text));
}

/* Returns the command's wait status. */
static int run_once(struct watch *watch)
{
    const struct ctl *ctl = watch->ctl;
    struct teletype *tty = teletype_new(lcdmux_columns(ctl->lcd), lcdmux_rows(ctl->lcd), ctl->title,
                                        ctl->wrap ? TELETYPE_WRAP : 0);
    int ends[2];
    int status = 0;

    if (pipe2(ends, O_CLOEXEC) < 0)
        err(EXIT_FAILURE, "cannot make a pipe");
    pid_t child = spawn(ctl, ends[1]);
    close(ends[1]);
    bool any = read_output(watch, ends[0], tty);
    close(ends[0]);
    teletype_end_text(tty);
    waitpid(child, &status, 0);
    if (status && !any)
        write_exit_status(tty, status);
    show(watch, tty);
    return status;
}

static bool could_not_run(int status)
{
    return WIFEXITED(status) &&
           (WEXITSTATUS(status) == SHELL_NOT_EXECUTABLE || WEXITSTATUS(status) == SHELL_NOT_FOUND);
}

int run_watch(const struct ctl *ctl)
{
    struct watch watch = { .ctl = ctl };

    live_screen_open(&watch.screen, ctl, draw, &watch);
    for (uint64_t due = monotonic_ms();;) {
        if (could_not_run(run_once(&watch)))
            errx(EXIT_FAILURE, "cannot run %s", *ctl->words);
        /* Runs start at fixed intervals, so that a watched clock skips no second. */
        while (due <= monotonic_ms())
            due += (uint64_t)ctl->interval_ms;
        live_screen_wait(&watch.screen, -1, due);
    }
}
