#include "daemon/commands/interpreter.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "daemon/commands/commands.h"

/* A screenshot waits for a switch of screens and a whole frame, but not for an animation to end. */
#define LONGEST_SCREENSHOT_WAIT_US MILLISECONDS(400)

struct interpreter {
    struct call caller;
    struct protocol_state state;
    struct line_reader reader;
    bool has_sent_a_line;
};

struct interpreter *interpreter_new(struct core *core, const struct client_transport *transport)
{
    struct interpreter *interpreter = calloc(1, sizeof *interpreter);

    if (!interpreter)
        return NULL;
    interpreter->caller = (struct call){
        .core = core,
        .client = model_add_client(&core->model, transport),
        .state = &interpreter->state,
    };
    if (!interpreter->caller.client) {
        free(interpreter);
        return NULL;
    }
    interpreter->reader.max_length = PROTOCOL_LINE_MAX;
    return interpreter;
}

void interpreter_free(struct interpreter *interpreter)
{
    if (!interpreter)
        return;
    core_remove_client(interpreter->caller.core, interpreter->caller.client);
    line_reset(&interpreter->reader);
    free(interpreter);
}

bool interpreter_is_outdated(const struct interpreter *interpreter)
{
    return interpreter->state.closes_on_change &&
           interpreter->state.panel_changes != interpreter->caller.core->model.panel_changes;
}

/*
 * Any web page can make a browser send a request here with commands in its body. No command is in
 * capitals, so the start of the first line identifies such a request, even if the line is too long.
 */
static bool is_from_browser(const char *line)
{
    static const char tls_handshake[] = "\x16\x03";
    size_t method = strspn(line, "ABCDEFGHIJKLMNOPQRSTUVWXYZ-");

    if (strncmp(line, tls_handshake, strlen(tls_handshake)) == 0)
        return true;
    return method && line[method] == ' ' && (line[method + 1] == '/' || strstr(line, " HTTP/"));
}

static enum interpreter_state finish_screenshot(struct interpreter *interpreter)
{
    const struct call *caller = &interpreter->caller;
    struct core *core = caller->core;
    struct glass glass;

    if (core_is_behind(core) &&
        core->model.now_us < caller->client->last_command_at_us + LONGEST_SCREENSHOT_WAIT_US)
        return INTERPRETER_WAITING;
    core->panel.glass(core->panel.context, &glass);
    interpreter->state.pending_screenshot(caller->client, &glass);
    interpreter->state.pending_screenshot = NULL;
    call_succeed(caller);
    return INTERPRETER_READY;
}

static void run_line(struct interpreter *interpreter, enum line_result result, char *line)
{
    const struct call *caller = &interpreter->caller;

    caller->client->last_command_at_us = caller->core->model.now_us;
    caller->core->commands++;
    if (!interpreter->has_sent_a_line && (result == LINE_NO_MEMORY || is_from_browser(line)))
        interpreter->state.closed = true;
    else if (result == LINE_READY)
        commands_run(caller, line);
    else if (result == LINE_TOO_LONG)
        call_fail(caller, "the line is over the limit of %d bytes", PROTOCOL_LINE_MAX);
    else
        call_fail_memory(caller);
    interpreter->has_sent_a_line = true;
}

enum interpreter_state interpreter_step(struct interpreter *interpreter, struct line_input *input)
{
    char *line;

    if (interpreter->state.pending_screenshot)
        return finish_screenshot(interpreter);

    enum line_result result = line_next(&interpreter->reader, input, &line);
    if (result == LINE_NONE)
        return INTERPRETER_NEEDS_INPUT;
    if (result != LINE_READY || *line)
        run_line(interpreter, result, line);
    if (interpreter->state.closed)
        return INTERPRETER_CLOSED;

    /* A screenshot always waits once, so that the core_update() after this input comes first. */
    return interpreter->state.pending_screenshot ? INTERPRETER_WAITING : INTERPRETER_READY;
}

enum interpreter_state interpreter_end_input(struct interpreter *interpreter)
{
    arbiter_send_final_ignore(&interpreter->caller.core->model.arbiter, interpreter->caller.client);
    return INTERPRETER_CLOSED;
}
