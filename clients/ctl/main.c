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
    { 'i', "id", "NAME", "the note to replace or remove, or the screen of the rows" },
    { 'x', "clear", NULL, "remove the screen with all its rows" },
    { 'f', "for", "SECONDS", "how long it lasts; 0 keeps it" },
    { 'p', "priority", "CLASS", "background, info, foreground or alert" },
    { 'k', "color", "COLOR", "of the backlight: a name such as red, or RRGGBB" },
    { 'b', "brightness", "PERCENT", "of the backlight, from 0 to 100" },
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

enum operands {
    OPERANDS_NONE,
    OPERANDS_ANY,
    OPERANDS_SOME,    /* at least one */
    OPERANDS_TEXT,    /* a message, whose words may begin with a dash */
    OPERANDS_COMMAND, /* at least one, and no option of ours follows it */
};

static const struct subcommand {
    const char *name;
    const char *letters; /* of its options */
    const char *operands;
    enum operands kind;
    int (*run)(const struct ctl *ctl);
    const char *summary;
} commands[] = {
    { "say", "ifpk", "TEXT...", OPERANDS_TEXT, run_say,
      "show a note; a lone - reads standard input" },
    { "row", "ifpx", "[NUMBER [TEXT...]]", OPERANDS_TEXT, run_row,
      "set a row that stays, or all from standard input" },
    { "pipe", "tcpl", "", OPERANDS_NONE, run_pipe, "show standard input as a scrolling log" },
    { "watch", "ntwp", "COMMAND...", OPERANDS_COMMAND, run_watch,
      "show a command's output, again and again" },
    { "progress", "pl", "[LABEL...]", OPERANDS_TEXT, run_progress,
      "show percentages from standard input as a bar" },
    { "light", "bkf", "[on|off|auto]", OPERANDS_ANY, run_light, "set or print the backlight" },
    { "screenshot", "gC", "", OPERANDS_NONE, run_screenshot, "print what is on the panel" },
    { "status", "j", "", OPERANDS_NONE, run_status,
      "print the panel's health, clients and screens" },
    { "key", "", "KEY...", OPERANDS_SOME, run_key, "press keys, such as Escape, Down or Enter" },
    { "send", "el", "[LINE...]", OPERANDS_ANY, run_send,
      "send protocol lines, one an argument or from input" },
};

static const struct subcommand *find_command(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
        if (strcmp(commands[i].name, name) == 0)
            return &commands[i];
    cli_usage_error("unknown command \"%s\"", name);
}

static noreturn void help(const struct subcommand *command)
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
    for (const struct subcommand *each = commands; each < commands + ARRAY_SIZE(commands); each++)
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
    case 'k': ctl->color = optarg; break;
    case 'b': ctl->brightness = optarg; break;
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
    case 'x': ctl->clear = true; break;
    default: abort();
        /* clang-format on */
    }
}

/*
 * Whether a word of a message is text although it begins with a dash. "-5°C", "->" and "---" always
 * are. "-la" is once the message has begun; before that it is taken for a mistyped option.
 */
static bool is_text(const char *word, const char *letters, bool has_begun)
{
    if (word[0] != '-' || !word[1])
        return true;
    if (word[1] == '-')
        return word[2] && !isalpha((unsigned char)word[2]);
    if (!isalpha((unsigned char)word[1]))
        return true;

    /* "-h" and "-V" take no value, so "-hot" is no option. */
    bool is_option = strchr("hV", word[1]) ? !word[2] : strchr(letters, word[1]) != NULL;
    return has_begun && !is_option;
}

/* Reads the options after argv[0], which is the program or `command`. Returns the other words. */
static char **parse_options(struct ctl *ctl, const struct subcommand *command, char **argv)
{
    struct strf letters = strf("+%s" COMMON_LETTERS, command ? command->letters : "");
    enum operands kind = command ? command->kind : OPERANDS_COMMAND;
    char **words = argv + 1; /* they are moved to the front as they are found */
    int count = 0;
    int argc = 0;

    while (argv[argc])
        argc++;
    for (optind = 1; optind < argc;) {
        const char *word = argv[optind];
        bool is_operand = word[0] != '-' || !word[1];

        if (kind == OPERANDS_TEXT)
            is_operand = is_text(word, letters.text, count > 0);
        if (is_operand && kind != OPERANDS_COMMAND) {
            words[count++] = argv[optind++];
            continue;
        }

        int letter = cli_next_option(argc, argv, options, letters.text);
        if (letter == -1)
            break;
        if (letter == 'h')
            help(command);
        parse_option(ctl, letter);
    }
    memmove(words + count, argv + optind, (size_t)(argc - optind + 1) * sizeof *words);
    return words;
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

    const struct subcommand *command = find_command(*words);
    ctl.command = command->name;
    ctl.words = parse_options(&ctl, command, words);
    if ((command->kind == OPERANDS_SOME || command->kind == OPERANDS_COMMAND) && !*ctl.words)
        cli_usage_error("%s needs %s", command->name, command->operands);
    if (command->kind == OPERANDS_NONE && *ctl.words)
        cli_usage_error("%s takes no argument, but got \"%s\"", command->name, *ctl.words);

    int status = command->run(&ctl);
    lcdmux_free(ctl.lcd);
    cli_exit(status);
}
