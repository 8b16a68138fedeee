/* Filters out a terminal's escape sequences, such as colours, which mean nothing to a panel. */
#ifndef COMMON_ANSI_H
#define COMMON_ANSI_H

#include <stdbool.h>

enum ansi_state { ANSI_PLAIN, ANSI_AFTER_ESC, ANSI_IN_CSI, ANSI_IN_STRING };

/* Whether `byte`, the next of a stream, is part of a sequence. A line's end ends any sequence. */
bool ansi_consume(enum ansi_state *state, char byte);

/* Takes the sequences out of `text`, and returns it. */
char *ansi_strip(char *text);

#endif
