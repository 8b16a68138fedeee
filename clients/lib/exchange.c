/*
 * Commands out, replies and events in.
 *
 * A command may be answered by no line, one or several, and the lines do not say which command they
 * belong to. So nothing here counts replies. Each batch is followed by a `noop`, the fence, and
 * whatever comes before its answer, events aside, answers the batch.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "clients/lib/handle.h"
#include "common/clock.h"

#define FENCE "noop\n"
#define FENCE_REPLY "noop complete"
#define REFUSAL "huh?"

static int append_reply(struct lcdmux *lcd, const char *line)
{
    size_t length = lcd->replies_length + strlen(line) + 1;

    if (length > HANDLE_REPLIES_MAX)
        return lcd_disconnect(lcd, EMSGSIZE);

    char *grown = realloc(lcd->replies, length + 1);
    if (!grown)
        return lcd_disconnect(lcd, ENOMEM);
    stpcpy(stpcpy(grown + lcd->replies_length, line), "\n");
    lcd->replies = grown;
    lcd->replies_length = length;
    return 0;
}

static int handle_line(struct lcdmux *lcd, const char *line)
{
    int is_event = events_push(&lcd->events, line);

    if (is_event)
        return is_event < 0 ? lcd_disconnect(lcd, ENOMEM) : 0;
    if (!lcd->noops_due)
        return 0; /* neither a reply nor an event that we know */
    if (strcmp(line, FENCE_REPLY) == 0)
        lcd->noops_due--;
    if (!lcd->noops_due)
        return 0; /* that answered the fence, and not a noop of the caller's */
    if (strncmp(line, REFUSAL, strlen(REFUSAL)) == 0)
        lcd_fail(lcd, EPROTO, "the daemon refused:%s", line + strlen(REFUSAL));
    return append_reply(lcd, line);
}

/* 1 once the socket is ready, 0 at the deadline. */
static int wait_ready(struct lcdmux *lcd, short what, uint64_t deadline_ms)
{
    int ready = poll_until(&(struct pollfd){ .fd = lcd->fd, .events = what }, 1, deadline_ms);

    return ready < 0 ? lcd_disconnect(lcd, errno) : ready;
}

/* Reads once, and queues each line as a reply or an event. */
int lcd_read(struct lcdmux *lcd)
{
    char bytes[4096];
    ssize_t length = recv(lcd->fd, bytes, sizeof bytes, MSG_DONTWAIT);

    if (length < 0 && errno == EAGAIN)
        return 1;
    if (length <= 0)
        return lcd_disconnect(lcd, length ? errno : ECONNRESET);

    struct line_input input = { bytes, (size_t)length };

    for (;;) {
        char *line;
        enum line_result result = line_next(&lcd->reader, &input, &line);

        if (result == LINE_NONE)
            return 1;
        if (result != LINE_READY)
            return lcd_disconnect(lcd, result == LINE_TOO_LONG ? EMSGSIZE : ENOMEM);
        if (handle_line(lcd, line) < 0)
            return -1;
    }
}

/* 1 if there was something, 0 at the deadline. */
static int receive(struct lcdmux *lcd, uint64_t deadline_ms)
{
    int ready = wait_ready(lcd, POLLIN, deadline_ms);

    return ready <= 0 ? ready : lcd_read(lcd);
}

static int transmit(struct lcdmux *lcd, const char *bytes, size_t length, uint64_t deadline_ms)
{
    while (length) {
        ssize_t sent = send(lcd->fd, bytes, length, MSG_DONTWAIT | MSG_NOSIGNAL);

        if (sent >= 0) {
            bytes += sent;
            length -= (size_t)sent;
        } else if (errno != EAGAIN) {
            break; /* reading will fail too, but may first get the daemon's last lines */
        } else if (wait_ready(lcd, POLLOUT, deadline_ms) <= 0) {
            return lcd->fd < 0 ? -1 : lcd_disconnect(lcd, ETIMEDOUT);
        }
    }
    return 0;
}

static int send_fenced(struct lcdmux *lcd, const char *lines, size_t length, uint64_t deadline_ms)
{
    char batch[sizeof lcd->queue + sizeof FENCE];
    char *end = stpcpy(mempcpy(batch, lines, length), FENCE);

    lcd->noops_due = lcd->noops_queued + 1;
    lcd->noops_queued = 0;
    lcd->queued = 0;
    return transmit(lcd, batch, (size_t)(end - batch), deadline_ms);
}

int lcd_send_batch(struct lcdmux *lcd, const char *lines, size_t length)
{
    lcd->replies_length = 0;
    return lcd->fd < 0 ? -1 : send_fenced(lcd, lines, length, 0);
}

static void exchange(struct lcdmux *lcd)
{
    uint64_t deadline_ms = deadline_after_ms(lcd->timeout_ms);

    if (lcd->replies_stale)
        lcd->replies_length = 0;
    lcd->replies_stale = false;
    if (!lcd->queued || send_fenced(lcd, lcd->queue, lcd->queued, deadline_ms) < 0)
        return;
    while (lcd->noops_due && receive(lcd, deadline_ms) > 0 && monotonic_ms() <= deadline_ms)
        continue;
    if (lcd->noops_due)
        lcd_disconnect(lcd, ETIMEDOUT);
}

/* Whether the daemon will answer `line` just as it answers the fence. */
static bool is_noop(const char *line)
{
    char copy[PROTOCOL_LINE_MAX + 1];
    char *cursor = copy;
    const char *token;

    stpcpy(copy, line);
    if (token_next(&cursor, &token) <= 0 || strcmp(token, "noop") != 0)
        return false;
    for (int count = 1; count <= PROTOCOL_TOKENS_MAX; count++) {
        int found = token_next(&cursor, &token);

        if (found <= 0)
            return found == 0;
    }
    return false;
}

static int check_connected(struct lcdmux *lcd)
{
    return lcd->fd < 0 ? lcd_fail(lcd, ENOTCONN, "not connected to a daemon") : 0;
}

static int check_line(struct lcdmux *lcd, const char *line)
{
    if (!line)
        return lcd_fail(lcd, EINVAL, "a command is NULL");
    if (strlen(line) > PROTOCOL_LINE_MAX)
        return lcd_fail(lcd, EMSGSIZE, "a command is longer than %d bytes", PROTOCOL_LINE_MAX);
    if (strpbrk(line, "\r\n"))
        return lcd_fail(lcd, EINVAL, "a command holds a line end; write \\n for one");
    return 0;
}

void lcdmux_raw_command(struct lcdmux *lcd, const char *line)
{
    if (check_line(lcd, line) < 0)
        return;
    if (lcd->divert) {
        if (!is_noop(line))
            lcd->divert(lcd->divert_data, line);
        return;
    }

    size_t length = strlen(line);
    if (lcd->queued + length >= HANDLE_BATCH_SIZE)
        exchange(lcd);
    if (check_connected(lcd) < 0)
        return;
    memcpy(lcd->queue + lcd->queued, line, length);
    lcd->queue[lcd->queued + length] = '\n';
    lcd->queued += length + 1;
    lcd->noops_queued += is_noop(line);
}

int lcdmux_commit(struct lcdmux *lcd)
{
    check_connected(lcd);
    exchange(lcd);
    lcd->replies_stale = true;
    return lcd_take_failure(lcd);
}

const char *lcdmux_replies(const struct lcdmux *lcd)
{
    return lcd->replies_length ? lcd->replies : "";
}

int lcdmux_next_event(struct lcdmux *lcd, const struct lcdmux_event **event, int timeout_ms)
{
    uint64_t deadline_ms = deadline_after_ms(timeout_ms);

    for (;;) {
        *event = events_pop(&lcd->events);
        if (*event)
            return 1;
        if (check_connected(lcd) < 0)
            return lcd_take_failure(lcd);

        int received = receive(lcd, deadline_ms);
        if (received <= 0)
            return received < 0 ? lcd_take_failure(lcd) : 0;
    }
}
