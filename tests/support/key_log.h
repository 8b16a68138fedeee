/* An event loop, and keypad callbacks that record what they are given. */
#ifndef TESTS_SUPPORT_KEY_LOG_H
#define TESTS_SUPPORT_KEY_LOG_H

#include "drivers/keys/keypad.h"

struct key_log {
    struct event_base *base;
    struct keypad_callbacks callbacks;
    char heard[2048]; /* "Up " for a press, "(text) " for error */
};

void key_log_init(struct key_log *log);
void key_log_release(struct key_log *log);

/* Runs the loop until it has heard as much as `expected`, which it must equal; then forgets it. */
void key_log_expect(struct key_log *log, const char *expected);

/* Handles what is pending, of which nothing may be heard, and checks that no timer is left. */
void key_log_expect_idle(struct key_log *log);

#endif
