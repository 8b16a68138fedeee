/*
 * The interface of the menus, for the core and the commands. Behind it are the tree of items
 * (item.h), the user's position in it (navigator.h) and the drawing (draw.h).
 */
#ifndef DAEMON_MENU_MENUS_H
#define DAEMON_MENU_MENUS_H

#include <stdbool.h>

struct painter;
struct client;
struct menu_item;
struct item_type;
struct menus;
struct screen;

/* Borrows the server's `screen`, and shows it while a menu is open. NULL if out of memory. */
struct menus *menus_new(struct screen *screen);

/* All clients must have been removed. Accepts NULL. */
void menus_free(struct menus *menus);

/* As options_menu_load(). Call it before menus_press() and menus_draw(). */
void menus_load_options(struct menus *menus, unsigned backlight_features);

bool menus_are_open(const struct menus *menus);

/* False if the key is not for the menus: they are closed, and it is not the menu key. */
bool menus_press(struct menus *menus, const char *key);

void menus_draw(const struct menus *menus, struct painter *painter);

/* True if a scroll arrow takes the place of the heartbeat. */
bool menus_cover_heartbeat(const struct menus *menus);

/* Deletes the client's items, and sends it no event. */
void menus_remove_client(struct menus *menus, struct client *client);

/* As item_add() and item_find_target(). */
struct menu_item *menus_add(struct menus *menus, struct menu_item *menu, struct client *client,
                            const char *id, const struct item_type *type, const char *text);
struct menu_item *menus_find_target(const struct menus *menus, const struct client *client,
                                    const char *id);

/* Call it before options are set. */
void menus_item_will_change(struct menus *menus, struct menu_item *item);

/* Options have been set; `value_changed` restarts an edit of the item. */
void menus_item_changed(struct menus *menus, struct menu_item *item, bool value_changed);

/* Deletes a client's item with all below it, and the client's menu if that leaves it empty. */
void menus_delete(struct menus *menus, struct menu_item *item);

/* As navigator_go(). */
void menus_go(struct menus *menus, struct menu_item *item);

/* Makes `item` what the menu key opens; NULL for the main menu. */
void menus_set_home(struct menus *menus, struct menu_item *item);

#endif
