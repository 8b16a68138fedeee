/*
 * A menu as a list on the panel: which item is selected, and how far it has scrolled. Clients add,
 * hide and delete items while the menu is open, so list_view() corrects the stored values of both.
 */
#ifndef DAEMON_MENU_LIST_H
#define DAEMON_MENU_LIST_H

#include "daemon/menu/item.h"

/* Lines count from the title, which is line 0, and leave out hidden items. */
struct list_view {
    struct menu_item *selected; /* NULL if no item is visible */
    int selected_line, top_line, line_count;
};

/* If the selected item is hidden, the next visible one is selected, or else the last. */
struct list_view list_view(const struct menu_item *menu);

/* Selects the first item, under the title. */
void list_select_first(struct menu_item *menu);

/* Moves the selection down (+1) or up (-1), wrapping at the ends. */
void list_step(struct menu_item *menu, int direction);

/* Selects `item` in its menu, on the second row. */
void list_select(struct menu_item *item);

/* Ties the selection to the item that it is on, so that changes to other items do not move it. */
void list_keep_selection(struct menu_item *menu);

#endif
