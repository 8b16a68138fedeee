/*
 * Kept screens: screens that belong to no connection, one for each id. `screen_keep` makes one from
 * a client's screen, and `row` makes one to hold its rows (see core/rows.h). Each has a client of
 * its own, which is sent nothing, for its glyphs and its memory limit.
 */
#ifndef DAEMON_MODEL_KEPT_H
#define DAEMON_MODEL_KEPT_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

#include "daemon/model/model.h"
#include "daemon/model/screen.h"
#include "drivers/frame.h"

/* An id is short enough for `status` to show all of it, so that it can be found and cleared. */
enum { KEPT_MAX = 32, KEPT_ID_MAX_BYTES = 40 };

struct kept_row {
    struct widget *scroller; /* NULL while the row is blank */
    uint64_t expires_at_us;  /* or NEVER */
    bool has_priority;
    enum priority priority;
};

struct kept_screen {
    TAILQ_ENTRY(kept_screen) in_model;
    struct screen *screen;
    bool made_by_row; /* else `rows` is unused */
    struct kept_row rows[FRAME_MAX_ROWS];
};

/* Borrowed; valid until it is deleted. NULL if no screen is kept under this id. */
struct kept_screen *kept_find(const struct model *model, const char *id);

/*
 * Adds an empty one. If the id is in use, the caller is to delete one of the two before it returns
 * to the event loop. NULL with errno: E2BIG at KEPT_MAX ids, else as from budget_resize().
 */
struct kept_screen *kept_new(struct model *model, const char *id);

/* Accepts NULL. */
void kept_delete(struct kept_screen *kept);

/* Deletes `kept`, and gives its place and the rest of its turn to `screen`. Accepts NULL. */
void kept_replace(struct kept_screen *kept, struct screen *screen);

/*
 * Replaces a client's screen, and any kept screen with its id, by a kept copy. The copy has the
 * client's glyphs and backlight, but no keys and no timeout. -1 with errno as from kept_new(), and
 * nothing changed.
 */
int kept_take_over(struct screen *screen);

#endif
