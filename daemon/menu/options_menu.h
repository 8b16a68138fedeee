/* The Options menu, whose items show and change the model's preferences. */
#ifndef DAEMON_MENU_OPTIONS_MENU_H
#define DAEMON_MENU_OPTIONS_MENU_H

#include "daemon/menu/item.h"

struct preferences;

/* Borrowed from the tree. */
struct options_menu {
    struct item *heartbeat, *backlight, *title_speed;
};

/* Appends the menu to `root`, which owns it from then on, even after -1 (out of memory). */
int options_menu_init(struct options_menu *options, struct item *root);

/* From the preferences to the items. */
void options_menu_load(const struct options_menu *options, const struct preferences *preferences);

/* From the items to the preferences. */
void options_menu_apply(const struct options_menu *options, struct preferences *preferences);

#endif
