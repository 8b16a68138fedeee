/* Building a client's menu, and steering the user through it. */
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/commands/menu_options.h"
#include "daemon/menu/menus.h"
#include "daemon/menu/tree.h"
#include "daemon/menu/types.h"

/* Where a menu is meant, "" is the client's own. */
static const char *menu_id(const char *word)
{
    return *word ? word : CLIENT_MENU_ID;
}

/* Returns `item`, having failed if that is NULL. */
static struct item *known(const struct call *call, struct item *item, const char *id)
{
    if (!item)
        call_fail(call, "unknown item " WORD "; expected an id given to menu_add_item", id);
    return item;
}

static struct item *own_item(const struct call *call, const char *id)
{
    return known(call, item_find(call->client, id), id);
}

/* *menu is left NULL for the client's own menu, if that is yet to be made. */
static bool find_parent(const struct call *call, struct item **menu)
{
    const char *id = menu_id(call->args[0]);

    *menu = item_find(call->client, id);
    if (!*menu)
        return strcmp(id, CLIENT_MENU_ID) == 0 || known(call, NULL, id);
    return item_is_menu(*menu) ||
           call_fail(call, "item " WORD " is of type %s; expected a menu", id, (*menu)->type->name);
}

static bool may_add(const struct call *call, const struct item *menu, const struct item_type *type)
{
    const char *id = call->args[1];

    if (!call->client->name)
        return call_fail(call, "the client's menu needs a label; expected client_set -name first");
    if (item_find(call->client, id) || strcmp(id, CLIENT_MENU_ID) == 0)
        return call_fail(call, "item " WORD " exists; expected a new id", id);
    if (!type)
        return call_fail(call, "unknown type " WORD "; expected " ITEM_TYPE_CHOICES, call->args[2]);
    if (tree_item_count(call->client) == TREE_MAX_ITEMS)
        return call_fail(call, "over the limit of %d menu items for one client", TREE_MAX_ITEMS);
    if (type == &menu_type && menu && tree_nesting(menu) == TREE_MAX_NESTING)
        return call_fail(call, "over the limit of %d menus within one another", TREE_MAX_NESTING);
    return true;
}

static void cmd_menu_add_item(const struct call *call)
{
    const struct item_type *type = item_type_find(call->args[2]);
    bool has_text = call->count > 3 && *call->args[3] != '-';
    struct item *menu;

    if (!find_parent(call, &menu) || !may_add(call, menu, type))
        return;

    struct item *item = menus_add(call->core->menus, menu, call->client, call->args[1], type,
                                  has_text ? call->args[3] : "");

    if (!item) {
        call_fail_memory(call);
        return;
    }
    menu_options_apply(call, item, has_text ? 4 : 3);
    call_succeed(call);
}

/* The item named by MENU ID. MENU has to exist, but need not be the item's. */
static struct item *item_in_menu(const struct call *call)
{
    return !*call->args[0] || own_item(call, call->args[0]) ? own_item(call, call->args[1]) : NULL;
}

static void cmd_menu_set_item(const struct call *call)
{
    struct item *item = item_in_menu(call);

    if (!item)
        return;
    menu_options_apply(call, item, 2);
    call_succeed(call);
}

static void cmd_menu_del_item(const struct call *call)
{
    struct item *item = call->count == 1 ? own_item(call, call->args[0]) : item_in_menu(call);

    if (!item)
        return;
    menus_delete(call->core->menus, item);
    call_succeed(call);
}

static void cmd_menu_goto(const struct call *call)
{
    const char *id = call->args[0];
    struct item *item = NULL;

    if (strcmp(id, LINK_QUIT) != 0) {
        item = known(call, menus_find_target(call->core->menus, call->client, menu_id(id)), id);
        if (!item)
            return;
    }
    if (item && call->count == 2) {
        if (item->owner == call->client)
            menu_options_set_link(call, &item->prev, call->args[1]);
        else
            call_fail(call, "item " WORD " is not this client's, so it keeps its -prev", id);
    }
    menus_go(call->core->menus, item);
    call_succeed(call);
}

static void cmd_menu_set_main(const struct call *call)
{
    const char *id = call->args[0];
    struct item *item = NULL;

    if (strcmp(id, "_main_") != 0) {
        /* LCDd takes "" from a client that has no menu yet, and then keeps its own. */
        item = item_find(call->client, menu_id(id));
        if (*id && !known(call, item, id))
            return;
    }
    menus_set_home(call->core->menus, item);
    call_succeed(call);
}

static const struct command commands[] = {
    {
        .name = "menu_add_item",
        .usage = "MENU ID TYPE [TEXT] [-OPTION VALUE]...",
        .summary = "Append an item to a menu; \"\" is this client's. It needs a name first.\n"
                   "TYPE is " ITEM_TYPE_CHOICES ".",
        .min_args = 3,
        .max_args = ANY_COUNT,
        .run = cmd_menu_add_item,
    },
    {
        .name = "menu_set_item",
        .usage = "MENU ID -OPTION VALUE...",
        .summary = "Change an item: -text, -is_hidden, -prev, -next, and its type's own options.",
        .min_args = 3,
        .max_args = ANY_COUNT,
        .run = cmd_menu_set_item,
    },
    {
        .name = "menu_del_item",
        .usage = "[MENU] ID",
        .summary = "Delete an item and all below it.",
        .min_args = 1,
        .max_args = 2,
        .run = cmd_menu_del_item,
    },
    {
        .name = "menu_goto",
        .usage = "ID [PREV]",
        .summary =
            "Open a menu or an editor now, and set its -prev; " LINK_QUIT " closes the menu.",
        .min_args = 1,
        .max_args = 2,
        .run = cmd_menu_goto,
    },
    {
        .name = "menu_set_main",
        .usage = "ID",
        .summary = "Choose the menu that the menu key opens; _main_ is the server's.",
        .min_args = 1,
        .max_args = 1,
        .run = cmd_menu_set_main,
    },
};

const struct command_set menu_commands = { commands, ARRAY_SIZE(commands) };
