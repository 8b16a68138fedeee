#include "daemon/core/rows.h"

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/model/kept.h"
#include "daemon/render/phase.h"

enum { SCROLL_TICKS_PER_STEP = 3 };

static void blank_row(struct kept_screen *kept, struct kept_row *row)
{
    if (row->scroller)
        widget_free(kept->screen, row->scroller);
    *row = (struct kept_row){ 0 };
}

/* Deletes the screen if all its rows are blank, and else gives it the class that they ask for. */
static void update_screen(struct kept_screen *kept)
{
    const struct kept_row *highest = NULL;

    if (TAILQ_EMPTY(&kept->screen->widgets)) {
        kept_delete(kept);
        return;
    }
    for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
        const struct kept_row *row = &kept->rows[row0];

        if (row->has_priority && (!highest || row->priority > highest->priority))
            highest = row;
    }
    arbiter_set_priority(&kept->screen->owner->model->arbiter, kept->screen,
                         highest ? highest->priority : PRIORITY_INFO);
}

static int write_row(struct kept_screen *kept, const struct row_update *update)
{
    const struct model *model = kept->screen->owner->model;
    struct kept_row *row = &kept->rows[update->row0];
    const char widget_id[] = { (char)('1' + update->row0), '\0' };
    const struct widget_layout layout = {
        .row0 = update->row0,
        .last_row0 = update->row0,
        .last_col0 = model->config->panel.columns - 1,
        .direction = 'h',
        .speed = SCROLL_TICKS_PER_STEP,
    };

    if (!row->scroller)
        row->scroller = widget_new(kept->screen, widget_id, WIDGET_SCROLLER, NULL);
    if (!row->scroller)
        return -1;
    if (phase_set_widget(kept->screen, row->scroller, &layout, update->chars, update->length) < 0) {
        if (!row->scroller->is_set)
            blank_row(kept, row);
        return -1;
    }
    row->expires_at_us = update->duration_us == NEVER ? NEVER : model->now_us + update->duration_us;
    row->has_priority = update->has_priority;
    row->priority = update->priority;
    update_screen(kept);

    /* Each new alert lights a backlight that has timed out, as a note does. */
    if (row->has_priority && row->priority >= PRIORITY_ALERT)
        kept->screen->wakes_backlight = true;
    return 0;
}

/* `old` is the kept screen that has the id now, or NULL. */
static int write_first_row(struct model *model, struct kept_screen *old,
                           const struct row_update *update)
{
    struct kept_screen *kept = kept_new(model, update->id);

    if (!kept)
        return -1;
    kept->made_by_row = true;
    kept->screen->heartbeat = TRISTATE_OFF;
    if (write_row(kept, update) < 0) {
        kept_delete(kept);
        return -1;
    }
    kept_replace(old, kept->screen);
    return 0;
}

int rows_set(struct model *model, const struct row_update *update)
{
    struct kept_screen *kept = kept_find(model, update->id);
    bool has_rows = kept && kept->made_by_row;

    if (update->length)
        return has_rows ? write_row(kept, update) : write_first_row(model, kept, update);
    if (has_rows) {
        blank_row(kept, &kept->rows[update->row0]);
        update_screen(kept);
    }
    return 0;
}

uint64_t rows_expire(struct model *model)
{
    uint64_t due_at_us = NEVER;

    for (struct kept_screen *kept = TAILQ_FIRST(&model->kept_screens), *next; kept; kept = next) {
        bool any_expired = false;

        next = TAILQ_NEXT(kept, in_model);
        for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
            struct kept_row *row = &kept->rows[row0];

            if (!row->scroller)
                continue;
            if (model->now_us < row->expires_at_us) {
                due_at_us = MIN(due_at_us, row->expires_at_us);
            } else {
                blank_row(kept, row);
                any_expired = true;
            }
        }
        if (any_expired)
            update_screen(kept);
    }
    return due_at_us;
}

void rows_fit_panel(struct model *model)
{
    const struct panel_settings *panel = &model->config->panel;

    for (struct kept_screen *kept = TAILQ_FIRST(&model->kept_screens), *next; kept; kept = next) {
        next = TAILQ_NEXT(kept, in_model);
        if (!kept->made_by_row)
            continue;
        for (int row0 = 0; row0 < FRAME_MAX_ROWS; row0++) {
            struct kept_row *row = &kept->rows[row0];

            if (row0 >= panel->rows)
                blank_row(kept, row);
            else if (row->scroller)
                row->scroller->layout.last_col0 = panel->columns - 1;
        }
        update_screen(kept);
    }
}
