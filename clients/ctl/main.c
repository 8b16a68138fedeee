/* lcdmuxctl: the tables of subcommands and options, and the command line. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/common/strf.h"
#include "clients/ctl/ctl.h"
#include "common/macros.h"

#define COMMON_LETTERS "sThV"

static const struct cli_option options[] = {
    { 'i', "id", "NAME", "replace the note of this name; no TEXT removes it" },
    { 'f', "for", "SECONDS", "how long to show it; 0 keeps it (time to read it)" },
    { 'p', "priority", "CLASS", "background, info, foreground or alert" },
    { 't', "title", "TEXT", "a title for the top row" },
    { 'n', "interval", "SECONDS", "the time between runs (2)" },
    { 'c', "cut", NULL, "cut long lines instead of wrapping them" },
    { 'w', "wrap", NULL, "wrap long lines instead of cutting them" },
    { 'l', "linger", "SECONDS", "how long to stay once the input has ended" },
    { 'g', "svg", NULL, "draw the module dot for dot, as SVG" },
    { 'C', "colors", "SCHEME", "for --svg: blue (the default), green or grey" },
    { 'j', "json", NULL, "print JSON" },
    { 'e', "events", NULL, "print events too, as they come" },
    { 'T', "timeout", "SECONDS", "how long to wait for the daemon (5)" },
    CLI_COMMON_OPTIONS,
    { 0 },
};

static const struct command {
    const char *name;
    const char *letters; /* its options, as cli_next_option() takes them */
    const char *operands;
    bool needs_words;
    int (*run)(const struct ctl *ctl);
    const char *summary;
} commands[] = {
    { "say", "ifp", "TEXT...", false, run_say, "show a note; a lone - reads standard input" },
    { "pipe", "tcpl", "", false, run_pipe, "show standard input as a scrolling log" },
    { "watch", "+ntwp", "COMMAND...", true, run_watch, "show a command's output, again and again" },
    { "progress", "pl", "[LABEL...]", false, run_progress,
      "show percentages from standard input as a bar" },
    { "screenshot", "gC", "", false, run_screenshot, "print what is on the panel" },
    { "status", "j", "", false, run_status, "print the panel's health, clients and screens" },
    { "key", "", "KEY...", true, run_key, "press keys, such as Escape, Down or Enter" },
    { "send", "el", "[LINE...]", false, run_send,
      "send protocol lines, one an argument or from input" },
};

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
        if (strcmp(commands[i].name, name) == 0)
            return &commands[i];
    cli_usage_error("unknown command \"%s\"", name);
}

static noreturn void help(const struct command *command)
{
    if (command) {
        printf("Usage: lcdmuxctl %s [OPTION]...%s%s\n%c%s.\n", command->name,
               *command->operands ? " " : "", command->operands, toupper(*command->summary),
               command->summary + 1);
        cli_print_options(options, strf("%s" COMMON_LETTERS, command->letters).text);
        cli_exit(EXIT_SUCCESS);
    }
    puts("Usage: lcdmuxctl [OPTION]... COMMAND [ARGUMENT]...\n"
         "Show text on an lcdmuxd panel; look at and steer the daemon.\n\nCommands:");
    for (const struct command *each = commands; each < commands + ARRAY_SIZE(commands); each++)
        printf("  %-23s %s\n", strf("%s %s", each->name, each->operands).text, each->summary);
    cli_print_options(options, COMMON_LETTERS);
    puts("\n'lcdmuxctl COMMAND --help' lists a command's options; lcdmuxctl(1) has the rest.");
    cli_exit(EXIT_SUCCESS);
}

static void parse_option(struct ctl *ctl, int letter)
{
    switch (letter) {
        /* clang-format off */
    case 's': ctl->server = optarg; break;
    case 'i': ctl->id = optarg; break;
    case 't': ctl->title = optarg; break;
    case 'C': ctl->colors = optarg; break;
    case 'p': ctl->priority = cli_priority(optarg); break;
    case 'f': ctl->for_ms = cli_seconds_as_ms("for", optarg, 0); break;
    case 'l': ctl->linger_ms = cli_seconds_as_ms("linger", optarg, 0); break;
    case 'n': ctl->interval_ms = cli_seconds_as_ms("interval", optarg, 10); break;
    case 'T': lcdmux_set_timeout(ctl->lcd, cli_seconds_as_ms("timeout", optarg, 10)); break;
    case 'c': ctl->cut = true; break;
    case 'w': ctl->wrap = true; break;
    case 'g': ctl->svg = true; break;
    case 'j': ctl->json = true; break;
    case 'e': ctl->events = true; break;
    default: abort();
        /* clang-format on */
    }
}

/* Reads the options after argv[0], which is the program or `command`. Returns the other words. */
static char **parse_options(struct ctl *ctl, const struct command *command, char **argv)
{
    struct strf letters = strf("%s" COMMON_LETTERS, command ? command->letters : "+");
    int argc = 0;
    int letter;

    while (argv[argc])
        argc++;
    optind = 0; /* start afresh */
    while ((letter = cli_next_option(argc, argv, options, letters.text)) != -1) {
        if (letter == 'h')
            help(command);
        parse_option(ctl, letter);
    }
    return argv + optind;
}

int main(int argc, char **argv)
{
    struct ctl ctl = {
        .lcd = check_alloc(lcdmux_new()), .for_ms = -1, .linger_ms = -1, .interval_ms = 2000
    };

    cli_reserve_std_fds();
    char **words = argc ? parse_options(&ctl, NULL, argv) : argv;
    if (!*words)
        cli_usage_error("a command is missing, as in: lcdmuxctl say Hello");
    if (strcmp(*words, "help") == 0)
        help(words[1] ? find_command(words[1]) : NULL);

    const struct command *command = find_command(*words);
    ctl.command = command->name;
    ctl.words = parse_options(&ctl, command, words);
    if (command->needs_words && !*ctl.words)
        cli_usage_error("%s needs %s", command->name, command->operands);
    if (!*command->operands && *ctl.words)
        cli_usage_error("%s takes no argument, but got \"%s\"", command->name, *ctl.words);

    int status = command->run(&ctl);
    lcdmux_free(ctl.lcd);
    cli_exit(status);
}
