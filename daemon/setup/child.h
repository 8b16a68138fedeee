/*
 * Running the system's programs, such as systemctl. A child inherits our blocked signals, so Ctrl-C
 * cannot leave its work half done.
 */
#ifndef DAEMON_SETUP_CHILD_H
#define DAEMON_SETUP_CHILD_H

#include <stdbool.h>
#include <stddef.h>

/* Waits for the program, and tells whether it exited with 0. `quiet` discards its output. */
bool child_run(const char *const arguments[], bool quiet);

#define RUN(...) child_run((const char *const[]){ __VA_ARGS__, NULL }, false)
#define RUN_QUIETLY(...) child_run((const char *const[]){ __VA_ARGS__, NULL }, true)

#endif
