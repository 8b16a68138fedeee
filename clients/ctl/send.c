/* lcdmuxctl send: protocol lines as they are, one at a time, until the daemon refuses one. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/ctl/ctl.h"
#include "common/clock.h"
#include "common/macros.h"
#include "protocol/line.h"
#include "protocol/token.h"

/* Not an exit status: there is more to do. */
enum { CONTINUE = -1 };

/* Takes the events that have come, and prints them if asked to. False if the connection failed. */
static bool take_events(const struct ctl *ctl)
{
    for (;;) {
        const struct lcdmux_event *event;
        int found = lcdmux_next_event(ctl->lcd, &event, 0);

        if (found <= 0)
            return found == 0;
        if (ctl->events) {
            ctl_print(event->line);
            putchar('\n');
        }
    }
}

/* Waits until `input` (unless -1) is readable or the deadline has come. */
static int wait_printing_events(const struct ctl *ctl, int input, uint64_t deadline_ms)
{
    struct pollfd fds[] = {
        { .fd = input, .events = POLLIN },
        { .fd = lcdmux_fd(ctl->lcd), .events = POLLIN },
    };

    do {
        if (!take_events(ctl))
            return ctl_fail(ctl);
        fflush(stdout);
    } while (poll_until(fds, ARRAY_SIZE(fds), deadline_ms) > 0 && !fds[0].revents);
    return CONTINUE;
}

/* The daemon answers `bye` by hanging up, which would look like a failure. */
static bool is_bye(const char *line)
{
    char *copy = check_alloc(strdup(line));
    char *cursor = copy;
    const char *token;
    bool found = token_next(&cursor, &token) > 0 && strcmp(token, "bye") == 0;

    free(copy);
    return found;
}

static int send_line(const struct ctl *ctl, const char *line)
{
    if (is_bye(line))
        return EXIT_SUCCESS;
    lcdmux_raw_command(ctl->lcd, line);
    if (lcdmux_commit(ctl->lcd) < 0) {
        fflush(stdout);
        int status = ctl_fail(ctl);
        warnx("the line was: %.*s", (int)MIN(strcspn(line, "\r\n\033"), 200), line);
        return status;
    }
    ctl_print(lcdmux_replies(ctl->lcd));
    return CONTINUE;
}

static int send_words(const struct ctl *ctl)
{
    int status = CONTINUE;

    for (char **word = ctl->words; *word && status == CONTINUE; word++)
        status = send_line(ctl, *word);
    return status;
}

static int send_input(const struct ctl *ctl)
{
    struct line_reader reader = { .max_length = PROTOCOL_LINE_MAX };
    struct line_input unread = { 0 };
    char bytes[4096];
    bool ended = false;
    int status = CONTINUE;

    while (status == CONTINUE) {
        char *line;
        enum line_result result = line_next(&reader, &unread, &line);

        if (result == LINE_READY) {
            status = *line ? send_line(ctl, line) : CONTINUE;
        } else if (result == LINE_TOO_LONG) {
            errx(EXIT_FAILURE, "a line is longer than %d bytes", PROTOCOL_LINE_MAX);
        } else if (result == LINE_NO_MEMORY) {
            errx(EXIT_FAILURE, "out of memory");
        } else if (ended) {
            break;
        } else {
            status = wait_printing_events(ctl, STDIN_FILENO, NEVER);
            if (status != CONTINUE)
                break;
            unread =
                (struct line_input){ bytes, input_read_bytes(STDIN_FILENO, bytes, sizeof bytes) };
            ended = !unread.length;
            if (ended)
                bytes[unread.length++] = '\n'; /* the last line may lack its own */
        }
    }
    line_reset(&reader);
    return status;
}

int run_send(const struct ctl *ctl)
{
    ctl_connect(ctl);

    int status = *ctl->words ? send_words(ctl) : send_input(ctl);
    if (status == CONTINUE)
        status = wait_printing_events(ctl, -1, deadline_after_ms(MAX(ctl->linger_ms, 0)));
    return status == CONTINUE ? EXIT_SUCCESS : status;
}
