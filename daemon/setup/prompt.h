/*
 * The questions of --setup, on standard input and output. Enter takes the default answer, and with
 * --yes every question does. Ctrl-C, a termination signal or the end of the input cancels: from
 * then on every question fails at once, so that the caller can undo its work as ordinary code.
 */
#ifndef DAEMON_SETUP_PROMPT_H
#define DAEMON_SETUP_PROMPT_H

#include <stdbool.h>
#include <stddef.h>

enum { PROMPT_ANSWER_SIZE = 256 };

struct prompt {
    bool assume_defaults;
    bool cancelled;
    int signal_fd;
};

/* Blocks the signals that cancel, for good. -1 with errno on failure. */
int prompt_init(struct prompt *prompt, bool assume_defaults);

void prompt_release(struct prompt *prompt);

/* Also notices a signal that came while no question was open. */
bool prompt_cancelled(struct prompt *prompt);

/* Stores the answer without the blanks around it, or `fallback`. False if cancelled. */
bool prompt_text(struct prompt *prompt, const char *question, const char *fallback,
                 char answer[PROMPT_ANSWER_SIZE]);

/* False for no, and if cancelled. */
bool prompt_yes_or_no(struct prompt *prompt, const char *question, bool fallback);

/* The same, with yes as the default. */
bool prompt_confirm(struct prompt *prompt, const char *question);

/*
 * Picks from a list that the caller has numbered from 1. Returns the index, or -1 if cancelled.
 * With a `fallback_index` of -1, the user must type a number.
 */
int prompt_choose(struct prompt *prompt, const char *question, int count, int fallback_index);

/* Prints a line that holds text from a device or a file, with control characters escaped. */
void prompt_print(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
