#include "tests/support/key_log.h"

#include <check.h>
#include <event2/event.h>
#include <stdio.h>
#include <string.h>

static void note(struct key_log *log, const char *before, const char *text, const char *after)
{
    size_t used = strlen(log->heard);

    snprintf(log->heard + used, sizeof log->heard - used, "%s%s%s ", before, text, after);
}

static void on_press(void *log, const char *key)
{
    note(log, "", key, "");
}

static void on_error(void *log, const char *text)
{
    note(log, "(", text, ")");
}

void key_log_init(struct key_log *log)
{
    *log = (struct key_log){ event_base_new(), { on_press, on_error, log }, "" };
}

void key_log_release(struct key_log *log)
{
    event_base_free(log->base);
}

void key_log_expect(struct key_log *log, const char *expected)
{
    while (strlen(log->heard) < strlen(expected) &&
           strncmp(log->heard, expected, strlen(log->heard)) == 0 &&
           event_base_loop(log->base, EVLOOP_ONCE) == 0)
        continue;
    ck_assert_str_eq(log->heard, expected);
    *log->heard = '\0';
}

static int is_timer(const struct event_base *base, const struct event *event, void *unused)
{
    (void)base, (void)unused;
    return event_pending(event, EV_TIMEOUT, NULL);
}

void key_log_expect_idle(struct key_log *log)
{
    event_base_loop(log->base, EVLOOP_NONBLOCK);
    ck_assert_str_eq(log->heard, "");
    ck_assert_int_eq(event_base_foreach_event(log->base, is_timer, NULL), 0);
}
