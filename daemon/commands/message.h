/*
 * What `say` and `row` take: options, and then a text. People type these commands into a shell, and
 * scripts paste other programs' output into them, so only the options follow the protocol's
 * quoting.
 */
#ifndef DAEMON_COMMANDS_MESSAGE_H
#define DAEMON_COMMANDS_MESSAGE_H

#include <stdbool.h>
#include <stdint.h>

#include "daemon/commands/call.h"

enum message_command { MESSAGE_SAY = 1 << 0, MESSAGE_ROW = 1 << 1 };

struct message_options {
    const char *id; /* points into the line */
    uint64_t duration_us;
    bool has_priority;
    enum priority priority;
    int color;
    bool clear;
};

/*
 * Takes the command's options, and the blanks after them, off *rest. A member whose option is not
 * given keeps its value. False after an error.
 */
bool message_read_options(const struct call *call, enum message_command command, char **rest,
                          struct message_options *options);

/*
 * Writes the text that `rest` stands for: without its quotes if every word has them, with backslash
 * escapes replaced, and without a terminal's escape sequences. False if there was no text at all,
 * not even such a sequence.
 */
bool message_read_text(const char *rest, char text[PROTOCOL_LINE_MAX + 1]);

#endif
