#include "daemon/core/notes.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/screen.h"
#include "daemon/render/paragraph.h"

#define SHORTEST_NOTE_US SECONDS(5)
#define SHORTEST_PAGE_US SECONDS(1)
#define READING_US_A_CELL MILLISECONDS(50)

/* The first character of a note's screen id, which keeps the two kinds and the house's apart. */
enum { NAMED = ':', UNNAMED = '#' };
enum { SCREEN_ID_SIZE = PROTOCOL_LINE_MAX + 2 };

static const char *screen_id(struct core *core, const char *id, char out[SCREEN_ID_SIZE])
{
    if (id)
        snprintf(out, SCREEN_ID_SIZE, "%c%s", NAMED, id);
    else
        snprintf(out, SCREEN_ID_SIZE, "%c%" PRIu64, UNNAMED, ++core->notes_ever);
    return out;
}

static int write_on(struct screen *screen, const struct note *note)
{
    if (TAILQ_EMPTY(&screen->widgets) && !widget_new(screen, "", WIDGET_PARAGRAPH, NULL))
        return -1;
    return widget_set(screen, TAILQ_FIRST(&screen->widgets), &(struct widget_layout){ 0 },
                      note->chars, note->length);
}

/* Turns the pages at reading pace, or faster if the note has less time. */
static void pace(struct screen *screen, uint64_t duration_us)
{
    const struct model *model = screen->owner->model;
    const struct panel_settings *panel = &model->config->panel;
    struct widget *paragraph = TAILQ_FIRST(&screen->widgets);
    uint64_t pages = (uint64_t)paragraph_pages(&paragraph->text, panel->columns, panel->rows);
    uint64_t tick_us = model->tick_us;
    uint64_t page_us =
        SHORTEST_PAGE_US + READING_US_A_CELL * (uint64_t)panel->columns * (uint64_t)panel->rows;

    if (duration_us)
        page_us = CLAMP(duration_us / pages, SHORTEST_PAGE_US, page_us);
    uint64_t page_ticks = (page_us + tick_us - 1) / tick_us;
    uint64_t reading_us = MAX(pages * page_ticks * tick_us, SHORTEST_NOTE_US);

    paragraph->layout.speed = (int)page_ticks;
    paragraph->first_tick = (screen_clock_us(screen) + tick_us - 1) / tick_us;
    screen->duration_ticks = (int)(reading_us / tick_us);
    screen->takes_turns = duration_us == NEVER;
    screen->expires_us = NEVER;
    if (duration_us != NEVER)
        screen_expire_in(screen, duration_us ? duration_us : reading_us);
}

static void announce(struct arbiter *arbiter, struct screen *screen, enum priority priority)
{
    arbiter_set_priority(arbiter, screen, priority);
    screen->urgent = priority >= PRIORITY_ALERT;

    /* A note that stays for good must not keep a newer one waiting. */
    if (arbiter->shown && arbiter->shown->takes_turns && arbiter->shown->priority == priority)
        arbiter_prefer(arbiter, screen);
}

int notes_put(struct core *core, const struct note *note)
{
    char id[SCREEN_ID_SIZE];
    struct screen *old = screen_find(core->house, screen_id(core, note->id, id));

    if (!old && notes_count(core) >= NOTES_MAX) {
        errno = E2BIG;
        return -1;
    }

    struct screen *screen = old ? old : screen_new(core->house, id);
    if (!screen)
        return -1;
    if (write_on(screen, note) < 0) {
        if (!old)
            screen_free(screen);
        return -1;
    }
    screen->heartbeat = TRISTATE_OFF;
    pace(screen, note->duration_us);
    announce(&core->model.arbiter, screen, note->priority);
    return 0;
}

void notes_remove(struct core *core, const char *id)
{
    char named[SCREEN_ID_SIZE];

    if (id) {
        screen_free(screen_find(core->house, screen_id(core, id, named)));
        return;
    }
    for (struct screen *screen = TAILQ_FIRST(&core->house->screens), *next; screen; screen = next) {
        next = TAILQ_NEXT(screen, in_client);
        if (screen->id[0] == UNNAMED)
            screen_free(screen);
    }
}

size_t notes_count(const struct core *core)
{
    enum { SERVER_SCREEN_AND_MENU = 2 };

    return core->house->screens_by_id.count - SERVER_SCREEN_AND_MENU;
}
