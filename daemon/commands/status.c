#include "daemon/commands/status.h"

#include <event2/buffer.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"

static bool send_report(const struct call *call, struct evbuffer *report)
{
    if (call->count) {
        status_json(call->core, report);
        evbuffer_add(report, "\n", 1);
    } else {
        status_text(call->core, report);
    }

    size_t length = evbuffer_get_length(report);
    const char *lines = (const char *)evbuffer_pullup(report, -1);
    if (!lines || lines[length - 1] != '\n')
        return false;
    client_send(call->client, lines, length);
    return true;
}

static void cmd_status(const struct call *call)
{
    if (!call_check_flag(call, "-json"))
        return;

    struct evbuffer *report = evbuffer_new();
    if (report && send_report(call, report))
        call_succeed(call);
    else
        call_fail_memory(call);
    if (report)
        evbuffer_free(report);
}

static const struct command commands[] = {
    {
        .name = "status",
        .usage = "[-json]",
        .summary = "Report version, panel health, counters, clients, screens and notes.",
        .max_args = 1,
        .before_hello = true,
        .run = cmd_status,
    },
};

const struct command_set status_commands = { commands, ARRAY_SIZE(commands) };
