#include "daemon/commands/commands.h"

#include <string.h>

#include "common/macros.h"

static void cmd_help(const struct call *call);

static const struct command help = {
    .name = "help",
    .usage = "[COMMAND]",
    .summary = "List the commands, or explain one.",
    .max_args = 1,
    .before_hello = true,
    .run = cmd_help,
};

static const struct command_set help_commands = { &help, 1 };

/* In the order of `help`. */
static const struct command_set *const sets[] = {
    &say_commands,    &kept_commands,       &light_commands,   &help_commands,
    &status_commands, &screenshot_commands, &general_commands, &screen_commands,
    &widget_commands, &key_commands,        &menu_commands,
};

/* NULL, after sending an error, if no command has this name. */
static const struct command *find(const struct call *call, const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(sets); i++) {
        for (size_t j = 0; j < sets[i]->count; j++) {
            const struct command *command = &sets[i]->commands[j];

            if (command->name[0] == name[0] && strcmp(command->name, name) == 0)
                return command;
        }
    }
    call_fail(call, "unknown command " QUOTED "; help lists them", name);
    return NULL;
}

static void send_usage(const struct call *call, const struct command *command)
{
    client_sendf(call->client, "%s%s%s", command->name, *command->usage ? " " : "", command->usage);
}

static void explain(const struct call *call, const struct command *command)
{
    const char *line = command->summary;

    send_usage(call, command);
    while (*line) {
        int length = (int)strcspn(line, "\n");

        client_sendf(call->client, "  %.*s", length, line);
        line += line[length] ? length + 1 : length;
    }
    client_sendf(call->client, "  %s hello first.", command->before_hello ? "Needs no" : "Needs");
}

static void cmd_help(const struct call *call)
{
    if (call->count) {
        const struct command *command = find(call, call->args[0]);

        if (!command)
            return;
        explain(call, command);
    } else {
        for (size_t i = 0; i < ARRAY_SIZE(sets); i++)
            for (size_t j = 0; j < sets[i]->count; j++)
                send_usage(call, &sets[i]->commands[j]);
    }
    call_succeed(call);
}

/* Splits the rest of the line into `args`. False after an error. */
static bool split(struct call *call, const char *args[MAX_ARGS])
{
    call->args = args;
    for (;;) {
        const char *token;
        int found = token_next(&call->rest, &token);

        if (found == 0)
            return true;
        if (found < 0)
            return call_fail(call, "%s", token);
        if (call->count == MAX_ARGS)
            return call_fail(call, "more than %d words; put text in quotes", PROTOCOL_TOKENS_MAX);
        args[call->count++] = token;
    }
}

void commands_run(const struct call *caller, char *line)
{
    struct call call = *caller;
    const char *name;
    const char *args[MAX_ARGS];
    int found = token_next(&line, &name);

    if (found <= 0) {
        call_fail(&call, "%s", found == 0 ? "a line of blanks; expected a command" : name);
        return;
    }
    call.rest = line;
    call.command = find(&call, name);
    if (!call.command || (!call.command->unsplit && !split(&call, args)))
        return;

    if (!call.command->before_hello && !call.state->greeted)
        call_fail(&call, "%s needs hello first", call.command->name);
    else if (call.count < call.command->min_args || call.count > call.command->max_args)
        call_fail_usage(&call);
    else
        call.command->run(&call);
}
