/* The end of --setup: what the panel is to show, and the service that shows it. */
#ifndef DAEMON_SETUP_CONTENT_H
#define DAEMON_SETUP_CONTENT_H

#include "daemon/setup/prompt.h"
#include "daemon/setup/units.h"

struct content {
    const char *about; /* its line in the list */
    const char *unit;
    const char *file; /* created with `text` unless it exists; NULL if the unit needs none */
    const char *text;
    const char *next_step; /* the last words of --setup */
};

/* Offers what has its service installed. NULL for nothing, and if cancelled. */
const struct content *content_ask(struct prompt *prompt, const struct units *units);

/* Shows it now and at every boot. False, and said, on failure. */
bool content_start(const struct content *content);

#endif
