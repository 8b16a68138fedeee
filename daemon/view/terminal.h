/*
 * The terminal view: the panel drawn at the foot of the terminal on standard output, while log
 * lines scroll above it. If standard input is the terminal too, its keys are the panel's. Without
 * a terminal, each new picture is printed as plain text. The loop never waits for the output.
 */
#ifndef DAEMON_VIEW_TERMINAL_H
#define DAEMON_VIEW_TERMINAL_H

#include "daemon/view/view.h"

struct config;
struct terminal_view;

/*
 * Copies `callbacks`, borrows `config` until terminal_view_configure(), and takes SIGWINCH, SIGTSTP
 * and SIGCONT for itself. NULL with errno on failure.
 */
struct terminal_view *terminal_view_new(struct event_base *base,
                                        const struct view_callbacks *callbacks,
                                        const struct config *config);

/* Reads the glass once more, leaves that picture behind and restores the terminal. Accepts NULL. */
void terminal_view_free(struct terminal_view *view);

/* Borrows `config` in place of the last. */
void terminal_view_configure(struct terminal_view *view, const struct config *config);

/* The glass may have changed. Cheap, however often it is called. Accepts NULL. */
void terminal_view_changed(struct terminal_view *view);

#endif
