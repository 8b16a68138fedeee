/* lcdmux-screens: the command line, the loop, and what a reload does. */
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/check/check.h"
#include "clients/screens/files.h"
#include "clients/screens/mqtt_section.h"
#include "clients/screens/output/output.h"
#include "clients/screens/process.h"
#include "clients/screens/state_folder.h"
#include "common/event.h"
#include "common/macros.h"

#define LETTERS "czshV"

static const struct cli_option options[] = {
    { 'c', "check", NULL, "list the sources' fields, and print screens, menu and keys" },
    { 'z', "size", "SIZE", "for --check: the panel's columns and rows (20x4)" },
    CLI_COMMON_OPTIONS,
    { 0 },
};

static const int signal_numbers[] = { SIGTERM, SIGINT, SIGHUP };

struct app {
    struct sources sources;
    struct panel_shape check_panel;
    struct program *program;
    struct files *files;
    const char *server;           /* NULL for the default */
    struct async_session *daemon; /* NULL for --check, as is the output */
    struct output *output;
    struct mqtt_section mqtt;
    struct problems problems;
    bool is_checking, on_terminal, stopping;
};

static noreturn void help(void)
{
    puts("Usage: lcdmux-screens [OPTION]... FILE|FOLDER...\n"
         "Show the screens that the files describe on an lcdmuxd panel, and follow\n"
         "each save. Of a folder, the *.conf files are read. A file looks like this:\n\n"
         "  [source probe]\n"
         "  file = /sys/bus/w1/devices/28-*/temperature\n"
         "  [screen cellar]\n"
         "  |Cellar{gap}{probe / 1000:###.#}°C|");
    cli_print_options(options, LETTERS);
    puts("\n'man 5 lcdmux-screens' describes the format.");
    cli_exit(EXIT_SUCCESS);
}

static void parse_options(struct app *app, int argc, char **argv)
{
    struct panel_shape *panel = &app->check_panel;
    bool sized = false;
    int letter;

    while ((letter = cli_next_option(argc, argv, options, LETTERS)) != -1) {
        switch (letter) {
            /* clang-format off */
        case 'c': app->is_checking = true; break;
        case 's': app->server = optarg; break;
        case 'z': cli_size(optarg, &panel->columns, &panel->rows); sized = true; break;
        default: help();
            /* clang-format on */
        }
    }
    if (optind >= argc)
        cli_usage_error("a screens file or a folder of them is missing");
    if (sized && !app->is_checking)
        cli_usage_error("--size goes with --check; otherwise the daemon tells the size");
}

static void apply(struct app *app, struct program *program)
{
    problems_reset(&app->problems, program);
    sources_apply(&app->sources, program);
    mqtt_section_apply(&app->mqtt, &app->sources, app->daemon);
    if (app->output)
        output_load(app->output);
    program_free(app->program);
    app->program = program;
}

static void on_files_changed(void *data, struct program *program)
{
    struct app *app = data;

    if (!app->output) {
        program_free(program);
    } else if (program) {
        apply(app, program);
        log_line("loaded the change");
    } else {
        log_line("keeping the screens as they were");
    }
}

static void on_files_saved(void *data)
{
    struct app *app = data;

    if (!app->output)
        return;
    sources_retry_now(&app->sources);
    mqtt_section_retry_now(&app->sources);
}

/* SIGHUP asks a service to reload, but tells a program on a terminal that this has closed. */
static void on_signal(evutil_socket_t number, short what, void *data)
{
    struct app *app = data;

    (void)what;
    if (number == SIGHUP && !app->on_terminal)
        files_reload(app->files);
    else
        app->stopping = true;
}

/* A cached or coarse clock would make timers end early, and each would then cost two wake-ups. */
static struct event_base *new_event_base(void)
{
    struct event_config *config = check_alloc(event_config_new());

    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME);

    struct event_base *base = check_alloc(event_base_new_with_config(config));
    event_config_free(config);
    return base;
}

static bool run(struct app *app)
{
    struct program *program = files_load(app->files);
    bool ok = true;

    if (!program)
        return false;
    if (app->is_checking) {
        apply(app, program);
        ok = check_run(&app->sources, &app->problems, &app->check_panel, &app->stopping);
    } else {
        app->daemon = async_session_new(app->sources.base, app->server, "lcdmux-screens");
        app->output = output_new(&app->sources, app->daemon);
        apply(app, program);
        while (!app->stopping) {
            output_update(app->output);
            event_base_loop(app->sources.base, EVLOOP_ONCE);
        }
        output_free(app->output);
        app->output = NULL;
    }
    apply(app, NULL);
    async_session_free(app->daemon);
    return ok;
}

int main(int argc, char **argv)
{
    static const struct files_handlers handlers = { on_files_changed, on_files_saved };
    struct app app = { .check_panel = { 20, 4, .has_blocks = true } };
    struct event *signals[ARRAY_SIZE(signal_numbers)];

    cli_reserve_std_fds();
    parse_options(&app, argc, argv);
    setlocale(LC_TIME, ""); /* for the names of days and months */
    state_folder_choose();
    signal(SIGPIPE, SIG_IGN);
    app.on_terminal = isatty(STDERR_FILENO);

    struct event_base *base = app.sources.base = new_event_base();
    for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
        signals[i] = check_alloc(evsignal_new(base, signal_numbers[i], on_signal, &app));
        event_add(signals[i], NULL);
    }
    app.sources.store = store_new(problems_note, &app.problems);
    app.sources.processes = process_list_new(base);
    app.files = files_new(argv + optind, base, &handlers, &app);

    int status = run(&app) ? EXIT_SUCCESS : EXIT_FAILURE;
    files_free(app.files);
    store_free(app.sources.store);
    process_list_free(app.sources.processes);
    for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
        event_free(signals[i]);
    event_base_free(base);

    /* exit() would let the TLS library clean up under a thread that is still using it. */
    if (app.sources.threads_left && fflush(stdout) == 0)
        _exit(status);
    cli_exit(status);
}
