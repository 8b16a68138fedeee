/*
 * The report of the `status` command, as text and as JSON. Both forms are valid UTF-8 with no
 * control character but the line ends, and are bounded: long names and long lists are cut short.
 */
#ifndef DAEMON_COMMANDS_STATUS_H
#define DAEMON_COMMANDS_STATUS_H

#include "daemon/core/core.h"

struct evbuffer;

/* Appends lines of the form "name: value". */
void status_text(const struct core *core, struct evbuffer *out);

/* Appends one object, with no line end. */
void status_json(const struct core *core, struct evbuffer *out);

enum { STATUS_BACKLIGHT_SIZE = 64 };

/* Writes the backlight's line of status_text(), with no line end. Returns `text`. */
const char *status_backlight(const struct core *core, char text[STATUS_BACKLIGHT_SIZE]);

#endif
