/*
 * The whole daemon but for its sockets and threads, on a clock that only the caller moves:
 * sessions, the stage, and the real driver in front of the emulator. Scenarios and the fuzzer play
 * in it.
 */
#ifndef TESTS_SUPPORT_THEATRE_H
#define TESTS_SUPPORT_THEATRE_H

#include <event2/buffer.h>

#include "daemon/commands/session.h"
#include "daemon/stage/stage.h"
#include "drivers/hd44780/display.h"

enum { THEATRE_SEATS = 26 };

struct seat {
    struct session *session; /* NULL while it is not connected */
    struct evbuffer *heard;
};

struct theatre {
    struct config config;
    struct display *display;
    struct stage *stage;
    struct seat seats[THEATRE_SEATS];
    uint64_t due_at_us; /* when the stage next wants to run */
    uint64_t wakeups;   /* how often it did so by its own timer */
};

/* Copies `config`, whose bus is virtual. Aborts on failure. */
struct theatre *theatre_new(const struct config *config);

void theatre_free(struct theatre *theatre);

/* As a reload does. */
void theatre_configure(struct theatre *theatre, const struct config *config);

/* Runs the bytes as the client in that seat, which connects as on a Unix socket if it has not. */
void theatre_send(struct theatre *theatre, int seat, const char *bytes, size_t length);

void theatre_disconnect(struct theatre *theatre, int seat);

void theatre_press(struct theatre *theatre, const char *key);

/* Lets time pass, waking the stage exactly when it has asked for that. */
void theatre_wait(struct theatre *theatre, uint64_t us);

/* Lets just enough time pass for what has happened to reach the glass. */
void theatre_settle(struct theatre *theatre);

/* How often the emulator has seen the datasheet's timing broken. */
unsigned theatre_violations(const struct theatre *theatre);

#endif
