#include "daemon/commands/menu_options.h"

#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/menu/menus.h"
#include "daemon/menu/types.h"
#include "protocol/number.h"

/* One option with its value. */
struct setting {
    const struct call *call;
    struct item *item;
    const struct item_option *option;
    const char *value;
};

static void *member_of(const struct setting *setting)
{
    return item_member(setting->item, setting->option);
}

static void refuse(const struct setting *setting, const char *expected)
{
    call_fail(setting->call, "bad value " WORD " for %s; expected %s", setting->value,
              setting->option->name, expected);
}

static void store_string(const struct call *call, char **string, const char *text)
{
    if (budget_set_string(&call->client->budget, string, text) < 0)
        call_fail_memory(call);
}

static void set_flag(const struct setting *setting)
{
    bool *flag = member_of(setting);

    if (strcmp(setting->value, "true") == 0 || strcmp(setting->value, "false") == 0)
        *flag = *setting->value == 't';
    else
        refuse(setting, "true or false");
}

static void set_number(const struct setting *setting)
{
    int number;

    if (number_cint(setting->value, &number))
        *(int *)member_of(setting) = number;
    else
        refuse(setting, "a whole number");
}

static void set_length(const struct setting *setting)
{
    int length;

    if (number_cint(setting->value, &length) && length >= 0 && length <= WORD_MAX_LENGTH)
        *(int *)member_of(setting) = length;
    else
        refuse(setting, "0 to 1000");
}

static void set_check(const struct setting *setting)
{
    for (enum check check = CHECK_OFF; check <= CHECK_GRAY; check++) {
        if (strcmp(setting->value, check_names[check]) == 0) {
            *(enum check *)member_of(setting) = check;
            return;
        }
    }
    refuse(setting, "off, on or gray");
}

static void set_string(const struct setting *setting)
{
    store_string(setting->call, member_of(setting), setting->value);
}

static bool is_keyword(const char *link)
{
    return !strcmp(link, LINK_STAY) || !strcmp(link, LINK_CLOSE) || !strcmp(link, LINK_QUIT);
}

void menu_options_set_link(const struct call *call, char **link, const char *id)
{
    if (is_keyword(id) || menus_find_target(call->core->menus, call->client, id))
        store_string(call, link, id);
    else
        call_fail(call,
                  "unknown item " WORD "; expected one added before, " LINK_STAY ", " LINK_CLOSE
                  " or " LINK_QUIT,
                  id);
}

static void set_prev(const struct setting *setting)
{
    menu_options_set_link(setting->call, member_of(setting), setting->value);
}

static void set_next(const struct setting *setting)
{
    if (item_is_menu(setting->item))
        call_fail(setting->call, "a menu has no -next; expected it on one of the menu's items");
    else
        menu_options_set_link(setting->call, member_of(setting), setting->value);
}

static void set_result(const struct setting *setting)
{
    char link[sizeof LINK_CLOSE + 1]; /* a longer word is cut, and is then no keyword */

    (void)snprintf(link, sizeof link, "_%s_", setting->value);
    if (is_keyword(link)) {
        store_string(setting->call, member_of(setting), link);
        return;
    }
    refuse(setting, "none, close or quit");
    call_fail(setting->call, "-menu_result is unchanged"); /* LCDd sends two lines for this */
}

static void (*const setters[])(const struct setting *setting) = {
    [ITEM_OPTION_FLAG] = set_flag,     [ITEM_OPTION_NUMBER] = set_number,
    [ITEM_OPTION_LENGTH] = set_length, [ITEM_OPTION_CHECK] = set_check,
    [ITEM_OPTION_STRING] = set_string, [ITEM_OPTION_PREV] = set_prev,
    [ITEM_OPTION_NEXT] = set_next,     [ITEM_OPTION_RESULT] = set_result,
};

static const struct item_option *find(const struct item_option *options, const char *name)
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
              "unknown option " WORD " for type %s; expected %s-text, -is_hidden, -prev or -next",
              name, type->name, names);
}

void menu_options_apply(const struct call *call, struct item *item, int first)
{
    bool concerns_value = false;

    for (int i = first; i < call->count; i++) {
        const char *name = call->args[i];
        const struct item_option *own = find(item->type->options, name);
        const struct item_option *option = own ? own : find(item_common_options, name);

        if (!option)
            refuse_option(call, item->type, name);
        else if (++i == call->count)
            call_fail(call, "%s lacks its value", name);
        else
            setters[option->kind](&(struct setting){ call, item, option, call->args[i] });
        concerns_value = concerns_value || own;
    }
    menus_item_changed(call->core->menus, item, concerns_value);
}
