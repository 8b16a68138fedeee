/* The subcommands that send one request and end: say, row, light, key, status and screenshot. */
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/common/encoding.h"
#include "clients/common/strf.h"
#include "clients/ctl/ctl.h"
#include "clients/ctl/svg.h"
#include "common/ansi.h"
#include "common/macros.h"
#include "protocol/address.h"
#include "protocol/token.h"

#define SUCCESS_LINE "success\n"

/* Standard input without escape sequences and final line ends. The caller frees it. */
static char *read_text(void)
{
    char *text = check_alloc(calloc(1, PROTOCOL_LINE_MAX + 2));
    size_t length = fread(text, 1, PROTOCOL_LINE_MAX + 1, stdin);

    if (ferror(stdin))
        err(EXIT_FAILURE, "cannot read standard input");
    if (length > PROTOCOL_LINE_MAX)
        errx(EXIT_FAILURE, "the text must be shorter than %d bytes; try pipe", PROTOCOL_LINE_MAX);
    if (strlen(text) != length)
        errx(EXIT_FAILURE, "standard input is not text: it holds a NUL byte");
    while (length && strchr("\r\n", text[length - 1]))
        text[--length] = '\0';
    return ansi_strip(text);
}

static void add_argument(FILE *line, const char *prefix, const char *value)
{
    if (!value)
        return;

    size_t size = token_quote(NULL, 0, value) + 1;
    char *quoted = check_alloc(malloc(size));

    token_quote(quoted, size, value);
    fprintf(line, "%s%s", prefix, quoted);
    free(quoted);
}

/*
 * Queues `say`, `row` or `light`, with the options that were given. The words after them, and the
 * mode of `light` before them, may be NULL.
 */
static void queue_request(const struct ctl *ctl, const char *mode, const char *row_number,
                          const char *text)
{
    char *command;
    size_t length;
    FILE *line = check_alloc(open_memstream(&command, &length));

    fputs(ctl->command, line);
    add_argument(line, " ", mode);
    add_argument(line, " -id ", ctl->id);
    add_argument(line, " -for ", ctl->for_ms >= 0 ? strf("%.9g", ctl->for_ms / 1000.0).text : NULL);
    add_argument(line, " -priority ", ctl->priority);
    add_argument(line, " -brightness ", ctl->brightness);
    add_argument(line, " -color ", ctl->color);
    if (ctl->clear)
        fputs(" -clear", line);
    if (text)
        fputs(" --", line);
    add_argument(line, " ", row_number);
    add_argument(line, " ", text);
    fclose(line);
    lcdmux_raw_command(ctl->lcd, check_alloc(command));
    free(command);
}

/* The caller frees it. ASCII is the same in every encoding, which saves a round trip. */
static char *convert_for_daemon(const struct ctl *ctl, const char *text)
{
    const char *c = text;

    while (*c && isascii(*c))
        c++;
    if (!*c)
        return check_alloc(strdup(text));

    const struct encoding encoding = encoding_ask(ctl->lcd);
    if (lcdmux_fd(ctl->lcd) < 0)
        exit(ctl_fail(ctl));
    return encoding_convert(&encoding, text);
}

/* Sends `say`, or with a number `row`. Frees `text`, and returns an exit status. */
static int send_text(const struct ctl *ctl, const char *row_number, char *text)
{
    ctl_connect(ctl);

    char *converted = convert_for_daemon(ctl, text);
    queue_request(ctl, NULL, row_number, converted);
    free(converted);
    free(text);
    return ctl_commit(ctl);
}

static bool is_lone_dash(char *const *words)
{
    return words[0] && !words[1] && strcmp(words[0], "-") == 0;
}

int run_say(const struct ctl *ctl)
{
    bool has_no_arguments = !ctl->words[0] && !ctl->id;

    if (!has_no_arguments && !is_lone_dash(ctl->words))
        return send_text(ctl, NULL, ctl_join_words(ctl->words));
    if (has_no_arguments && isatty(STDIN_FILENO))
        cli_usage_error("say needs TEXT, as in: lcdmuxctl say Hello");

    /* A command that printed nothing must not remove all the notes that have no id. */
    char *text = read_text();
    if (*text || ctl->id)
        return send_text(ctl, NULL, text);
    free(text);
    cli_usage_error("there is nothing to say; to remove notes, give --id, or \"\" as the text");
}

/* The next line of standard input, without escape sequences; empty at the end of the input. */
static const char *read_line(char line[PROTOCOL_LINE_MAX])
{
    size_t length = 0;

    for (int byte = getchar(); byte != '\n' && byte != EOF; byte = getchar()) {
        if (!byte)
            errx(EXIT_FAILURE, "standard input is not text: it holds a NUL byte");
        if (length == PROTOCOL_LINE_MAX - 1)
            errx(EXIT_FAILURE, "a row must be shorter than %d bytes", PROTOCOL_LINE_MAX);
        line[length++] = (char)byte;
    }
    if (ferror(stdin))
        err(EXIT_FAILURE, "cannot read standard input");
    line[length] = '\0';
    return ansi_strip(line);
}

/* Sets every row, in one batch. Lines beyond the panel's last row are not read. */
static int send_input_as_rows(const struct ctl *ctl)
{
    ctl_connect(ctl);

    int rows = lcdmux_rows(ctl->lcd);
    char **texts = check_alloc(calloc((size_t)rows, sizeof *texts));
    char line[PROTOCOL_LINE_MAX];

    for (int row0 = 0; row0 < rows; row0++)
        texts[row0] = convert_for_daemon(ctl, read_line(line));

    /* Blank rows go last: a screen whose rows are all blank for a moment would lose its turn. */
    for (int row0 = 0; row0 < rows; row0++)
        if (*texts[row0])
            queue_request(ctl, NULL, strf("%d", row0 + 1).text, texts[row0]);
    for (int row0 = 0; row0 < rows; row0++) {
        if (!*texts[row0])
            queue_request(ctl, NULL, strf("%d", row0 + 1).text, "");
        free(texts[row0]);
    }
    free(texts);
    return ctl_commit(ctl);
}

int run_row(const struct ctl *ctl)
{
    const char *number = ctl->words[0];

    if (ctl->clear) {
        if (number)
            cli_usage_error("--clear removes all rows, so it takes no \"%s\"", number);
        ctl_connect(ctl);
        queue_request(ctl, NULL, NULL, NULL);
        return ctl_commit(ctl);
    }
    if (!number && isatty(STDIN_FILENO))
        cli_usage_error("row needs a NUMBER or input, as in: lcdmuxctl row 1 Hello");
    if (!number || is_lone_dash(ctl->words))
        return send_input_as_rows(ctl);

    char *const *words = ctl->words + 1;
    return send_text(ctl, number, is_lone_dash(words) ? read_text() : ctl_join_words(words));
}

static bool is_on_unix_socket(const struct ctl *ctl)
{
    int family = AF_UNSPEC;
    socklen_t size = sizeof family;

    getsockopt(lcdmux_fd(ctl->lcd), SOL_SOCKET, SO_DOMAIN, &family, &size);
    return family == AF_UNIX;
}

/* Why this connection is over TCP, as far as can be seen from here, and what to do about it. */
static const char *unix_socket_advice(void)
{
    if (access(ADDRESS_DEFAULT_SOCKET, W_OK) == 0)
        return "Use --server unix:" ADDRESS_DEFAULT_SOCKET ", if that is the same daemon.\n";
    if (errno == EACCES)
        return "You may not open " ADDRESS_DEFAULT_SOCKET ". Use sudo, or join its group\n"
               "(sudo usermod -aG lcdmux $USER) and log in again.\n";
    return "./quickstart prints the path of its socket. For a daemon that you start yourself:\n"
           "    lcdmuxd -o 'server.listen=localhost unix:lcdmuxd.sock'\n"
           "    lcdmuxctl --server unix:lcdmuxd.sock key Escape\n";
}

int run_key(const struct ctl *ctl)
{
    int status = EXIT_SUCCESS;

    ctl_connect(ctl);
    for (char **key = ctl->words; *key && status == EXIT_SUCCESS; key++) {
        lcdmux_command(ctl->lcd, "key_press %s", *key);
        status = ctl_commit(ctl);
    }
    if (status == EXIT_FAILURE && !is_on_unix_socket(ctl))
        fputs(unix_socket_advice(), stderr);
    return status;
}

/* Commits. Returns the lines of the answer without the closing `success`; the caller frees them. */
static char *commit_report(const struct ctl *ctl)
{
    if (lcdmux_commit(ctl->lcd) < 0)
        exit(ctl_fail(ctl));

    const char *lines = lcdmux_replies(ctl->lcd);
    size_t length = strlen(lines);
    return check_alloc(strndup(lines, length - MIN(length, strlen(SUCCESS_LINE))));
}

static int print_report(const struct ctl *ctl)
{
    char *lines = commit_report(ctl);

    ctl_print(lines);
    free(lines);
    return EXIT_SUCCESS;
}

int run_light(const struct ctl *ctl)
{
    if (ctl->words[0] && ctl->words[1])
        cli_usage_error("light takes one of on, off and auto, but also got \"%s\"", ctl->words[1]);
    ctl_connect(ctl);
    queue_request(ctl, ctl->words[0], NULL, NULL);
    return print_report(ctl);
}

int run_status(const struct ctl *ctl)
{
    ctl_connect(ctl);
    lcdmux_raw_command(ctl->lcd, ctl->json ? "status -json" : "status");
    return print_report(ctl);
}

int run_screenshot(const struct ctl *ctl)
{
    const struct svg_scheme *scheme = svg_scheme(ctl->colors);
    if (!scheme)
        cli_usage_error("--colors takes blue, green or grey, not \"%s\"", ctl->colors);

    ctl_connect(ctl);
    lcdmux_command(ctl->lcd, "screenshot");
    if (!ctl->svg && !ctl->colors)
        return print_report(ctl);

    /* In one batch, so that the words and the dots are of the same picture. */
    lcdmux_command(ctl->lcd, "screenshot -dots");
    char *lines = commit_report(ctl);
    bool understood = svg_write(stdout, lines, scheme);
    free(lines);
    if (!understood)
        warnx("the daemon's screenshot is not in a form that this program knows");
    return understood ? EXIT_SUCCESS : EXIT_FAILURE;
}
