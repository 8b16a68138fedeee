/* lcdmux-stats: from the command line to the monitor's settings. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/stats/monitor.h"

#define LETTERS "ndprshV"

static const struct cli_option options[] = {
    { 'n', "interval", "SECONDS", "the time between samples (1)" },
    { 'd', "duration", "SECONDS", "how long each screen stays (as the daemon has it)" },
    { 'p', "priority", "CLASS", "background, info (the default), foreground or alert" },
    { 'r', "root", "FOLDER", "read FOLDER/proc and FOLDER/sys, as in a container" },
    CLI_COMMON_OPTIONS,
    { 0 },
};

static noreturn void help(void)
{
    puts("Usage: lcdmux-stats [OPTION]... [SCREEN]...\n"
         "Show system statistics on an lcdmuxd panel.\n\n"
         "Screens (by default, all that the machine has something for):");
    for (int i = 0; i < PAGE_COUNT; i++)
        printf("  %-23s %s\n", pages[i].name, pages[i].summary);
    cli_print_options(options, LETTERS);
    cli_exit(EXIT_SUCCESS);
}

static const char *checked_root(const char *path)
{
    struct stat status;

    if (stat(path, &status) < 0 || !S_ISDIR(status.st_mode))
        cli_usage_error("--root takes a folder, and \"%s\" is not one", path);
    return path;
}

static void parse_options(struct monitor_settings *settings, int argc, char **argv)
{
    int letter;

    while ((letter = cli_next_option(argc, argv, options, LETTERS)) != -1) {
        switch (letter) {
            /* clang-format off */
        case 'n': settings->interval_ms = cli_seconds_as_ms("interval", optarg, 10); break;
        case 'd': settings->duration_ms = cli_seconds_as_ms("duration", optarg, 125); break;
        case 'p': settings->priority = cli_priority(optarg); break;
        case 'r': settings->root = checked_root(optarg); break;
        case 's': settings->server = optarg; break;
        default: help();
            /* clang-format on */
        }
    }
}

/* The beginning of a name will do, if it is that of only one. */
static const struct stats_page *find_page(const char *word)
{
    const struct stats_page *found = NULL;

    for (const struct stats_page *page = pages; page < pages + PAGE_COUNT; page++) {
        if (strncmp(page->name, word, strlen(word)) != 0)
            continue;
        if (found)
            cli_usage_error("\"%s\" could be %s or %s", word, found->name, page->name);
        found = page;
    }
    if (!found)
        cli_usage_error("there is no screen called \"%s\"", word);
    return found;
}

static void add_page(struct monitor_settings *settings, const struct stats_page *page)
{
    for (int i = 0; i < settings->page_count; i++)
        if (settings->pages[i] == page)
            return;
    settings->pages[settings->page_count++] = page;
}

/* There is nothing to save, and the daemon removes the screens of a client that has gone. */
static void on_exit_signal(int signal_number)
{
    (void)signal_number;
    _exit(EXIT_SUCCESS);
}

int main(int argc, char **argv)
{
    struct monitor_settings settings = { .root = "", .priority = "info", .interval_ms = 1000 };

    cli_reserve_std_fds();
    parse_options(&settings, argc, argv);
    settings.pages_named = optind < argc;
    for (int i = optind; i < argc; i++)
        add_page(&settings, find_page(argv[i]));
    for (int i = 0; i < PAGE_COUNT && !settings.pages_named; i++)
        add_page(&settings, &pages[i]);

    signal(SIGTERM, on_exit_signal);
    signal(SIGINT, on_exit_signal);
    monitor_run(&settings);
}
