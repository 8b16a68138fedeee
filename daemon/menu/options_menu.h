/* The Options menu, whose items show and change the model's preferences. */
#ifndef DAEMON_MENU_OPTIONS_MENU_H
#define DAEMON_MENU_OPTIONS_MENU_H

#include "daemon/menu/item.h"

struct model;

/* Borrowed from the tree. */
struct options_menu {
    struct menu_item *heartbeat, *backlight, *title_speed, *brightness, *contrast;
};

/* Appends the menu to `root`, which owns it from then on, even after -1 (out of memory). */
int options_menu_init(struct options_menu *options, struct menu_item *root);

/* From the model to the items. It hides the sliders that a panel with these features ignores. */
void options_menu_load(const struct options_menu *options, const struct model *model,
                       unsigned backlight_features);

/* From the items to the model, as far as they have changed since they were loaded. */
void options_menu_apply(const struct options_menu *options, struct model *model);

#endif
