#include "daemon/menu/item.h"

#include <string.h>

#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

const struct item_type menu_type = { .name = "menu", .row = ROW_SUBMENU };

const struct item_option item_common_options[] = {
    ITEM_OPTION("-text", STRING, text),
    ITEM_OPTION("-is_hidden", FLAG, hidden),
    ITEM_OPTION("-prev", PREV, prev),
    ITEM_OPTION("-next", NEXT, next),
    { .name = "-position", .kind = ITEM_OPTION_POSITION },
    { 0 },
};

static size_t size_of(const char *id)
{
    return sizeof(struct menu_item) + strlen(id) + 1;
}

static void free_strings(struct menu_item *item, const struct item_option *options)
{
    for (const struct item_option *option = options; option && option->name; option++) {
        if (option->kind >= ITEM_OPTION_STRING) {
            char **string = item_member(item, option);

            budget_free_string(&item->owner->budget, *string);
            *string = NULL; /* two options may set the same member */
        }
    }
}

static void free_memory(struct menu_item *item)
{
    free_strings(item, item_common_options);
    free_strings(item, item->type->options);
    budget_free(&item->owner->budget, item, size_of(item->id));
}

struct menu_item *item_new(struct client *owner, const char *id, const struct item_type *type,
                           const char *text)
{
    struct menu_item *item = budget_alloc(&owner->budget, size_of(id));

    if (!item)
        return NULL;
    item->owner = owner;
    item->type = type;
    item->as = type->defaults;
    memcpy(item->id, id, strlen(id) + 1);
    if (item_is_menu(item))
        TAILQ_INIT(&item->as.menu.items);
    item->text = budget_strdup(&owner->budget, text);
    if (!item->text || !hash_add(&owner->menu_items, &item->entry, item->id)) {
        free_memory(item);
        return NULL;
    }
    return item;
}

static void unlink_from(struct menu *menu, struct menu_item *item)
{
    struct menu_item *next = TAILQ_NEXT(item, in_parent);

    if (menu->selected == item)
        menu->selected = next ? next : TAILQ_PREV(item, item_list, in_parent);
    menu->pinned = false;
    TAILQ_REMOVE(&menu->items, item, in_parent);
}

void item_free(struct menu_item *item)
{
    if (!item)
        return;
    while (item_is_menu(item) && !TAILQ_EMPTY(&item->as.menu.items))
        item_free(TAILQ_FIRST(&item->as.menu.items));
    if (item->parent)
        unlink_from(&item->parent->as.menu, item);
    hash_remove(&item->owner->menu_items, &item->entry);
    free_memory(item);
}

void item_append(struct menu_item *menu, struct menu_item *item)
{
    item->parent = menu;
    TAILQ_INSERT_TAIL(&menu->as.menu.items, item, in_parent);
}

void item_move(struct menu_item *item, int position)
{
    struct item_list *items = &item->parent->as.menu.items;

    TAILQ_REMOVE(items, item, in_parent);

    struct menu_item *follower = TAILQ_FIRST(items);
    for (int i = 0; follower && i < position; i++)
        follower = TAILQ_NEXT(follower, in_parent);
    if (follower)
        TAILQ_INSERT_BEFORE(follower, item, in_parent);
    else
        TAILQ_INSERT_TAIL(items, item, in_parent);
}

struct menu_item *item_find(const struct client *owner, const char *id)
{
    return HASH_OWNER(hash_find(&owner->menu_items, id), struct menu_item, entry);
}

bool item_is_within(const struct menu_item *item, const struct menu_item *ancestor)
{
    while (item && item != ancestor)
        item = item->parent;
    return item != NULL;
}

void item_send_event(const struct menu_item *item, const char *event, const char *value)
{
    client_sendf(item->owner, "menuevent %s %s%s%s", event, item->id, value ? " " : "",
                 value ? value : "");
}

void item_send_number(const struct menu_item *item, const char *event, int value)
{
    client_sendf(item->owner, "menuevent %s %s %d", event, item->id, value);
}

struct menu_item *item_client_menu(const struct client *client)
{
    return item_find(client, CLIENT_MENU_ID);
}

int item_count(const struct client *client)
{
    /* The client's menu is in the table too, unless there is no item at all. */
    return MAX((int)client->menu_items.count - 1, 0);
}

int item_nesting(const struct menu_item *item)
{
    int nesting = 0;

    for (; item->parent->parent; item = item->parent)
        nesting++;
    return nesting;
}

struct menu_item *item_add(struct menu_item *root, struct menu_item *menu, struct client *client,
                           const char *id, const struct item_type *type, const char *text)
{
    struct menu_item *item = item_new(client, id, type, text);

    if (item && !menu) {
        menu = item_new(client, CLIENT_MENU_ID, &menu_type, client->name);
        if (!menu) {
            item_free(item);
            return NULL;
        }
        item_append(root, menu);
    }
    if (item)
        item_append(menu, item);
    return item;
}

struct menu_item *item_find_target(struct menu_item *root, const struct client *client,
                                   const char *id)
{
    struct menu_item *found = item_find(client, id);
    const struct menu_item *branch;

    if (found)
        return found;
    if (strcmp(id, MAIN_MENU_ALIAS) == 0)
        return root;
    if (!client->model->config->menu.permissive_goto)
        return NULL;
    TAILQ_FOREACH (branch, &root->as.menu.items, in_parent) {
        found = item_find(branch->owner, id);
        if (found)
            return found;
    }
    return NULL;
}
