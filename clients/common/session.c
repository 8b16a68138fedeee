#include "clients/common/session.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>

#include "clients/common/cli.h"
#include "common/clock.h"
#include "common/macros.h"

enum { PAUSE_MIN_MS = 50, PAUSE_MAX_MS = 2000, SILENCE_MS = 3000 };

bool session_is_connected(const struct session *session)
{
    return lcdmux_fd(session->lcd) >= 0;
}

static void note_failure(struct session *session)
{
    uint64_t now = monotonic_ms();

    if (!session->down_since)
        session->down_since = now;

    uint64_t outage = now - session->down_since;
    session->retry_at = now + CLAMP(outage / 2, PAUSE_MIN_MS, PAUSE_MAX_MS);
    if (outage >= SILENCE_MS && !session->outage_told) {
        warnx("%s; will keep trying", lcdmux_error(session->lcd));
        session->outage_told = true;
    }
}

bool session_reconnect(struct session *session)
{
    if (session_is_connected(session) || monotonic_ms() < session->retry_at)
        return false;
    if (lcdmux_connect(session->lcd, session->server, session->name) < 0) {
        if (errno == EINVAL)
            cli_usage_error("%s", lcdmux_error(session->lcd));
        note_failure(session);
        return false;
    }
    if (session->outage_told)
        warnx("connected");
    session->encoding = encoding_ask(session->lcd);
    session->down_since = 0;
    session->retry_at =
        deadline_after_ms(PAUSE_MIN_MS); /* in case this connection is dropped at once */
    session->outage_told = false;
    session->refusal_told = false;
    return true;
}

void session_commit(struct session *session)
{
    if (lcdmux_commit(session->lcd) == 0 || !session_is_connected(session) || session->refusal_told)
        return;
    warnx("%s", lcdmux_error(session->lcd));
    session->refusal_told = true;
}

enum session_result session_wait(struct session *session, int input, uint64_t deadline,
                                 const struct lcdmux_event **event)
{
    if (lcdmux_next_event(session->lcd, event, 0) > 0)
        return SESSION_EVENT;
    if (!session_is_connected(session))
        deadline = MIN(deadline, session->retry_at);

    struct pollfd fds[] = {
        { .fd = input, .events = POLLIN },
        { .fd = lcdmux_fd(session->lcd), .events = POLLIN },
    };
    if (poll_until(fds, ARRAY_SIZE(fds), deadline) < 0)
        err(EXIT_FAILURE, "poll");
    if (fds[1].revents && lcdmux_next_event(session->lcd, event, 0) > 0)
        return SESSION_EVENT;
    return fds[0].revents ? SESSION_INPUT : SESSION_NOTHING;
}
