/*
 * Our text is UTF-8, but LCDd takes Latin-1, and lcdmuxd may be set to any encoding. Text that is
 * not UTF-8 is taken to be in the daemon's encoding already.
 */
#ifndef CLIENTS_COMMON_ENCODING_H
#define CLIENTS_COMMON_ENCODING_H

#include <stdbool.h>

#include "clients/lib/lcdmux.h"

struct encoding {
    char name[64]; /* as in lcdmuxd.conf */
};

/* Asks the daemon. This commits, so nothing may be queued, and leaves its status as the replies. */
struct encoding encoding_ask(struct lcdmux *lcd);

/* `text` in the daemon's encoding, with ? for a character that it lacks. The caller frees it. */
char *encoding_convert(const struct encoding *encoding, const char *text);

/* Whether `ch`, one character that is not ASCII, exists in the daemon's encoding. */
bool encoding_has(const struct encoding *encoding, const char *ch);

#endif
