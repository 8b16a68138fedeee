#include "daemon/model/notes.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/screen.h"

#define SHORTEST_NOTE_US SECONDS(5)
#define SHORTEST_PAGE_US SECONDS(1)
#define READING_US_PER_CELL MILLISECONDS(50)

/* A note's screen id begins with one of these, so that it cannot be that of another screen. */
enum { NAMED = ':', UNNAMED = '#' };
enum { SCREEN_ID_SIZE = PROTOCOL_LINE_MAX + 2 };

static const char *screen_id(struct model *model, const char *id, char out[SCREEN_ID_SIZE])
{
    if (id)
        snprintf(out, SCREEN_ID_SIZE, "%c%s", NAMED, id);
    else
        snprintf(out, SCREEN_ID_SIZE, "%c%" PRIu64, UNNAMED, ++model->unnamed_notes);
    return out;
}

static int set_text(struct screen *screen, const struct note *note)
{
    if (TAILQ_EMPTY(&screen->widgets) && !widget_new(screen, "", WIDGET_PARAGRAPH, NULL))
        return -1;
    return widget_set(screen, TAILQ_FIRST(&screen->widgets), &(struct widget_layout){ 0 },
                      note->chars, note->length);
}

/* Turns the pages at reading pace, or faster if the note has less time. */
static void set_timing(struct screen *screen, uint64_t duration_us)
{
    const struct model *model = screen->owner->model;
    const struct panel_settings *panel = &model->config->panel;
    struct widget *paragraph = TAILQ_FIRST(&screen->widgets);
    uint64_t pages = (uint64_t)text_page_count(&paragraph->text, panel->columns, panel->rows);
    uint64_t tick_us = model->tick_us;
    uint64_t page_us =
        SHORTEST_PAGE_US + READING_US_PER_CELL * (uint64_t)panel->columns * (uint64_t)panel->rows;

    if (duration_us)
        page_us = CLAMP(duration_us / pages, SHORTEST_PAGE_US, page_us);
    uint64_t page_ticks = (page_us + tick_us - 1) / tick_us;
    uint64_t reading_us = MAX(pages * page_ticks * tick_us, SHORTEST_NOTE_US);

    paragraph->layout.speed = (int)page_ticks;
    paragraph->first_tick = (screen_clock_us(screen) + tick_us - 1) / tick_us;
    screen->duration_ticks = (int)(reading_us / tick_us);
    screen->always_rotates = duration_us == NEVER;
    screen->expires_us = NEVER;
    if (duration_us != NEVER)
        screen_expire_in(screen, duration_us ? duration_us : reading_us);
}

static void set_priority(struct arbiter *arbiter, struct screen *screen, enum priority priority)
{
    arbiter_set_priority(arbiter, screen, priority);
    screen->wakes_backlight = priority >= PRIORITY_ALERT;

    /* A permanent note must not keep a newer one waiting. */
    if (arbiter->shown && arbiter->shown->always_rotates && arbiter->shown->priority == priority)
        arbiter_set_next(arbiter, screen);
}

int notes_put(struct model *model, const struct note *note)
{
    char id[SCREEN_ID_SIZE];
    struct screen *old = screen_find(model->server_client, screen_id(model, note->id, id));

    if (!old && notes_count(model) >= NOTES_MAX) {
        errno = E2BIG;
        return -1;
    }

    struct screen *screen = old ? old : arbiter_add_screen(model->server_client, id);
    if (!screen)
        return -1;
    if (set_text(screen, note) < 0) {
        if (!old)
            arbiter_delete_screen(screen);
        return -1;
    }
    screen->heartbeat = TRISTATE_OFF;
    set_timing(screen, note->duration_us);
    set_priority(&model->arbiter, screen, note->priority);
    return 0;
}

void notes_remove(struct model *model, const char *id)
{
    char named[SCREEN_ID_SIZE];

    if (id) {
        struct screen *screen = screen_find(model->server_client, screen_id(model, id, named));

        if (screen)
            arbiter_delete_screen(screen);
        return;
    }
    for (struct screen *screen = TAILQ_FIRST(&model->server_client->screens), *next; screen;
         screen = next) {
        next = TAILQ_NEXT(screen, in_client);
        if (screen->id[0] == UNNAMED)
            arbiter_delete_screen(screen);
    }
}

size_t notes_count(const struct model *model)
{
    enum { SERVER_SCREEN_AND_MENU = 2 };

    return model->server_client->screens_by_id.count - SERVER_SCREEN_AND_MENU;
}
