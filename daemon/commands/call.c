#include "daemon/commands/call.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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
    return !call->count || strcmp(call->args[0], flag) == 0 ||
           call_fail(call, "unknown option " QUOTED "; expected %s or none", call->args[0], flag);
}
