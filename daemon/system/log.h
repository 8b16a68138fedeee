/*
 * The daemon's log: standard error or syslog. A message is always one line of valid UTF-8, since
 * control characters and stray bytes in it are written as \xNN; clients' text can therefore be
 * passed as it is. If the reader stalls, lines are dropped rather than waited for. For one thread
 * only.
 */
#ifndef DAEMON_SYSTEM_LOG_H
#define DAEMON_SYSTEM_LOG_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <syslog.h> /* the priorities, LOG_CRIT to LOG_DEBUG */

struct log;

/*
 * Logs LOG_NOTICE and worse to `fd`, which is borrowed. Lines carry their priority if `fd` leads to
 * the journal. The caller ignores SIGPIPE. NULL if out of memory.
 */
struct log *log_new(int fd);

/* Reports how many messages were dropped, if any. Accepts NULL. */
void log_free(struct log *log);

/* `level` is the least urgent priority that is still logged. */
void log_configure(struct log *log, int level, bool to_syslog);

/* Nobody reads the descriptor any more: use syslog, whatever log_configure() says. */
void log_detach(struct log *log);

/* `format` has no line end. A very long message is cut. Keeps errno. */
void log_write(struct log *log, int priority, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/*
 * The same for whatever a client can cause. After a burst of LOG_BURST, one message in
 * LOG_PERIOD_S gets through, with a count of those that did not.
 */
void log_limited(struct log *log, int priority, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

enum { LOG_BURST = 20, LOG_PERIOD_S = 10 };

enum { ESCAPED_LINE_SIZE = 2048 };

/*
 * Formats as vsnprintf() does. What is not printable UTF-8 is written as \xNN, and a line that does
 * not fit ends in "...".
 */
void log_vformat(char line[ESCAPED_LINE_SIZE], const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* A rate limit that allows a burst, and then one event a period. */
struct throttle {
    unsigned burst;
    uint64_t period_us;
    uint64_t refilled_us; /* when a whole burst is allowed again; 0 at first */
};

bool throttle_admit(struct throttle *throttle, uint64_t now_us);

#endif
