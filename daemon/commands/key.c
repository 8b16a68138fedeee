/* The commands that reserve, release and press keys. */
#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/core/core.h"
#include "daemon/model/keys.h"

static void reserve(const struct call *call, const char *key, enum key_claim claim)
{
    if (keys_reserve(call->client, key, claim) == 0)
        return;
    if (errno == EBUSY)
        call_fail(call,
                  "key " QUOTED " is taken; a key can be reserved twice only if both are -shared",
                  key);
    else
        call_fail_memory(call);
}

static void cmd_client_add_key(const struct call *call)
{
    const char *option = call->args[0];
    bool has_option = *option == '-';
    enum key_claim claim = KEY_SHARED;

    if (strcmp(option, "-exclusively") == 0)
        claim = KEY_EXCLUSIVE;
    else if (strcmp(option, "-unclaimed") == 0)
        claim = KEY_UNCLAIMED;
    else if (has_option && strcmp(option, "-shared") != 0)
        call_fail(call, "unknown option " QUOTED "; expected -shared or -exclusively", option);
    for (int i = has_option ? 1 : 0; i < call->count; i++)
        reserve(call, call->args[i], claim);
    call_succeed(call);
}

static void cmd_client_del_key(const struct call *call)
{
    for (int i = 0; i < call->count; i++)
        keys_release(call->client, call->args[i]);
    call_succeed(call);
}

static void cmd_key_add(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);

    if (!screen)
        return;
    if (keys_add_to_screen(screen, call->args + 1, call->count - 1) < 0)
        call_fail_memory(call);
    else
        call_succeed(call);
}

static void cmd_key_del(const struct call *call)
{
    struct screen *screen = call_screen(call, call->args[0]);

    for (int i = 1; screen && i < call->count; i++) {
        if (keys_remove_from_screen(screen, call->args[i]))
            call_succeed(call);
        else
            call_fail(call, "unknown key " QUOTED "; expected one given to key_add", call->args[i]);
    }
}

/* Menus run commands and reboot machines, so only local users may press keys. */
static void cmd_key_press(const struct call *call)
{
    if (!call->client->transport.local) {
        call_fail(call, "key_press is only allowed on a Unix socket; add unix:PATH to [server] "
                        "listen, and connect there");
        return;
    }
    core_press_key(call->core, call->args[0]);
    call_succeed(call);
}

static const struct command commands[] = {
    {
        .name = "client_add_key",
        .usage = "[-shared|-unclaimed|-exclusively] KEY...",
        .summary = "Ask for keys: shared, while a screen of yours is shown; exclusively, always;\n"
                   "unclaimed, also whenever nobody else takes them.",
        .min_args = 1,
        .max_args = MAX_ARGS,
        .run = cmd_client_add_key,
    },
    {
        .name = "client_del_key",
        .usage = "KEY...",
        .summary = "Give keys back.",
        .min_args = 1,
        .max_args = MAX_ARGS,
        .run = cmd_client_del_key,
    },
    {
        .name = "key_add",
        .usage = "SCREEN KEY...",
        .summary = "Take these keys, ahead of everybody, while this screen is shown.",
        .min_args = 2,
        .max_args = MAX_ARGS,
        .run = cmd_key_add,
    },
    {
        .name = "key_del",
        .usage = "SCREEN KEY...",
        .summary = "Give back a screen's keys, with a reply for each.",
        .min_args = 2,
        .max_args = MAX_ARGS,
        .run = cmd_key_del,
    },
    {
        .name = "key_press",
        .usage = "KEY",
        .summary = "Press a key as if on the panel. Only on a Unix socket.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_key_press,
    },
};

const struct command_set key_commands = { commands, ARRAY_SIZE(commands) };
