#include "daemon/commands/session.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "daemon/commands/commands.h"

/* A screenshot waits for a switch of screens and a whole frame, but not for an animation to end. */
#define LONGEST_SCREENSHOT_WAIT_US MILLISECONDS(400)

struct session {
    struct call caller;
    struct protocol_state state;
    struct line_reader reader;
    bool has_sent_a_line;
};

struct session *session_new(struct core *core, const struct client_transport *transport)
{
    struct session *session = calloc(1, sizeof *session);

    if (!session)
        return NULL;
    session->caller = (struct call){
        .core = core,
        .client = model_add_client(&core->model, transport),
        .state = &session->state,
    };
    if (!session->caller.client) {
        free(session);
        return NULL;
    }
    session->reader.max_length = PROTOCOL_LINE_MAX;
    return session;
}

void session_free(struct session *session)
{
    if (!session)
        return;
    core_remove_client(session->caller.core, session->caller.client);
    line_reset(&session->reader);
    free(session);
}

bool session_is_outdated(const struct session *session)
{
    return session->state.closes_on_change &&
           session->state.panel_changes != session->caller.core->model.panel_changes;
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

static enum session_state finish_screenshot(struct session *session)
{
    const struct call *caller = &session->caller;
    struct core *core = caller->core;
    struct glass glass;

    if (core_is_behind(core) &&
        core->model.now_us < caller->client->last_command_at_us + LONGEST_SCREENSHOT_WAIT_US)
        return SESSION_WAITING;
    core->panel.glass(core->panel.context, &glass);
    session->state.pending_screenshot(caller->client, &glass);
    session->state.pending_screenshot = NULL;
    call_succeed(caller);
    return SESSION_READY;
}

static void run_line(struct session *session, enum line_result result, char *line)
{
    const struct call *caller = &session->caller;

    caller->client->last_command_at_us = caller->core->model.now_us;
    caller->core->commands++;
    if (!session->has_sent_a_line && (result == LINE_NO_MEMORY || is_from_browser(line)))
        session->state.closed = true;
    else if (result == LINE_READY)
        commands_run(caller, line);
    else if (result == LINE_TOO_LONG)
        call_fail(caller, "the line is over the limit of %d bytes", PROTOCOL_LINE_MAX);
    else
        call_fail_memory(caller);
    session->has_sent_a_line = true;
}

enum session_state session_step(struct session *session, struct line_input *input)
{
    char *line;

    if (session->state.pending_screenshot)
        return finish_screenshot(session);

    enum line_result result = line_next(&session->reader, input, &line);
    if (result == LINE_NONE)
        return SESSION_NEEDS_INPUT;
    if (result != LINE_READY || *line)
        run_line(session, result, line);
    if (session->state.closed)
        return SESSION_CLOSED;

    /* A screenshot always waits once, so that the core_update() after this input comes first. */
    return session->state.pending_screenshot ? SESSION_WAITING : SESSION_READY;
}

enum session_state session_end_input(struct session *session)
{
    arbiter_send_final_ignore(&session->caller.core->model.arbiter, session->caller.client);
    return SESSION_CLOSED;
}
