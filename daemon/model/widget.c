#include "daemon/model/widget.h"

#include <string.h>

#include "daemon/model/client.h"
#include "daemon/model/screen.h"

static size_t size_of(const char *id)
{
    return sizeof(struct widget) + strlen(id) + 1;
}

static struct widget_list *siblings_of(struct screen *screen, const struct widget *widget)
{
    return widget->parent ? &widget->parent->children : &screen->widgets;
}

struct widget *widget_new(struct screen *screen, const char *id, enum widget_type type,
                          struct widget *parent)
{
    struct budget *budget = &screen->owner->budget;
    struct widget *widget = budget_alloc(budget, size_of(id));

    if (!widget)
        return NULL;
    memcpy(widget->id, id, strlen(id) + 1);
    if (!hash_add(&screen->widgets_by_id, &widget->entry, widget->id)) {
        budget_free(budget, widget, size_of(id));
        return NULL;
    }
    widget->type = type;
    widget->parent = parent;
    TAILQ_INIT(&widget->children);
    TAILQ_INSERT_TAIL(siblings_of(screen, widget), widget, in_parent);
    screen->owner->widget_count++;
    return widget;
}

void widget_free(struct screen *screen, struct widget *widget)
{
    struct budget *budget = &screen->owner->budget;

    for (struct widget *child = TAILQ_FIRST(&widget->children), *next; child; child = next) {
        next = TAILQ_NEXT(child, in_parent);
        widget_free(screen, child);
    }
    TAILQ_REMOVE(siblings_of(screen, widget), widget, in_parent);
    hash_remove(&screen->widgets_by_id, &widget->entry);
    screen->owner->widget_count--;
    screen->changed = true;
    text_clear(&widget->text, budget);
    budget_free(budget, widget, size_of(widget->id));
}

struct widget *widget_find(const struct screen *screen, const char *id)
{
    return HASH_OWNER(hash_find(&screen->widgets_by_id, id), struct widget, entry);
}

int widget_set(struct screen *screen, struct widget *widget, const struct widget_layout *layout,
               const uint32_t *chars, size_t length)
{
    if (text_set(&widget->text, &screen->owner->budget, chars, length) < 0)
        return -1;
    widget->is_set = true;
    widget->layout = *layout;
    screen->changed = true;
    return 0;
}

int widget_depth(const struct widget *widget)
{
    int depth = 0;

    for (; widget; widget = widget->parent)
        depth++;
    return depth;
}
