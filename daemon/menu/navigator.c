#include "daemon/menu/navigator.h"

#include <string.h>

#include "daemon/menu/field.h"
#include "daemon/menu/item.h"
#include "daemon/menu/list.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "daemon/model/screen.h"

void navigator_refresh(struct navigator *navigator, const struct menu_item *item)
{
    if (item == navigator->open && item->type->editor && item->type->editor->field)
        field_begin(item, &navigator->edit);
}

static void move(struct navigator *navigator, struct menu_item *to)
{
    const struct menu_item *from = navigator->open;
    struct screen *screen = navigator->screen;
    bool opens_or_closes = (from == NULL) != (to == NULL);

    navigator->open = to;
    navigator->first_tick = screen_tick(screen);
    screen->changed = true;
    if (opens_or_closes)
        arbiter_set_priority(&screen->owner->model->arbiter, screen,
                             to ? PRIORITY_MENU : PRIORITY_HIDDEN);
    if (from)
        item_send_event(from, "leave", NULL);
    if (!to)
        return;
    if (item_is_menu(to) && (!from || from->parent != to))
        list_select_first(to);
    navigator_refresh(navigator, to);
    item_send_event(to, "enter", NULL);
}

void navigator_go(struct navigator *navigator, struct menu_item *item)
{
    if (!item || item_opens(item)) {
        move(navigator, item);
        return;
    }
    if (navigator->open != item->parent)
        move(navigator, item->parent);
    list_select(item);
    navigator->screen->changed = true;
}

static void go_up(struct navigator *navigator)
{
    move(navigator, navigator->open == navigator->home ? NULL : navigator->open->parent);
}

/* Follows the -prev or -next of `from`. False if it has none, or that item has gone. */
static bool follow(struct navigator *navigator, const struct menu_item *from, const char *link)
{
    if (!link)
        return false;
    if (strcmp(link, LINK_CLOSE) == 0) {
        go_up(navigator);
    } else if (strcmp(link, LINK_QUIT) == 0) {
        move(navigator, NULL);
    } else if (strcmp(link, LINK_STAY) != 0) {
        struct menu_item *target = item_find_target(navigator->root, from->owner, link);

        if (!target)
            return false;
        navigator_go(navigator, target);
        if (target->parent)
            list_select(target);
    }
    return true;
}

static void go_back_from_list(struct navigator *navigator, const struct menu_item *selected)
{
    if (selected && !item_opens(selected) && follow(navigator, selected, selected->prev))
        return;
    if (!follow(navigator, navigator->open, navigator->open->prev))
        go_up(navigator);
}

static void choose(struct navigator *navigator, struct menu_item *item)
{
    if (item_opens(item)) {
        move(navigator, item);
        return;
    }
    if (item->type->step)
        item->type->step(item, +1);
    else
        item->type->select(item);
    follow(navigator, item, item->next);
}

static void press_in_list(struct navigator *navigator, enum menu_key key)
{
    struct menu_item *selected = list_view(navigator->open).selected;

    if (key == MENU_KEY_MENU)
        go_back_from_list(navigator, selected);
    else if (!selected)
        return;
    else if (key == MENU_KEY_UP || key == MENU_KEY_DOWN)
        list_step(navigator->open, key == MENU_KEY_DOWN ? +1 : -1);
    else if (key == MENU_KEY_ENTER || (key == MENU_KEY_RIGHT && item_is_menu(selected)))
        choose(navigator, selected);
    else if ((key == MENU_KEY_LEFT || key == MENU_KEY_RIGHT) && selected->type->step)
        selected->type->step(selected, key == MENU_KEY_RIGHT ? +1 : -1);
}

static void press_in_editor(struct navigator *navigator, const struct keypress *press)
{
    struct menu_item *item = navigator->open;
    enum outcome outcome = item->type->editor->press(item, &navigator->edit, press);

    /* Restarts the blink in its off phase, so that the changed character is visible. */
    navigator->first_tick = screen_tick(navigator->screen);
    if (outcome == OUTCOME_STAY)
        return;
    if (!follow(navigator, item, outcome == OUTCOME_BACK ? item->prev : item->next))
        go_up(navigator);
}

void navigator_press(struct navigator *navigator, const struct keypress *press)
{
    navigator->screen->changed = true;
    if (!navigator->open)
        navigator_go(navigator, navigator->home);
    else if (item_is_menu(navigator->open))
        press_in_list(navigator, press->key);
    else
        press_in_editor(navigator, press);
}

void navigator_leave(struct navigator *navigator, const struct menu_item *item)
{
    if (item_is_within(navigator->home, item))
        navigator->home = navigator->root;
    if (item_is_within(navigator->open, item))
        move(navigator, item->parent);
}
