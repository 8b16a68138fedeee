#include "daemon/menu/list.h"

#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

struct list_view list_view(const struct menu_item *menu)
{
    const struct menu *list = &menu->as.menu;
    int rows = menu->owner->model->config->panel.rows;
    struct list_view view = { .line_count = 1 };
    bool reached = !list->selected; /* the stored selection, which may be hidden */
    bool found = false;             /* a visible item there or after it */
    struct menu_item *item;

    TAILQ_FOREACH (item, &list->items, in_parent) {
        reached = reached || item == list->selected;
        if (item->hidden)
            continue;
        if (!found) {
            view.selected = item;
            view.selected_line = view.line_count;
            found = reached;
        }
        view.line_count++;
    }

    int top = list->pinned ? list->top_line : MIN(list->top_line, view.line_count - rows);

    view.top_line = CLAMP(MAX(top, 0), view.selected_line - rows + 1, view.selected_line);
    return view;
}

static struct menu_item *item_on_line(const struct menu_item *menu, int line)
{
    int visible = 0;
    struct menu_item *item;

    TAILQ_FOREACH (item, &menu->as.menu.items, in_parent) {
        if (!item->hidden)
            visible++;
        if (visible == line)
            return item;
    }
    return NULL;
}

void list_select_first(struct menu_item *menu)
{
    menu->as.menu.selected = NULL;
    menu->as.menu.top_line = 0;
    menu->as.menu.pinned = false;
}

void list_step(struct menu_item *menu, int direction)
{
    struct list_view view = list_view(menu);
    int line = view.selected_line + direction;

    if (line >= view.line_count) {
        list_select_first(menu);
        return;
    }
    menu->as.menu.selected = item_on_line(menu, line > 0 ? line : view.line_count - 1);
    menu->as.menu.top_line = view.top_line;
}

void list_select(struct menu_item *item)
{
    struct menu *list = &item->parent->as.menu;

    list->selected = item;
    list->top_line = list_view(item->parent).selected_line - 1;
    list->pinned = true;
}

void list_keep_selection(struct menu_item *menu)
{
    menu->as.menu.selected = list_view(menu).selected;
}
