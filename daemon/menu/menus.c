#include "daemon/menu/menus.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/menu/draw.h"
#include "daemon/menu/item.h"
#include "daemon/menu/list.h"
#include "daemon/menu/navigator.h"
#include "daemon/menu/options_menu.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

struct menus {
    struct model *model;
    struct navigator navigator;
    struct options_menu options;
};

struct menus *menus_new(struct screen *screen)
{
    struct menus *menus = calloc(1, sizeof *menus);

    if (!menus)
        return NULL;

    struct menu_item *root = item_new(screen->owner, "mainmenu", &menu_type, "Main menu");

    menus->model = screen->owner->model;
    menus->navigator.screen = screen;
    menus->navigator.root = menus->navigator.home = root;
    if (!root || options_menu_init(&menus->options, root) < 0) {
        menus_free(menus);
        return NULL;
    }
    return menus;
}

void menus_free(struct menus *menus)
{
    if (!menus)
        return;
    item_free(menus->navigator.root);
    free(menus);
}

void menus_load_options(struct menus *menus, unsigned backlight_features)
{
    options_menu_load(&menus->options, menus->model, backlight_features);
}

bool menus_are_open(const struct menus *menus)
{
    return menus->navigator.open != NULL;
}

static struct keypress read_key(const struct model *model, const char *key)
{
    const struct menu_config *config = &model->config->menu;
    const char *const names[MENU_KEY_OTHER] = {
        [MENU_KEY_MENU] = config->menu_key, [MENU_KEY_ENTER] = config->enter_key,
        [MENU_KEY_UP] = config->up_key,     [MENU_KEY_DOWN] = config->down_key,
        [MENU_KEY_LEFT] = config->left_key, [MENU_KEY_RIGHT] = config->right_key,
    };
    struct keypress press = { .key = MENU_KEY_OTHER };

    for (enum menu_key i = MENU_KEY_MENU; i < MENU_KEY_OTHER; i++) {
        press.configured[i] = *names[i] != '\0';
        if (press.key == MENU_KEY_OTHER && strcmp(names[i], key) == 0)
            press.key = i;
    }

    struct symbol first = symbol_next(model, &key);

    if (!*key)
        press.symbol = first;
    return press;
}

bool menus_press(struct menus *menus, const char *key)
{
    struct keypress press = read_key(menus->model, key);

    if (!menus_are_open(menus) && press.key != MENU_KEY_MENU)
        return false;
    navigator_press(&menus->navigator, &press);
    options_menu_apply(&menus->options, menus->model);
    return true;
}

void menus_draw(const struct menus *menus, struct painter *painter)
{
    const struct navigator *navigator = &menus->navigator;

    if (!navigator->open)
        return;

    struct painter page = *painter;

    page.tick -= MIN(navigator->first_tick, page.tick);
    page.next_tick = NEVER;
    if (item_is_menu(navigator->open))
        draw_list(&page, navigator->open);
    else
        draw_editor(&page, navigator->open, &navigator->edit);
    if (page.next_tick != NEVER)
        painter->next_tick = MIN(painter->next_tick, painter->tick + (page.next_tick - page.tick));
}

bool menus_cover_heartbeat(const struct menus *menus)
{
    const struct menu_item *open = menus->navigator.open;

    return open && item_is_menu(open) && list_view(open).top_line > 0;
}

void menus_remove_client(struct menus *menus, struct client *client)
{
    struct menu_item *menu = item_client_menu(client);
    struct client_transport transport = client->transport;

    if (!menu)
        return;
    client->transport.send = NULL;
    menus_delete(menus, menu);
    client->transport = transport;
}

struct menu_item *menus_add(struct menus *menus, struct menu_item *menu, struct client *client,
                            const char *id, const struct item_type *type, const char *text)
{
    menus->navigator.screen->changed = true;
    return item_add(menus->navigator.root, menu, client, id, type, text);
}

struct menu_item *menus_find_target(const struct menus *menus, const struct client *client,
                                    const char *id)
{
    return item_find_target(menus->navigator.root, client, id);
}

void menus_item_will_change(struct menus *menus, struct menu_item *item)
{
    if (item_is_within(menus->navigator.open, item->parent))
        list_keep_selection(item->parent);
}

void menus_item_changed(struct menus *menus, struct menu_item *item, bool value_changed)
{
    if (item->type->apply_limits)
        item->type->apply_limits(item);
    if (value_changed)
        navigator_refresh(&menus->navigator, item);
    menus->navigator.screen->changed = true;
}

void menus_delete(struct menus *menus, struct menu_item *item)
{
    struct menu_item *parent = item->parent;

    navigator_leave(&menus->navigator, item);
    item_free(item);
    menus->navigator.screen->changed = true;
    if (parent == item_client_menu(parent->owner) && TAILQ_EMPTY(&parent->as.menu.items))
        menus_delete(menus, parent);
}

void menus_go(struct menus *menus, struct menu_item *item)
{
    navigator_go(&menus->navigator, item);
}

void menus_set_home(struct menus *menus, struct menu_item *item)
{
    menus->navigator.home = item ? item : menus->navigator.root;
}
