/* The commands for the connection and the client as a whole. */
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "protocol/number.h"

static void cmd_hello(const struct call *call)
{
    const struct panel_settings *panel = &call->core->model.config->panel;

    if (call->count)
        call_fail_usage(call);
    call->state->greeted = true;
    call->state->panel_changes = call->core->model.panel_changes;

    /* Clients match this letter for letter, and refuse any other name, version or protocol. */
    client_sendf(call->client,
                 "connect LCDproc 0.5.9 protocol 0.3 lcd wid %d hgt %d cellwid %d cellhgt %d",
                 panel->columns, panel->rows, CELL_WIDTH, CELL_HEIGHT);
}

static void cmd_bye(const struct call *call)
{
    arbiter_send_final_ignore(&call->core->model.arbiter, call->client);
    call->state->closed = true;
}

/* The change may have come between the greeting and this command. */
static void cmd_close_on_change(const struct call *call)
{
    call->state->closes_on_change = true;
    call->state->closed = call->state->panel_changes != call->core->model.panel_changes;
    call_succeed(call);
}

static void cmd_noop(const struct call *call)
{
    client_sendf(call->client, "noop complete");
}

static void set_client_name(const struct call *call, const char *name)
{
    if (budget_set_string(&call->client->budget, &call->client->name, name) < 0)
        call_fail_memory(call);
    else
        call_succeed(call);
}

static void set_client_encoding(const struct call *call, const char *encoding)
{
    if (strcmp(encoding, "raw") != 0) {
        call_fail(call, "bad encoding " QUOTED "; expected raw", encoding);
        return;
    }
    call->client->sends_rom_codes = true;
    call_succeed(call);
}

static void cmd_client_set(const struct call *call)
{
    const char *option = without_dash(call->args[0]);

    if (strcmp(option, "name") == 0) {
        set_client_name(call, call->args[1]);
    } else if (strcmp(option, "encoding") == 0) {
        set_client_encoding(call, call->args[1]);
    } else {
        /* LCDd reads the value as a second option, and refuses that too. */
        for (int i = 0; i < call->count; i++)
            call_fail(call, "unknown option " QUOTED "; expected -name or -encoding",
                      call->args[i]);
    }
}

static void cmd_backlight(const struct call *call)
{
    /* As in LCDd, a client cannot return to `open`. That word, like any unknown one, is ignored. */
    if (strcmp(call->args[0], "open") != 0)
        backlight_request_parse(call->args[0], &call->client->backlight);
    call->client->changed = true;
    call_succeed(call);
}

/* No wiring here has spare outputs, but clients give up if the command fails. */
static void cmd_output(const struct call *call)
{
    const char *word = call->args[0];
    int bits;

    if (strcmp(word, "on") == 0 || strcmp(word, "off") == 0 || number_parse_c(word, &bits))
        call_succeed(call);
    else
        call_fail(call, "bad output " QUOTED "; expected on, off or a number", word);
}

/* Kodi guesses the display type from makers' names in this reply, so it is empty, as from LCDd. */
static void cmd_info(const struct call *call)
{
    if (call->count)
        call_fail_usage(call);
    client_send(call->client, "\n", 1);
}

static void cmd_sleep(const struct call *call)
{
    enum { LONGEST_S = 60 };
    int seconds;

    if (!number_parse_c(call->args[0], &seconds)) {
        call_fail(call, "bad time " QUOTED "; expected a number of seconds", call->args[0]);
        return;
    }
    client_sendf(call->client, "sleeping %d seconds", CLAMP(seconds, 1, LONGEST_S));
    call_fail(call, "the server does not sleep; wait in the client");
}

static void cmd_test_func(const struct call *call)
{
    for (int i = 0; i <= call->count; i++)
        client_sendf(call->client, "test_func_func:  %d -> %s", i,
                     i ? call->args[i - 1] : call->command->name);
}

static const struct command commands[] = {
    {
        .name = "hello",
        .usage = "",
        .summary = "Begin. The reply gives the panel's size.",
        .max_args = MAX_ARGS,
        .before_hello = true,
        .run = cmd_hello,
    },
    {
        .name = "bye",
        .usage = "",
        .summary = "Close the connection, which deletes this client's screens.",
        .max_args = MAX_ARGS,
        .before_hello = true,
        .run = cmd_bye,
    },
    {
        .name = "close_on_change",
        .usage = "",
        .summary = "Close this connection when a reload changes the size, encoding or timing.",
        .run = cmd_close_on_change,
    },
    {
        .name = "client_set",
        .usage = "-name NAME | -encoding raw",
        .summary = "Name this client, for its menu and for status; or have the bytes of its\n"
                   "widgets' texts and glyphs' names taken as ROM codes.",
        .min_args = 2,
        .max_args = 2,
        .run = cmd_client_set,
    },
    {
        .name = "backlight",
        .usage = "on|off|toggle|blink|flash",
        .summary = "Set the backlight for all of this client's screens.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_backlight,
    },
    {
        .name = "noop",
        .usage = "",
        .summary = "Do nothing, and answer \"noop complete\".",
        .max_args = MAX_ARGS,
        .run = cmd_noop,
    },
    {
        .name = "output",
        .usage = "on|off|BITS",
        .summary = "Accepted for LCDproc's clients; it has no effect.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_output,
    },
    {
        .name = "info",
        .usage = "",
        .summary = "Answer an empty line, as LCDd does for this kind of panel. See status.",
        .max_args = MAX_ARGS,
        .run = cmd_info,
    },
    {
        .name = "sleep",
        .usage = "SECONDS",
        .summary = "Answered as LCDd does; it never sleeps.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_sleep,
    },
    {
        .name = "test_func",
        .usage = "[WORD]...",
        .summary = "Echo the line word by word, to check quoting.",
        .max_args = MAX_ARGS,
        .before_hello = true,
        .run = cmd_test_func,
    },
};

const struct command_set general_commands = { commands, ARRAY_SIZE(commands) };
