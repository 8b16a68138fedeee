#include "daemon/commands/session.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "daemon/commands/commands.h"

/* A screenshot waits for a switch of screens and a whole frame, but not for a panel in motion. */
#define LONGEST_GLASS_WAIT_US MILLISECONDS(400)

struct session {
    struct call caller;
    struct dialogue dialogue;
    struct line_reader reader;
    bool has_spoken;
};

struct session *session_new(struct core *core, const struct client_transport *link)
{
    struct session *session = calloc(1, sizeof *session);

    if (!session)
        return NULL;
    session->caller = (struct call){
        .core = core,
        .client = client_new(&core->model, link),
        .dialogue = &session->dialogue,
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

/*
 * Any web page can have a browser send a request here, with commands for a body. No command is in
 * capitals, so the beginning tells, even of a line too long to keep.
 */
static bool is_from_browser(const char *line)
{
    static const char tls_handshake[] = "\x16\x03";
    size_t method = strspn(line, "ABCDEFGHIJKLMNOPQRSTUVWXYZ-");

    if (strncmp(line, tls_handshake, strlen(tls_handshake)) == 0)
        return true;
    return method && line[method] == ' ' && (line[method + 1] == '/' || strstr(line, " HTTP/"));
}

static enum session_state await_glass(struct session *session)
{
    const struct call *caller = &session->caller;
    struct core *core = caller->core;
    struct glass glass;

    if (core_is_behind(core) &&
        core->model.now_us < caller->client->spoke_at_us + LONGEST_GLASS_WAIT_US)
        return SESSION_WAITING;
    core->panel.glass(core->panel.context, &glass);
    session->dialogue.awaits_glass(caller->client, &glass);
    session->dialogue.awaits_glass = NULL;
    call_succeed(caller);
    return SESSION_READY;
}

static void take_line(struct session *session, enum line_result result, char *line)
{
    const struct call *caller = &session->caller;

    caller->client->spoke_at_us = caller->core->model.now_us;
    caller->core->commands++;
    if (!session->has_spoken && (result == LINE_NO_MEMORY || is_from_browser(line)))
        session->dialogue.over = true;
    else if (result == LINE_READY)
        commands_run(caller, line);
    else if (result == LINE_TOO_LONG)
        call_fail(caller, "the line is over the limit of %d bytes", PROTOCOL_LINE_MAX);
    else
        call_fail_memory(caller);
    session->has_spoken = true;
}

enum session_state session_step(struct session *session, struct line_input *input)
{
    char *line;

    if (session->dialogue.awaits_glass)
        return await_glass(session);

    enum line_result result = line_next(&session->reader, input, &line);
    if (result == LINE_NONE)
        return SESSION_NEEDS_INPUT;
    if (result != LINE_READY || *line)
        take_line(session, result, line);
    if (session->dialogue.over)
        return SESSION_CLOSED;

    /* Even a screenshot of a settled glass waits, for the update that follows this input. */
    return session->dialogue.awaits_glass ? SESSION_WAITING : SESSION_READY;
}
