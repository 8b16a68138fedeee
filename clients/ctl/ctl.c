#include "clients/ctl/ctl.h"

#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/common/cli.h"

void ctl_connect(const struct ctl *ctl)
{
    if (lcdmux_connect(ctl->lcd, ctl->server, CTL_CLIENT_NAME) == 0)
        return;
    if (errno == EINVAL)
        cli_usage_error("%s", lcdmux_error(ctl->lcd));
    warnx("%s", lcdmux_error(ctl->lcd));
    fputs("Start lcdmuxd, or say where it listens with --server or $LCDMUX_SERVER.\n", stderr);
    exit(EXIT_UNREACHABLE);
}

int ctl_fail(const struct ctl *ctl)
{
    warnx("%s", lcdmux_error(ctl->lcd));
    return lcdmux_fd(ctl->lcd) < 0 ? EXIT_UNREACHABLE : EXIT_FAILURE;
}

int ctl_commit(const struct ctl *ctl)
{
    return lcdmux_commit(ctl->lcd) < 0 ? ctl_fail(ctl) : EXIT_SUCCESS;
}

char *ctl_join_words(char *const *words)
{
    size_t size = 1;

    for (char *const *word = words; *word; word++)
        size += strlen(*word) + 1;

    char *text = check_alloc(calloc(1, size));
    char *end = text;
    for (char *const *word = words; *word; word++) {
        if (word != words)
            *end++ = ' ';
        end = stpcpy(end, *word);
    }
    return text;
}

void ctl_print(const char *lines)
{
    for (; *lines; lines++) {
        bool control = (unsigned char)*lines < ' ' || *lines == '\x7f';
        putchar(control && *lines != '\n' ? '?' : *lines);
    }
}

size_t input_read_bytes(int fd, char *bytes, size_t size)
{
    ssize_t length = read(fd, bytes, size);

    if (length < 0)
        err(EXIT_FAILURE, "cannot read the input");
    return (size_t)length;
}
