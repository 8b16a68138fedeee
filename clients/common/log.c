#include "clients/common/log.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <utf8proc.h>

#include "common/clock.h"
#include "common/utf8.h"

enum { BURST = 20, PERIOD_MS = 10000, MESSAGE_SIZE = 1024 };

/* Stray bytes are blanked too: some are control characters to a terminal that is not set to UTF-8.
 */
static void blank_controls(char *text)
{
    while (*text) {
        int32_t character;
        size_t length = utf8_decode(text, strnlen(text, UTF8_MAX_LENGTH), &character);

        if (length && utf8proc_category(character) != UTF8PROC_CATEGORY_CC)
            text += length;
        else
            *text++ = ' ';
    }
}

/*
 * Polls instead of setting O_NONBLOCK, which would change the descriptor for the shell as well. A
 * pipe that polls writable takes PIPE_BUF bytes.
 */
static bool write_now(const char *bytes, size_t length)
{
    return poll(&(struct pollfd){ .fd = STDERR_FILENO, .events = POLLOUT }, 1, 0) > 0 &&
           write(STDERR_FILENO, bytes, MIN(length, PIPE_BUF)) > 0;
}

static bool write_line(const char *message, unsigned long left_out)
{
    char line[PIPE_BUF];
    int length = snprintf(line, sizeof line, "%.64s: %s", program_invocation_short_name, message);

    blank_controls(line);
    if (left_out)
        length += snprintf(line + length, sizeof line - (size_t)length,
                           " (%lu such messages were left out)", left_out);
    line[length++] = '\n';
    return write_now(line, (size_t)length);
}

void log_verbatim(const char *lines)
{
    size_t length = strlen(lines);

    for (size_t done = 0; done < length; done += PIPE_BUF)
        if (!write_now(lines + done, length - done))
            break;
}

void log_line(const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    write_line(message, 0);
}

void log_line_limited(struct log_limit *limit, const char *format, ...)
{
    uint64_t now_ms = monotonic_ms();
    uint64_t refilled_ms = MAX(limit->refilled_ms, now_ms) + PERIOD_MS;
    char message[MESSAGE_SIZE];
    va_list arguments;

    if (refilled_ms - now_ms > (uint64_t)BURST * PERIOD_MS) {
        limit->left_out++;
        return;
    }
    limit->refilled_ms = refilled_ms;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    limit->left_out = write_line(message, limit->left_out) ? 0 : limit->left_out + 1;
}
