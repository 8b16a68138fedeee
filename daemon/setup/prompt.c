#include "daemon/setup/prompt.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/clock.h"
#include "daemon/config/quoting.h"
#include "daemon/config/value.h"
#include "daemon/system/log.h"

int prompt_init(struct prompt *prompt, bool assume_defaults)
{
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    *prompt = (struct prompt){ assume_defaults, .signal_fd = signalfd(-1, &signals, SFD_CLOEXEC) };
    return prompt->signal_fd < 0 ? -1 : 0;
}

void prompt_release(struct prompt *prompt)
{
    close(prompt->signal_fd);
}

bool prompt_cancelled(struct prompt *prompt)
{
    struct pollfd signals = { .fd = prompt->signal_fd, .events = POLLIN };

    if (poll(&signals, 1, 0) > 0)
        prompt->cancelled = true;
    return prompt->cancelled;
}

/* A byte at a time, since poll() cannot see what stdio has read ahead. */
static bool read_line(struct prompt *prompt, char line[PROMPT_ANSWER_SIZE])
{
    struct pollfd fds[] = { { STDIN_FILENO, .events = POLLIN },
                            { prompt->signal_fd, .events = POLLIN } };
    size_t length = 0;
    char byte;

    fflush(stdout);
    while (poll_until(fds, ARRAY_SIZE(fds), NEVER) > 0 && !fds[1].revents &&
           read(STDIN_FILENO, &byte, 1) == 1) {
        if (byte == '\n') {
            line[length] = '\0';
            return true;
        }
        if (length + 1 < PROMPT_ANSWER_SIZE && byte != '\r')
            line[length++] = byte;
    }
    prompt->cancelled = true;
    putchar('\n');
    return false;
}

static bool ask(struct prompt *prompt, const char *question, const char *hint, const char *fallback,
                char answer[PROMPT_ANSWER_SIZE])
{
    char line[PROMPT_ANSWER_SIZE] = "";

    if (prompt_cancelled(prompt))
        return false;
    printf("%s [%s] ", question, hint);
    if (!prompt->assume_defaults && !read_line(prompt, line))
        return false;

    const char *typed = quoting_trim(line);

    snprintf(answer, PROMPT_ANSWER_SIZE, "%s", *typed ? typed : fallback);
    if (prompt->assume_defaults || !isatty(STDIN_FILENO)) /* nothing has echoed it */
        prompt_print("%s", answer);
    return true;
}

bool prompt_text(struct prompt *prompt, const char *question, const char *fallback,
                 char answer[PROMPT_ANSWER_SIZE])
{
    return ask(prompt, question, fallback, fallback, answer);
}

bool prompt_yes_or_no(struct prompt *prompt, const char *question, bool fallback)
{
    char answer[PROMPT_ANSWER_SIZE];
    bool yes;

    while (ask(prompt, question, fallback ? "Y/n" : "y/N", fallback ? "yes" : "no", answer)) {
        if (value_read_bool(answer, &yes))
            return yes;
        puts("Type y or n.");
    }
    return false;
}

bool prompt_confirm(struct prompt *prompt, const char *question)
{
    return prompt_yes_or_no(prompt, question, true);
}

int prompt_choose(struct prompt *prompt, const char *question, int count, int fallback_index)
{
    char fallback[16] = "";
    char answer[PROMPT_ANSWER_SIZE];
    int number;

    if (fallback_index >= 0 || prompt->assume_defaults)
        snprintf(fallback, sizeof fallback, "%d", MAX(fallback_index, 0) + 1);
    while (ask(prompt, question, *fallback ? fallback : "no default", fallback, answer)) {
        if (value_read_int(answer, &number) && number >= 1 && number <= count)
            return number - 1;
        printf("Type a number from 1 to %d.\n", count);
    }
    return -1;
}

void prompt_print(const char *format, ...)
{
    char line[ESCAPED_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    log_vformat(line, format, arguments);
    va_end(arguments);
    puts(line);
}
