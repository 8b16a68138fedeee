#include "daemon/commands/call.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/color.h"
#include "common/macros.h"

void call_succeed(const struct call *call)
{
    static const char line[] = "success\n";

    client_send(call->client, line, sizeof line - 1);
}

bool call_fail(const struct call *call, const char *format, ...)
{
    char cause[320];
    va_list args;

    va_start(args, format);
    vsnprintf(cause, sizeof cause, format, args);
    va_end(args);

    /* Several client libraries decode replies as strict ASCII. */
    for (char *at = cause; *at; at++)
        if ((unsigned char)*at < ' ' || (unsigned char)*at > '~')
            *at = '?';
    client_sendf(call->client, "huh? %s", cause);
    return false;
}

bool call_fail_usage(const struct call *call)
{
    const struct command *command = call->command;

    return call_fail(call, "wrong number of arguments; expected %s%s%s", command->name,
                     *command->usage ? " " : "", command->usage);
}

bool call_fail_memory(const struct call *call)
{
    if (errno == EDQUOT)
        return call_fail(call, "over the limit of %d MiB for one client; delete something first",
                         BUDGET_CLIENT_MIB);
    if (errno == ENOSPC)
        return call_fail(call, "over the limit of %d MiB for all clients together",
                         BUDGET_TOTAL_MIB);
    return call_fail(call, "the server is out of memory");
}

struct screen *call_screen(const struct call *call, const char *id)
{
    struct screen *screen = screen_find(call->client, id);

    if (!screen)
        call_fail(call, "unknown screen " QUOTED "; expected an id given to screen_add", id);
    return screen;
}

bool call_check_flag(const struct call *call, const char *flag)
{
    if (call->count && strcmp(call->args[0], flag) != 0)
        return call_fail(call, "unknown option " QUOTED "; expected %s or none", call->args[0],
                         flag);
    return true;
}

bool call_priority(const struct call *call, const char *word, enum priority *priority)
{
    if (!priority_parse(word, priority))
        return call_fail(call, "bad priority " QUOTED "; expected " PRIORITY_CHOICES, word);
    return true;
}

bool call_duration(const struct call *call, const char *word, uint64_t *duration_us)
{
    enum { LONGEST_S = 1000000000 };
    char *end;
    double seconds = strtod(word, &end);

    if (end == word || *end || !(seconds >= 0 && seconds <= LONGEST_S))
        return call_fail(call, "bad time " QUOTED "; expected seconds, or 0 to keep it", word);
    *duration_us = seconds > 0 ? MAX((uint64_t)(seconds * (double)SECONDS(1)), 1) : NEVER;
    return true;
}

bool call_color(const struct call *call, const char *word, int *color)
{
    if (!color_parse(word, color))
        return call_fail(call, "bad color " QUOTED "; expected " COLOR_EXPECTED, word);
    return true;
}
