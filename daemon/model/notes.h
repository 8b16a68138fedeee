/*
 * Notes: the messages of `say`. A note is a screen of the server's own client, so it outlives the
 * connection that sent it, and competes for the panel like any screen. Notes of one class are shown
 * one after the other, each for its time.
 */
#ifndef DAEMON_MODEL_NOTES_H
#define DAEMON_MODEL_NOTES_H

#include <stdint.h>

#include "daemon/model/model.h"
#include "daemon/model/screen.h"

enum { NOTES_MAX = 64 };

struct note {
    const char *id;       /* NULL if it has none */
    uint64_t duration_us; /* 0: long enough to read; NEVER: until it is removed */
    enum priority priority;
    int color;             /* or SCREEN_NO_COLOR */
    const uint32_t *chars; /* an LF breaks the line */
    size_t length;
};

/*
 * Adds a note, or replaces the one with its id. If there are NOTES_MAX, the least important is
 * dropped. -1 with nothing changed and errno E2BIG (none may be dropped) or as from
 * budget_resize().
 */
int notes_put(struct model *model, const struct note *note);

/* Removes the note with this id; for NULL, all those that have none. */
void notes_remove(struct model *model, const char *id);

/* Deletes the notes that have waited too long. Returns when the next is due, or NEVER. */
uint64_t notes_expire(struct model *model);

size_t notes_count(const struct model *model);

/* The id that `say` gave to a note's screen, or NULL. */
const char *notes_id(const struct screen *note);

#endif
