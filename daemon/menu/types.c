/* The table of types, and the two that have no value. */
#include "daemon/menu/types.h"

#include <string.h>

#include "common/macros.h"

const struct item_type menu_type = { .name = "menu", .row = ROW_SUBMENU };

static const struct item_option action_options[] = {
    ITEM_OPTION("-menu_result", RESULT, next),
    { 0 },
};

static void action_select(struct item *item)
{
    item_tell(item, "select", NULL);
}

const struct item_type action_type = {
    .name = "action",
    .options = action_options,
    .row = ROW_PLAIN,
    .select = action_select,
};

const struct item_type *item_type_find(const char *name)
{
    static const struct item_type *const types[] = {
        &menu_type,   &action_type,  &checkbox_type, &ring_type,
        &slider_type, &numeric_type, &alpha_type,    &ip_type,
    };

    for (size_t i = 0; i < ARRAY_SIZE(types); i++)
        if (strcmp(types[i]->name, name) == 0)
            return types[i];
    return NULL;
}
