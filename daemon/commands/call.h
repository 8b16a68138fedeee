/*
 * A command being run. The dispatcher has checked the client's state and the number of arguments,
 * so a handler holds only what is special to it. It sends its own replies, since the number of
 * reply lines is part of the protocol and is not always one.
 */
#ifndef DAEMON_COMMANDS_CALL_H
#define DAEMON_COMMANDS_CALL_H

#include <stdbool.h>
#include <stddef.h>

#include "daemon/core/core.h"
#include "daemon/model/client.h"
#include "daemon/model/screen.h"
#include "protocol/token.h"

/* Prints a client's word in an error message, at a length that leaves room for the rest. */
#define QUOTED "\"%.40s\""

enum { MAX_ARGS = PROTOCOL_TOKENS_MAX - 1 }; /* the protocol's limit, less the command's name */

typedef void screenshot_writer(const struct client *client, const struct glass *glass);

/* The part of an interpreter's state that commands change. */
struct protocol_state {
    bool greeted;
    bool closed;
    bool closes_on_change;
    unsigned panel_changes;                /* the model's, at the latest greeting */
    screenshot_writer *pending_screenshot; /* sent once the glass shows the earlier commands */
};

struct call {
    struct core *core;
    struct client *client;
    struct protocol_state *state;
    const struct command *command;
    int count;               /* of arguments; the command's name is not counted */
    const char *const *args; /* valid for the call */
    char *rest;              /* with `unsplit`, the line after the name; it may be rewritten */
};

struct command {
    const char *name;
    const char *usage; /* the arguments, for `help` and for errors */
    const char *summary;
    int min_args, max_args;
    bool before_hello;
    bool unsplit; /* it takes `rest` in place of `args` */
    void (*run)(const struct call *call);
};

/* One file's commands. */
struct command_set {
    const struct command *commands;
    size_t count;
};

void call_succeed(const struct call *call);

/* Sends `huh?` and the cause, in ASCII whatever the arguments hold. Returns false. */
bool call_fail(const struct call *call, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Fails with the command's usage. */
bool call_fail_usage(const struct call *call);

/* Fails after an allocation, naming the limit that errno indicates (see budget_resize()). */
bool call_fail_memory(const struct call *call);

/* The caller's screen of this id; or NULL, after sending an error. */
struct screen *call_screen(const struct call *call, const char *id);

/* Reads a class of screens; false, after an error, for any other word. */
bool call_priority(const struct call *call, const char *word, enum priority *priority);

/* Reads the seconds of -for, where 0 gives NEVER; false, after an error, for any other word. */
bool call_duration(const struct call *call, const char *word, uint64_t *duration_us);

/* Reads a colour; false, after an error, for any other word. */
bool call_color(const struct call *call, const char *word, int *color);

/* For a command whose one optional argument is `flag`: false, after an error, for any other. */
bool call_check_flag(const struct call *call, const char *flag);

/* Many clients leave out an option's dash. */
static inline const char *without_dash(const char *word)
{
    return *word == '-' ? word + 1 : word;
}

#endif
