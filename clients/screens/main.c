/* lcdmux-screens: the command line, the loop, and what a reload does. */
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/check.h"
#include "clients/screens/files.h"
#include "clients/screens/mqtt_section.h"
#include "clients/screens/output.h"
#include "clients/screens/process.h"
#include "common/event.h"
#include "common/macros.h"
#include "drivers/frame.h"

#define LETTERS "czshV"

static const struct cli_option options[] = {
    { 'c', "check", NULL, "list each source's fields and print each screen; no daemon" },
    { 'z', "size", "SIZE", "for --check: the panel's columns and rows (20x4)" },
    CLI_COMMON_OPTIONS,
    { 0 },
};

static const int signal_numbers[] = { SIGTERM, SIGINT, SIGHUP };

struct program {
    struct sources sources;
    struct panel_shape check_panel;
    struct definitions *definitions;
    struct files *files;
    const char *server;           /* NULL for the default */
    struct async_session *daemon; /* NULL for --check, as is the output */
    struct output *output;
    struct mqtt_section mqtt;
    bool on_terminal, stopping;
};

static noreturn void help(void)
{
    puts("Usage: lcdmux-screens [OPTION]... FILE|FOLDER...\n"
         "Show the screens that the files describe on an lcdmuxd panel, and follow\n"
         "each save. Of a folder, the *.conf files are read. A file looks like this:\n\n"
         "  [source probe]\n"
         "  file = /sys/bus/w1/devices/28-*/temperature\n"
         "  scale = 0.001\n"
         "  [screen cellar]\n"
         "  |Cellar{gap}{probe:###.#}°C|");
    cli_print_options(options, LETTERS);
    puts("\n'man 5 lcdmux-screens' describes the format.");
    cli_exit(EXIT_SUCCESS);
}

static void parse_size(struct panel_shape *panel, const char *text)
{
    char *end;
    long columns = strtol(text, &end, 10);
    long rows = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;

    if (*end || columns < 1 || columns > FRAME_MAX_COLUMNS || rows < 1 || rows > FRAME_MAX_ROWS)
        cli_usage_error("--size takes COLUMNSxROWS, up to %dx%d, not \"%s\"", FRAME_MAX_COLUMNS,
                        FRAME_MAX_ROWS, text);
    panel->columns = (int)columns;
    panel->rows = (int)rows;
}

static void parse_options(struct program *program, int argc, char **argv)
{
    bool sized = false;
    int letter;

    while ((letter = cli_next_option(argc, argv, options, LETTERS)) != -1) {
        switch (letter) {
            /* clang-format off */
        case 'c': program->sources.checking = true; break;
        case 's': program->server = optarg; break;
        case 'z': parse_size(&program->check_panel, optarg); sized = true; break;
        default: help();
            /* clang-format on */
        }
    }
    if (optind >= argc)
        cli_usage_error("a screens file or a folder of them is missing");
    if (sized && !program->sources.checking)
        cli_usage_error("--size goes with --check; otherwise the daemon tells the size");
}

static void apply(struct program *program, struct definitions *definitions)
{
    sources_apply(&program->sources, definitions);
    mqtt_section_apply(&program->mqtt, &program->sources, program->daemon);
    if (program->output)
        output_apply(program->output);
    definitions_free(program->definitions);
    program->definitions = definitions;
}

static void on_files_changed(void *data, struct definitions *definitions)
{
    struct program *program = data;

    if (!program->output) {
        definitions_free(definitions);
    } else if (definitions) {
        apply(program, definitions);
        log_line("loaded the change");
    } else {
        log_line("keeping the screens as they were");
    }
}

static void on_files_saved(void *data)
{
    struct program *program = data;

    if (!program->output)
        return;
    sources_retry_now(&program->sources);
    mqtt_section_retry_now(&program->sources);
}

/* SIGHUP asks a service to reload, but tells a program on a terminal that this has closed. */
static void on_signal(evutil_socket_t number, short what, void *data)
{
    struct program *program = data;

    (void)what;
    if (number == SIGHUP && !program->on_terminal)
        files_reload(program->files);
    else
        program->stopping = true;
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

static bool run(struct program *program)
{
    struct definitions *definitions = files_load(program->files);
    bool ok = true;

    if (!definitions)
        return false;
    if (program->sources.checking) {
        apply(program, definitions);
        ok = check_run(&program->sources, &program->check_panel, &program->stopping);
    } else {
        program->daemon =
            async_session_new(program->sources.base, program->server, "lcdmux-screens");
        program->output = output_new(&program->sources, program->daemon);
        apply(program, definitions);
        while (!program->stopping) {
            output_update(program->output);
            event_base_loop(program->sources.base, EVLOOP_ONCE);
        }
        output_free(program->output);
        program->output = NULL;
    }
    apply(program, NULL);
    async_session_free(program->daemon);
    return ok;
}

int main(int argc, char **argv)
{
    static const struct files_handlers handlers = { on_files_changed, on_files_saved };
    struct program program = { .check_panel = { 20, 4, .has_blocks = true } };
    struct event *signals[ARRAY_SIZE(signal_numbers)];

    cli_reserve_std_fds();
    parse_options(&program, argc, argv);
    setlocale(LC_TIME, ""); /* for the names of days and months */
    signal(SIGPIPE, SIG_IGN);
    program.on_terminal = isatty(STDERR_FILENO);

    struct event_base *base = program.sources.base = new_event_base();
    for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
        signals[i] = check_alloc(evsignal_new(base, signal_numbers[i], on_signal, &program));
        event_add(signals[i], NULL);
    }
    program.sources.processes = process_list_new(base);
    program.files = files_new(argv + optind, base, &handlers, &program);

    int status = run(&program) ? EXIT_SUCCESS : EXIT_FAILURE;
    files_free(program.files);
    process_list_free(program.sources.processes);
    for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
        event_free(signals[i]);
    event_base_free(base);

    /* exit() would let the TLS library clean up under a thread that is still using it. */
    if (program.sources.threads_left && fflush(stdout) == 0)
        _exit(status);
    cli_exit(status);
}
