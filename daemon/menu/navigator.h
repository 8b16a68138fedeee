/*
 * Where the user is in the tree, and where each key leads. Every move sends events to the owners:
 * `leave` for the old item, then `enter` for the new.
 */
#ifndef DAEMON_MENU_NAVIGATOR_H
#define DAEMON_MENU_NAVIGATOR_H

#include <stdint.h>

#include "daemon/menu/editor.h"

struct navigator {
    struct screen *screen; /* borrowed; hidden while nothing is open */
    struct menu_item *root;
    struct menu_item *home; /* what the menu key opens */
    struct menu_item *open; /* a menu or an editor; NULL while the menu is closed */
    uint64_t first_tick;    /* of the title's motion and the cursor's blinking */
    struct edit_buffer edit;
};

/* Opens a menu or an editor, or the menu of any other item with that selected. NULL closes. */
void navigator_go(struct navigator *navigator, struct menu_item *item);

/* If nothing is open, any key opens `home`. */
void navigator_press(struct navigator *navigator, const struct keypress *press);

/* `item` has a new value or new limits: its editor, if open, restarts. */
void navigator_refresh(struct navigator *navigator, const struct menu_item *item);

/* `item` is about to be freed. If the user is within it, they move to its parent. */
void navigator_leave(struct navigator *navigator, const struct menu_item *item);

#endif
