/* The commands that build a client's menu and open its items. */
#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/commands/commands.h"
#include "daemon/menu/item.h"
#include "daemon/menu/menus.h"
#include "protocol/number.h"

/* One option with its value. */
struct option_assignment {
    const struct call *call;
    struct menu_item *item;
    const struct item_option *option;
    const char *value;
};

static void *member_of(const struct option_assignment *assignment)
{
    return item_member(assignment->item, assignment->option);
}

static void refuse(const struct option_assignment *assignment, const char *expected)
{
    call_fail(assignment->call, "bad value " QUOTED " for %s; expected %s", assignment->value,
              assignment->option->name, expected);
}

static void store_string(const struct call *call, char **string, const char *text)
{
    if (budget_set_string(&call->client->budget, string, text) < 0)
        call_fail_memory(call);
}

static void set_flag(const struct option_assignment *assignment)
{
    bool *flag = member_of(assignment);

    if (strcmp(assignment->value, "true") == 0)
        *flag = true;
    else if (strcmp(assignment->value, "false") == 0)
        *flag = false;
    else
        refuse(assignment, "true or false");
}

static void set_number(const struct option_assignment *assignment)
{
    int number;

    if (number_parse_c(assignment->value, &number))
        *(int *)member_of(assignment) = number;
    else
        refuse(assignment, "a whole number");
}

/* False after an error. */
static bool read_up_to(const struct option_assignment *assignment, int max, int *number)
{
    int value;

    if (!number_parse_c(assignment->value, &value) || value < 0 || value > max)
        return call_fail(assignment->call, "bad value " QUOTED " for %s; expected 0 to %d",
                         assignment->value, assignment->option->name, max);
    *number = value;
    return true;
}

static void set_length(const struct option_assignment *assignment)
{
    read_up_to(assignment, SYMBOLS_MAX, member_of(assignment));
}

static void set_decimals(const struct option_assignment *assignment)
{
    read_up_to(assignment, SLIDER_MAX_DECIMALS, member_of(assignment));
}

static void set_position(const struct option_assignment *assignment)
{
    int position = 0;

    if (read_up_to(assignment, CLIENT_MAX_ITEMS, &position))
        item_move(assignment->item, position);
}

static void set_check(const struct option_assignment *assignment)
{
    for (enum checkbox_state check = CHECK_OFF; check <= CHECK_GRAY; check++) {
        if (strcmp(assignment->value, checkbox_state_names[check]) == 0) {
            *(enum checkbox_state *)member_of(assignment) = check;
            return;
        }
    }
    refuse(assignment, "off, on or gray");
}

static void set_string(const struct option_assignment *assignment)
{
    store_string(assignment->call, member_of(assignment), assignment->value);
}

static bool is_keyword(const char *link)
{
    return strcmp(link, LINK_STAY) == 0 || strcmp(link, LINK_CLOSE) == 0 ||
           strcmp(link, LINK_QUIT) == 0;
}

/* Sets *link, the -prev or -next of one of the caller's items; or sends an error. */
static void set_link(const struct call *call, char **link, const char *id)
{
    if (is_keyword(id) || menus_find_target(call->core->menus, call->client, id))
        store_string(call, link, id);
    else
        call_fail(call,
                  "unknown item " QUOTED "; expected one added before, " LINK_STAY ", " LINK_CLOSE
                  " or " LINK_QUIT,
                  id);
}

static void set_prev(const struct option_assignment *assignment)
{
    set_link(assignment->call, member_of(assignment), assignment->value);
}

static void set_next(const struct option_assignment *assignment)
{
    if (item_is_menu(assignment->item))
        call_fail(assignment->call, "a menu has no -next; expected it on one of the menu's items");
    else
        set_link(assignment->call, member_of(assignment), assignment->value);
}

static void set_result(const struct option_assignment *assignment)
{
    char link[sizeof LINK_CLOSE + 1]; /* a longer word is cut, and is then no keyword */

    (void)snprintf(link, sizeof link, "_%s_", assignment->value);
    if (is_keyword(link)) {
        store_string(assignment->call, member_of(assignment), link);
        return;
    }
    refuse(assignment, "none, close or quit");
    call_fail(assignment->call, "-menu_result is unchanged"); /* LCDd sends two lines for this */
}

static void (*const setters[])(const struct option_assignment *assignment) = {
    [ITEM_OPTION_FLAG] = set_flag,         [ITEM_OPTION_NUMBER] = set_number,
    [ITEM_OPTION_LENGTH] = set_length,     [ITEM_OPTION_CHECK] = set_check,
    [ITEM_OPTION_STRING] = set_string,     [ITEM_OPTION_PREV] = set_prev,
    [ITEM_OPTION_NEXT] = set_next,         [ITEM_OPTION_RESULT] = set_result,
    [ITEM_OPTION_DECIMALS] = set_decimals, [ITEM_OPTION_POSITION] = set_position,
};

static const struct item_option *find_option(const struct item_option *options, const char *name)
{
    for (const struct item_option *option = options; option && option->name; option++)
        if (strcmp(option->name, name) == 0)
            return option;
    return NULL;
}

static void refuse_option(const struct call *call, const struct item_type *type, const char *name)
{
    char names[192] = "";
    size_t length = 0;

    for (const struct item_option *option = type->options; option && option->name; option++)
        length += (size_t)snprintf(names + length, sizeof names - length, "%s, ", option->name);
    call_fail(call,
              "unknown option " QUOTED
              " for type %s; expected %s-text, -is_hidden, -position, -prev or -next",
              name, type->name, names);
}

/* Applies the arguments from `first` on, with a `huh?` for each problem and no other reply. */
static void apply_options(const struct call *call, struct menu_item *item, int first)
{
    bool affects_value = false;

    menus_item_will_change(call->core->menus, item);
    for (int i = first; i < call->count; i++) {
        const char *name = call->args[i];
        const struct item_option *own = find_option(item->type->options, name);
        const struct item_option *option = own ? own : find_option(item_common_options, name);

        if (!option) {
            refuse_option(call, item->type, name);
            continue;
        }
        i++;
        if (i == call->count)
            call_fail(call, "%s lacks its value", name);
        else
            setters[option->kind](&(struct option_assignment){ call, item, option, call->args[i] });
        affects_value = affects_value || own;
    }
    menus_item_changed(call->core->menus, item, affects_value);
}

/* Where a menu is meant, "" is the client's own. */
static const char *menu_id(const char *word)
{
    return *word ? word : CLIENT_MENU_ID;
}

/* Returns `item`, and sends an error if that is NULL. */
static struct menu_item *require_item(const struct call *call, struct menu_item *item,
                                      const char *id)
{
    if (!item)
        call_fail(call, "unknown item " QUOTED "; expected an id given to menu_add_item", id);
    return item;
}

static struct menu_item *own_item(const struct call *call, const char *id)
{
    return require_item(call, item_find(call->client, id), id);
}

/* *menu is left NULL for the client's own menu, if that does not exist yet. */
static bool find_parent(const struct call *call, struct menu_item **menu)
{
    const char *id = menu_id(call->args[0]);

    *menu = item_find(call->client, id);
    if (!*menu && strcmp(id, CLIENT_MENU_ID) == 0)
        return true;
    if (!require_item(call, *menu, id))
        return false;
    if (!item_is_menu(*menu))
        return call_fail(call, "item " QUOTED " is of type %s; expected a menu", id,
                         (*menu)->type->name);
    return true;
}

static bool may_add(const struct call *call, const struct menu_item *menu,
                    const struct item_type *type)
{
    const char *id = call->args[1];

    if (!call->client->name)
        return call_fail(call, "the client's menu needs a label; expected client_set -name first");
    if (item_find(call->client, id) || strcmp(id, CLIENT_MENU_ID) == 0)
        return call_fail(call, "item " QUOTED " exists; expected a new id", id);
    if (!type)
        return call_fail(call, "unknown type " QUOTED "; expected " ITEM_TYPE_CHOICES,
                         call->args[2]);
    if (item_count(call->client) == CLIENT_MAX_ITEMS)
        return call_fail(call, "over the limit of %d menu items for one client", CLIENT_MAX_ITEMS);
    if (type == &menu_type && menu && item_nesting(menu) == ITEM_MAX_NESTING)
        return call_fail(call, "over the limit of %d menus within one another", ITEM_MAX_NESTING);
    return true;
}

static void cmd_menu_add_item(const struct call *call)
{
    const struct item_type *type = item_type_find(call->args[2]);
    bool has_text = call->count > 3 && *call->args[3] != '-';
    struct menu_item *menu;

    if (!find_parent(call, &menu) || !may_add(call, menu, type))
        return;

    struct menu_item *item = menus_add(call->core->menus, menu, call->client, call->args[1], type,
                                       has_text ? call->args[3] : "");

    if (!item) {
        call_fail_memory(call);
        return;
    }
    apply_options(call, item, has_text ? 4 : 3);
    call_succeed(call);
}

/* The item named by MENU ID. MENU has to exist, but need not be the item's. */
static struct menu_item *item_in_menu(const struct call *call)
{
    if (*call->args[0] && !own_item(call, call->args[0]))
        return NULL;
    return own_item(call, call->args[1]);
}

static void cmd_menu_set_item(const struct call *call)
{
    struct menu_item *item = item_in_menu(call);

    if (!item)
        return;
    apply_options(call, item, 2);
    call_succeed(call);
}

static void cmd_menu_del_item(const struct call *call)
{
    struct menu_item *item = call->count == 1 ? own_item(call, call->args[0]) : item_in_menu(call);

    if (!item)
        return;
    menus_delete(call->core->menus, item);
    call_succeed(call);
}

static void cmd_menu_goto(const struct call *call)
{
    const char *id = call->args[0];
    struct menu_item *item = NULL;

    if (strcmp(id, LINK_QUIT) != 0) {
        item =
            require_item(call, menus_find_target(call->core->menus, call->client, menu_id(id)), id);
        if (!item)
            return;
    }
    if (item && call->count == 2) {
        if (item->owner == call->client)
            set_link(call, &item->prev, call->args[1]);
        else
            call_fail(call, "item " QUOTED " is not this client's, so it keeps its -prev", id);
    }
    menus_go(call->core->menus, item);
    call_succeed(call);
}

static void cmd_menu_set_main(const struct call *call)
{
    const char *id = call->args[0];
    struct menu_item *item = NULL;

    if (strcmp(id, MAIN_MENU_ALIAS) != 0) {
        /* LCDd takes "" from a client that has no menu yet, and then keeps its own. */
        item = item_find(call->client, menu_id(id));
        if (*id && !require_item(call, item, id))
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
        .max_args = MAX_ARGS,
        .run = cmd_menu_add_item,
    },
    {
        .name = "menu_set_item",
        .usage = "MENU ID -OPTION VALUE...",
        .summary = "Set an item's -text, -is_hidden, -position, -prev, -next or type's options.",
        .min_args = 3,
        .max_args = MAX_ARGS,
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
