#include "clients/common/session.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/log.h"
#include "common/clock.h"
#include "common/macros.h"

enum { RETRY_MIN_MS = 50, RETRY_MAX_MS = 2000, LOG_AFTER_MS = 3000 };

bool session_is_connected(const struct session *session)
{
    return lcdmux_fd(session->lcd) >= 0;
}

void session_note_failure(struct session *session, int error)
{
    uint64_t now = monotonic_ms();

    if (error == EINVAL)
        cli_usage_error("%s", lcdmux_error(session->lcd));
    if (!session->down_since_ms)
        session->down_since_ms = now;

    uint64_t outage = now - session->down_since_ms;
    session->retry_at_ms = now + CLAMP(outage / 2, RETRY_MIN_MS, RETRY_MAX_MS);
    if (outage >= LOG_AFTER_MS && !session->outage_logged) {
        log_line("%s; will keep trying", lcdmux_error(session->lcd));
        session->outage_logged = true;
    }
}

void session_note_connection(struct session *session)
{
    if (session->outage_logged)
        log_line("connected");
    session->down_since_ms = 0;
    /* In case this connection is dropped at once. */
    session->retry_at_ms = deadline_after_ms(RETRY_MIN_MS);
    session->outage_logged = false;
    session->refusal_logged = false;
}

/* `member` is a name in quotes and a colon, which no string in JSON can hold. */
static uint64_t status_number(const char *status, const char *member, uint64_t otherwise)
{
    const char *found = strstr(status, member);

    return found ? strtoull(found + strlen(member), NULL, 10) : otherwise;
}

void session_begin(struct session *session)
{
    /* LCDd refuses this. Its size cannot change without a restart. */
    lcdmux_command(session->lcd, "close_on_change");
    lcdmux_commit(session->lcd);
    session->encoding = encoding_ask(session->lcd);

    const char *status = lcdmux_replies(session->lcd);
    session->tick_us = MAX(status_number(status, "\"tick_us\":", SESSION_DEFAULT_TICK_US), 1);
    session->duration_ms =
        (int)status_number(status, "\"duration_ms\":", SESSION_DEFAULT_DURATION_MS);
    session->scroll_rest_ms = (int)status_number(status, "\"scroll_rest_ms\":", 0);
}

int session_ticks(const struct session *session, uint64_t duration_ms)
{
    uint64_t ticks = (MILLISECONDS(duration_ms) + session->tick_us - 1) / session->tick_us;

    return (int)CLAMP(ticks, 1, INT_MAX);
}

bool session_reconnect(struct session *session)
{
    if (session_is_connected(session) || monotonic_ms() < session->retry_at_ms)
        return false;
    if (lcdmux_connect(session->lcd, session->server, session->name) < 0) {
        session_note_failure(session, errno);
        return false;
    }
    session_begin(session);
    session_note_connection(session);
    return true;
}

void session_commit(struct session *session)
{
    if (lcdmux_commit(session->lcd) == 0 || !session_is_connected(session) ||
        session->refusal_logged)
        return;
    warnx("%s", lcdmux_error(session->lcd));
    session->refusal_logged = true;
}

enum session_result session_wait(struct session *session, int input, uint64_t deadline_ms,
                                 const struct lcdmux_event **event)
{
    if (lcdmux_next_event(session->lcd, event, 0) > 0)
        return SESSION_EVENT;
    if (!session_is_connected(session))
        deadline_ms = MIN(deadline_ms, session->retry_at_ms);

    struct pollfd fds[] = {
        { .fd = input, .events = POLLIN },
        { .fd = lcdmux_fd(session->lcd), .events = POLLIN },
    };
    if (poll_until(fds, ARRAY_SIZE(fds), deadline_ms) < 0)
        err(EXIT_FAILURE, "poll");
    if (fds[1].revents && lcdmux_next_event(session->lcd, event, 0) > 0)
        return SESSION_EVENT;
    return fds[0].revents ? SESSION_INPUT : SESSION_NOTHING;
}
