/*
 * The menus as the core and the commands see them. Behind this are the tree (tree.h) of items
 * (item.h) of several types (types.h), the user's way through it (navigator.h), and its picture
 * (draw.h).
 */
#ifndef DAEMON_MENU_MENUS_H
#define DAEMON_MENU_MENUS_H

#include <stdbool.h>

struct canvas;
struct client;
struct item;
struct item_type;
struct menus;
struct screen;

/* Borrows the house's `screen`, which it brings up while a menu is open. NULL if out of memory. */
struct menus *menus_new(struct screen *screen);

/* The clients must have gone. Accepts NULL. */
void menus_free(struct menus *menus);

/* The model has been configured anew. */
void menus_configure(struct menus *menus);

bool menus_are_open(const struct menus *menus);

/* False if the key is not for the menus: they are closed, and it is not the menu key. */
bool menus_press(struct menus *menus, const char *key);

void menus_draw(const struct menus *menus, struct canvas *canvas);

/* An arrow stands in the top right corner, and the heartbeat should not cover it. */
bool menus_need_corner(const struct menus *menus);

/* Deletes the client's items, and tells it nothing. */
void menus_remove_client(struct menus *menus, struct client *client);

/* As tree_add() and tree_find_target(). */
struct item *menus_add(struct menus *menus, struct item *menu, struct client *client,
                       const char *id, const struct item_type *type, const char *text);
struct item *menus_find_target(const struct menus *menus, const struct client *client,
                               const char *id);

/* Options have been set; `anew` if they concern the value, so that an edit of it cannot go on. */
void menus_item_changed(struct menus *menus, struct item *item, bool anew);

/* Deletes a client's item with all below it, and the client's menu if that leaves it empty. */
void menus_delete(struct menus *menus, struct item *item);

/* As navigator_go(). */
void menus_go(struct menus *menus, struct item *item);

/* Makes `item` what the menu key opens; NULL for the main menu. */
void menus_set_home(struct menus *menus, struct item *item);

#endif
