#include "daemon/system/log.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utf8proc.h>

#include "common/clock.h"
#include "common/macros.h"
#include "common/utf8.h"

#define NAME "lcdmuxd"

enum {
    LINE_SIZE = ESCAPED_LINE_SIZE + 32,
    WRITE_TIMEOUT_MS = 100, /* for a reader that has kept up so far */
};

_Static_assert(LINE_SIZE <= PIPE_BUF, "a pipe that polls writable must take a whole line");

struct log {
    int fd;
    int level;
    bool to_journal;
    bool to_syslog;
    bool detached;
    struct throttle throttle;
    unsigned long throttled; /* messages dropped by the throttle and not yet reported */
    unsigned long unread;    /* likewise, because the reader had stalled */
};

bool throttle_admit(struct throttle *throttle, uint64_t now_us)
{
    uint64_t refilled_us = MAX(throttle->refilled_us, now_us) + throttle->period_us;

    if (refilled_us - now_us > throttle->burst * throttle->period_us)
        return false;
    throttle->refilled_us = refilled_us;
    return true;
}

static const char ellipsis[] = "...";

/* Format characters are escaped too, since some of them reorder the text around them. */
static bool is_printable(utf8proc_int32_t character)
{
    switch (utf8proc_category(character)) {
    case UTF8PROC_CATEGORY_CC:
    case UTF8PROC_CATEGORY_CF:
    case UTF8PROC_CATEGORY_ZL:
    case UTF8PROC_CATEGORY_ZP:
        return false;
    default:
        return true;
    }
}

/* The bytes in the printable character that `text` begins with; 0 if it begins with none. */
static size_t printable_length(const char *text)
{
    int32_t character;
    size_t length = utf8_decode(text, strnlen(text, UTF8_MAX_LENGTH), &character);

    return length && is_printable(character) ? length : 0;
}

void log_vformat(char line[ESCAPED_LINE_SIZE], const char *format, va_list arguments)
{
    enum { MAX_PIECE = 4 }; /* a character in UTF-8, or \xNN */
    char plain[ESCAPED_LINE_SIZE] = "";
    const char *text = plain;
    size_t used = 0;

    vsnprintf(plain, sizeof plain, format, arguments);
    while (*text && used + MAX_PIECE + sizeof ellipsis <= ESCAPED_LINE_SIZE) {
        size_t length = printable_length(text);

        if (length > 0) {
            memcpy(line + used, text, length);
            used += length;
            text += length;
        } else {
            used += (size_t)snprintf(line + used, MAX_PIECE + 1, "\\x%02x", (unsigned char)*text++);
        }
    }
    snprintf(line + used, ESCAPED_LINE_SIZE - used, "%s", *text ? ellipsis : "");
}

/* $JOURNAL_STREAM must match `fd`, since programs with other outputs inherit it too. */
static bool is_journal(int fd)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat file;
    char identity[48];

    if (!stream || fstat(fd, &file) < 0)
        return false;
    snprintf(identity, sizeof identity, "%ju:%ju", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
    return strcmp(stream, identity) == 0;
}

struct log *log_new(int fd)
{
    struct log *log = malloc(sizeof *log);

    if (!log)
        return NULL;
    *log = (struct log){
        .fd = fd,
        .level = LOG_NOTICE,
        .to_journal = is_journal(fd),
        .throttle = { .burst = LOG_BURST, .period_us = LOG_PERIOD_S * UINT64_C(1000000) },
    };
    openlog(NAME, LOG_PID, LOG_DAEMON);
    return log;
}

static const char *label(int priority)
{
    if (priority <= LOG_ERR)
        return "error: ";
    return priority == LOG_WARNING ? "warning: " : "";
}

/* Polls instead of setting O_NONBLOCK, which would change the descriptor for the shell as well. */
static bool put_line(const struct log *log, int priority, const char *message)
{
    struct pollfd output = { .fd = log->fd, .events = POLLOUT };
    char line[LINE_SIZE];

    if (log->to_syslog || log->detached) {
        syslog(priority, "%s", message);
        return true;
    }
    if (log->to_journal)
        snprintf(line, sizeof line, "<%d>%s\n", priority, message);
    else
        snprintf(line, sizeof line, NAME ": %s%s\n", label(priority), message);
    return poll(&output, 1, log->unread ? 0 : WRITE_TIMEOUT_MS) > 0 &&
           write(log->fd, line, strlen(line)) > 0;
}

static void report_dropped(const struct log *log, unsigned long *count, const char *reason)
{
    char message[128];

    if (*count == 0)
        return;
    snprintf(message, sizeof message, "%lu %s left out: %s", *count,
             *count == 1 ? "message" : "messages", reason);
    if (put_line(log, LOG_WARNING, message))
        *count = 0;
}

static void report_all_dropped(struct log *log)
{
    report_dropped(log, &log->unread, "the log was not being read");
    report_dropped(log, &log->throttled, "clients caused too many");
}

void log_free(struct log *log)
{
    if (!log)
        return;
    report_all_dropped(log);
    closelog();
    free(log);
}

void log_configure(struct log *log, int level, bool to_syslog)
{
    log->level = level;
    log->to_syslog = to_syslog;
}

void log_detach(struct log *log)
{
    log->detached = true;
}

__attribute__((format(printf, 3, 0))) static void put_message(struct log *log, int priority,
                                                              const char *format, va_list arguments)
{
    int saved_errno = errno;
    char message[ESCAPED_LINE_SIZE];

    log_vformat(message, format, arguments);
    report_all_dropped(log);
    if (!put_line(log, priority, message))
        log->unread++;
    errno = saved_errno;
}

void log_write(struct log *log, int priority, const char *format, ...)
{
    va_list arguments;

    if (priority > log->level)
        return;
    va_start(arguments, format);
    put_message(log, priority, format, arguments);
    va_end(arguments);
}

void log_limited(struct log *log, int priority, const char *format, ...)
{
    va_list arguments;

    if (priority > log->level)
        return;
    if (!throttle_admit(&log->throttle, monotonic_us())) {
        log->throttled++;
        return;
    }
    va_start(arguments, format);
    put_message(log, priority, format, arguments);
    va_end(arguments);
}
