/* lcdmux-run: serves the emulated backpack until the command ends, and says what became of it. */
#include <ctype.h>
#include <err.h>
#include <sched.h>
#include <stdlib.h>

#include "clients/common/cli.h"
#include "clients/common/log.h"
#include "clients/run/backpack.h"
#include "clients/run/child.h"
#include "clients/run/publisher.h"
#include "common/event.h"

/* The most bytes that a program writes to probe an address, and to initialise the panel. */
enum { PROBE_BYTES_MAX = 16, INITIALISATION_BYTES_MAX = 512 };

struct runner {
    struct run_settings settings;
    struct pacer pacer;
    struct backpack backpack;
    struct child child;
    struct event_base *base;
    struct event *timer;
    struct publisher *publisher;
    bool wiring_warned;
};

static void warn_if_uninitialised(struct runner *runner, unsigned bytes_allowed)
{
    if (runner->backpack.initialised || runner->backpack.bytes_written <= bytes_allowed ||
        runner->wiring_warned)
        return;
    log_line("%s writes to the panel, but has not initialised it as each run must; or it is for "
             "another backpack than \"%s\", and needs --wiring",
             runner->settings.command[0], runner->settings.wiring);
    runner->wiring_warned = true;
}

static void on_timer(evutil_socket_t fd, short what, void *data)
{
    struct runner *runner = data;
    uint64_t due_ms;

    (void)fd;
    (void)what;
    backpack_serve(&runner->backpack); /* or a delay of ours would be taken for a pause */

    const struct emulator *state =
        pacer_take(&runner->pacer, &runner->backpack.emulator, monotonic_ms(), &due_ms);

    warn_if_uninitialised(runner, INITIALISATION_BYTES_MAX);
    if (state && runner->backpack.initialised)
        publisher_show(runner->publisher, state);
    if (due_ms != NEVER)
        timer_set_ms(runner->timer, (uint64_t)ms_until(due_ms));
}

static void on_transfers(evutil_socket_t fd, short what, void *data)
{
    struct runner *runner = data;

    if (evtimer_pending(runner->timer, NULL))
        backpack_serve(&runner->backpack);
    else
        on_timer(fd, what, runner);
}

static void on_signals(evutil_socket_t fd, short what, void *data)
{
    struct runner *runner = data;

    (void)fd;
    (void)what;
    if (child_has_ended(&runner->child))
        event_base_loopbreak(runner->base);
}

static struct event *watch(struct runner *runner, int fd, event_callback_fn on_readable)
{
    struct event *event =
        check_alloc(event_new(runner->base, fd, EV_READ | EV_PERSIST, on_readable, runner));

    event_add(event, NULL);
    return event;
}

static void serve_until_child_ends(struct runner *runner)
{
    struct event *transfers = watch(runner, runner->backpack.fd, on_transfers);
    struct event *signals = watch(runner, runner->child.signal_fd, on_signals);

    /* Under SCHED_BATCH, the script is not preempted each time a write wakes this process. */
    if (sched_getscheduler(0) == SCHED_OTHER)
        sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){ 0 });
    runner->timer = check_alloc(evtimer_new(runner->base, on_timer, runner));
    event_base_dispatch(runner->base);
    event_free(runner->timer);
    event_free(signals);
    event_free(transfers);
    backpack_close(&runner->backpack);
}

static void explain_unused_panel(const struct run_settings *settings)
{
    const char *separator = "";

    warnx("%s ended without having touched the panel. The likely causes:", settings->command[0]);
    fputs("  - it uses another address than", stderr);
    for (int address = 0; address < I2C_ADDRESS_COUNT; address++) {
        if (settings->addresses[address]) {
            fprintf(stderr, "%s 0x%02x", separator, address);
            separator = " or";
        }
    }
    fputs(": give that with --address\n"
          "  - it runs under sudo, which removes LD_PRELOAD: leave sudo out, or put it first\n"
          "  - it drives a panel on GPIO: change it to its library's I2C form\n"
          "  - it is statically linked, as Go programs are: that cannot work\n",
          stderr);
}

/* After a blank, and so that a shell reads it back as one word. */
static void print_shell_word(const char *word)
{
    fputc(' ', stderr);
    for (; *word; word++) {
        const unsigned char byte = (unsigned char)*word;

        if (iscntrl(byte))
            fprintf(stderr, "$'\\x%02x'", byte);
        else if (byte > 0x7F || isalnum(byte) || strchr("-_.:/@", byte))
            fputc(byte, stderr);
        else
            fprintf(stderr, "\\%c", byte);
    }
}

static void explain_kept_picture(const struct run_settings *settings)
{
    fputs("lcdmux-run: the picture stays until the next run, or until: lcdmuxctl row --id", stderr);
    print_shell_word(settings->id);
    if (settings->server) {
        fputs(" --server", stderr);
        print_shell_word(settings->server);
    }
    fputs(" --clear\n", stderr);
}

int main(int argc, char **argv)
{
    struct runner runner = { 0 };
    const struct run_settings *settings = &runner.settings;

    cli_reserve_std_fds();
    run_settings_parse(&runner.settings, argc, argv);
    /* The daemon's size is not known yet. A 20x4, or with two controllers a 40x4, shows all RAM. */
    if (settings->columns)
        pacer_init(&runner.pacer, settings->columns, settings->rows);
    else
        pacer_init(&runner.pacer, settings->map.pins[SIGNAL_E2].wired ? 40 : 20, 4);
    backpack_open(&runner.backpack, settings->expander, &settings->map, &runner.pacer);
    child_start(&runner.child, settings, &runner.backpack.name);
    runner.base = check_alloc(event_base_new());
    runner.publisher = publisher_new(runner.base, settings);

    serve_until_child_ends(&runner);
    if (!runner.backpack.addressed)
        explain_unused_panel(settings);
    warn_if_uninitialised(&runner, PROBE_BYTES_MAX);

    const bool keep = child_succeeded(&runner.child) && runner.backpack.initialised;

    if (publisher_finish(runner.publisher, keep ? &runner.backpack.emulator : NULL) &&
        isatty(STDERR_FILENO))
        explain_kept_picture(settings);
    publisher_free(runner.publisher);
    event_base_free(runner.base);
    child_exit_alike(&runner.child);
}
