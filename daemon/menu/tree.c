#include "daemon/menu/tree.h"

#include "daemon/menu/types.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

struct item *tree_client_menu(const struct client *client)
{
    return item_find(client, CLIENT_MENU_ID);
}

int tree_item_count(const struct client *client)
{
    return client->menu_items.count ? (int)client->menu_items.count - 1 : 0;
}

int tree_nesting(const struct item *item)
{
    int nesting = 0;

    for (; item->parent->parent; item = item->parent)
        nesting++;
    return nesting;
}

struct item *tree_add(struct item *root, struct item *menu, struct client *client, const char *id,
                      const struct item_type *type, const char *text)
{
    struct item *item = item_new(client, id, type, text);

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

struct item *tree_find_target(const struct item *root, const struct client *client, const char *id)
{
    struct item *found = item_find(client, id);
    const struct item *branch;

    if (!client->model->config->menu.permissive_goto)
        return found;
    TAILQ_FOREACH (branch, &root->as.menu.items, in_parent)
        if (!found)
            found = item_find(branch->owner, id);
    return found;
}
