#include "daemon/model/kept.h"

#include <errno.h>
#include <string.h>

#include "daemon/model/client.h"

struct kept_screen *kept_find(const struct model *model, const char *id)
{
    struct kept_screen *kept;

    TAILQ_FOREACH (kept, &model->kept_screens, in_model)
        if (strcmp(kept->screen->id, id) == 0)
            return kept;
    return NULL;
}

struct kept_screen *kept_new(struct model *model, const char *id)
{
    if (model->kept_count >= KEPT_MAX && !kept_find(model, id)) {
        errno = E2BIG;
        return NULL;
    }

    struct client *owner = model_new_client(model);
    if (!owner)
        return NULL;

    struct screen *screen = arbiter_add_screen(owner, id);
    struct kept_screen *kept = screen ? budget_alloc(&owner->budget, sizeof *kept) : NULL;
    if (!kept) {
        model_free_client(owner);
        return NULL;
    }
    kept->screen = screen;
    TAILQ_INSERT_TAIL(&model->kept_screens, kept, in_model);
    model->kept_count++;
    return kept;
}

void kept_delete(struct kept_screen *kept)
{
    if (!kept)
        return;

    struct client *owner = kept->screen->owner;

    TAILQ_REMOVE(&owner->model->kept_screens, kept, in_model);
    owner->model->kept_count--;
    budget_free(&owner->budget, kept, sizeof *kept);
    model_free_client(owner);
}

void kept_replace(struct kept_screen *kept, struct screen *screen)
{
    if (kept)
        arbiter_hand_over(kept->screen, screen);
    kept_delete(kept);
}

/* `parent` is the frame of `copy` that they go into, or NULL. */
static int copy_widgets(struct screen *copy, struct widget *parent, const struct screen *original,
                        const struct widget_list *widgets)
{
    const struct widget *widget;

    TAILQ_FOREACH (widget, widgets, in_parent) {
        struct widget *added = widget_new(copy, widget->id, widget->type, parent);

        if (!added || text_copy(&added->text, &copy->owner->budget, &widget->text) < 0)
            return -1;
        added->is_set = widget->is_set;
        added->first_tick = widget->first_tick;
        added->layout = widget->layout;
        added->layout.icon =
            glyphs_copied_icon(&copy->owner->glyphs, &original->owner->glyphs, widget->layout.icon);
        if (copy_widgets(copy, added, original, &widget->children) < 0)
            return -1;
    }
    return 0;
}

static void copy_options(struct screen *copy, const struct screen *original)
{
    arbiter_set_priority(&copy->owner->model->arbiter, copy, original->priority);
    copy->wakes_backlight = original->wakes_backlight;
    copy->owner->backlight = original->owner->backlight;
    copy->duration_ticks = original->duration_ticks;
    copy->shown_us = original->shown_us;
    copy->height = original->height;
    copy->heartbeat = original->heartbeat;
    copy->backlight = original->backlight;
    copy->color = original->color;
    copy->cursor = original->cursor;
    copy->cursor_col0 = original->cursor_col0;
    copy->cursor_row0 = original->cursor_row0;
}

int kept_take_over(struct screen *screen)
{
    struct kept_screen *old = kept_find(screen->owner->model, screen->id);
    struct kept_screen *kept = kept_new(screen->owner->model, screen->id);

    if (!kept)
        return -1;

    struct screen *copy = kept->screen;
    if (glyphs_copy(&copy->owner->glyphs, &copy->owner->budget, &screen->owner->glyphs) < 0 ||
        copy_widgets(copy, NULL, screen, &screen->widgets) < 0) {
        kept_delete(kept);
        return -1;
    }
    copy_options(copy, screen);
    arbiter_hand_over(screen, copy);
    arbiter_delete_screen(screen);
    kept_replace(old, copy);
    return 0;
}
