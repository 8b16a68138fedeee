/*
 * The whole daemon but for its sockets and threads, on a clock that only the caller moves:
 * interpreters, the core, and the real driver in front of the emulator. The scenarios and the
 * fuzzer run on it.
 */
#ifndef TESTS_SUPPORT_SIMULATOR_H
#define TESTS_SUPPORT_SIMULATOR_H

#include <event2/buffer.h>

#include "daemon/commands/interpreter.h"
#include "daemon/core/core.h"
#include "drivers/hd44780/display.h"

enum { SIMULATOR_CLIENTS = 26 };

struct simulated_client {
    struct interpreter *interpreter; /* NULL while it is not connected */
    struct evbuffer *received;
};

struct simulator {
    struct config config;
    struct display *display;
    struct core *core;
    struct simulated_client clients[SIMULATOR_CLIENTS];
    unsigned more_features; /* of the backlight, that the panel is to claim beside its own */
    uint64_t due_at_us;     /* when the core next wants to run */
    uint64_t wakeups;       /* how often it did so by its own timer */
};

/* Copies `config`, whose bus is virtual. Aborts on failure. */
struct simulator *simulator_new(const struct config *config);

void simulator_free(struct simulator *simulator);

/* As a reload does. */
void simulator_configure(struct simulator *simulator, const struct config *config);

/* Runs the bytes as the client with that index, which connects as on a Unix socket if it has not.
 */
void simulator_send(struct simulator *simulator, int client, const char *bytes, size_t length);

void simulator_disconnect(struct simulator *simulator, int client);

void simulator_press(struct simulator *simulator, const char *key);

/* Lets time pass, waking the core exactly when it has asked for that. */
void simulator_wait(struct simulator *simulator, uint64_t us);

/* Lets just enough time pass for what has happened to reach the glass. */
void simulator_settle(struct simulator *simulator);

/* How often the emulator has seen the datasheet's timing broken. */
unsigned simulator_violations(const struct simulator *simulator);

#endif
