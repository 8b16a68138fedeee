/* The table of item types, and the three that have no editor: action, checkbox and ring. */

#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/menu/item.h"

static const struct item_option action_options[] = {
    ITEM_OPTION("-menu_result", RESULT, next),
    { 0 },
};

static void action_select(struct menu_item *item)
{
    item_send_event(item, "select", NULL);
}

const struct item_type action_type = {
    .name = "action",
    .options = action_options,
    .row = ROW_PLAIN,
    .select = action_select,
};

const char *const checkbox_state_names[] = {
    [CHECK_OFF] = "off", [CHECK_ON] = "on", [CHECK_GRAY] = "gray"
};

static int wrap(int value, int count)
{
    return (value % count + count) % count;
}

static const struct item_option checkbox_options[] = {
    ITEM_OPTION("-value", CHECK, as.checkbox.value),
    ITEM_OPTION("-allow_gray", FLAG, as.checkbox.allow_gray),
    { 0 },
};

static void checkbox_step(struct menu_item *item, int direction)
{
    struct checkbox *box = &item->as.checkbox;

    box->value = (enum checkbox_state)wrap((int)box->value + direction, box->allow_gray ? 3 : 2);
    item_send_event(item, "update", checkbox_state_names[box->value]);
}

const struct item_type checkbox_type = {
    .name = "checkbox",
    .options = checkbox_options,
    .row = ROW_CHECKBOX,
    .step = checkbox_step,
};

static const struct item_option ring_options[] = {
    ITEM_OPTION("-strings", STRING, as.ring.strings),
    ITEM_OPTION("-value", NUMBER, as.ring.value),
    { 0 },
};

static void ring_apply_limits(struct menu_item *item)
{
    struct ring *ring = &item->as.ring;
    int count = 1;

    for (const char *at = ring->strings; at && *at; at++)
        if (*at == '\t')
            count++;
    ring->value = wrap(ring->value, count);
}

static const char *ring_format_value(const struct menu_item *item, char buffer[SYMBOLS_TEXT_SIZE])
{
    const char *choice = item->as.ring.strings;

    if (!choice)
        return "";
    for (int i = 0; i < item->as.ring.value; i++)
        choice += strcspn(choice, "\t") + 1;
    (void)snprintf(buffer, SYMBOLS_TEXT_SIZE, "%.*s", (int)strcspn(choice, "\t"), choice);
    return buffer;
}

static void ring_step(struct menu_item *item, int direction)
{
    item->as.ring.value += direction;
    ring_apply_limits(item);
    item_send_number(item, "update", item->as.ring.value);
}

const struct item_type ring_type = {
    .name = "ring",
    .options = ring_options,
    .row = ROW_VALUE_ALONE,
    .apply_limits = ring_apply_limits,
    .format_value = ring_format_value,
    .step = ring_step,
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
