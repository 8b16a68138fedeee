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

/* A note that better classes keep off the panel expires after a multiple of its own time. */
enum { WAIT_FACTOR = 10 };
#define SHORTEST_WAIT_US SECONDS(10)
#define LONGEST_WAIT_US SECONDS(60 * 60)

/* A note's screen id begins with one of these, so that it cannot be that of another screen. */
enum { NAMED = ':', UNNAMED = '#' };
enum { SCREEN_ID_SIZE = PROTOCOL_LINE_MAX + 2 };

static const char *screen_id(struct model *model, const char *id, char out[SCREEN_ID_SIZE])
{
    if (id)
        snprintf(out, SCREEN_ID_SIZE, "%c%s", NAMED, id);
    else
        snprintf(out, SCREEN_ID_SIZE, "%c%" PRIu64, UNNAMED, ++model->last_note_serial);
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
    paragraph->first_tick = (int64_t)((screen_clock_us(screen) + tick_us - 1) / tick_us);
    screen->duration_ticks = (int)(reading_us / tick_us);
    screen->note = (struct note_state){
        .is_note = true,
        .unseen = !screen_is_shown(screen),
        .had_turn = screen->note.had_turn,
        .duration_us = duration_us,
        .longest_wait_us = NEVER,
        .waiting_since_us = NEVER,
    };
    screen->expires_us = NEVER;
    if (duration_us == NEVER)
        return;
    if (!duration_us)
        duration_us = reading_us;
    screen_expire_in(screen, duration_us);
    screen->note.longest_wait_us =
        CLAMP(WAIT_FACTOR * duration_us, SHORTEST_WAIT_US, LONGEST_WAIT_US);
}

static void set_priority(struct arbiter *arbiter, struct screen *screen, enum priority priority)
{
    arbiter_set_priority(arbiter, screen, priority);
    screen->wakes_backlight = priority >= PRIORITY_ALERT;

    /* A permanent note must not keep a newer one waiting. */
    if (arbiter->shown && screen_is_permanent_note(arbiter->shown) &&
        arbiter->shown->priority == priority)
        arbiter_set_next(arbiter, screen);
}

/* The class counts first. Within a class, a permanent note is worth more than a timed one. */
static int importance_of(const struct screen *screen)
{
    return 2 * (int)screen->priority + screen_is_permanent_note(screen);
}

/* The oldest of the least important notes; or NULL if it may not be dropped for `note`. */
static struct screen *choose_note_to_drop(const struct model *model, const struct note *note)
{
    struct screen *least = NULL, *screen;

    TAILQ_FOREACH (screen, &model->server_client->screens, in_client)
        if (screen->note.is_note && (!least || importance_of(screen) < importance_of(least)))
            least = screen;
    if (!least || least->priority > note->priority)
        return NULL;

    /* A timed note always gets into its class, or permanent ones could lock out every alert. */
    bool both_permanent = screen_is_permanent_note(least) && note->duration_us == NEVER;
    if (both_permanent && least->priority == note->priority)
        return NULL;
    return least;
}

int notes_put(struct model *model, const struct note *note)
{
    char id[SCREEN_ID_SIZE];
    struct screen *old = screen_find(model->server_client, screen_id(model, note->id, id));

    bool is_full = !old && notes_count(model) >= NOTES_MAX;
    struct screen *dropped = is_full ? choose_note_to_drop(model, note) : NULL;

    if (is_full && !dropped) {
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
    if (dropped)
        arbiter_delete_screen(dropped);
    screen->heartbeat = TRISTATE_OFF;
    screen->color = note->color;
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

uint64_t notes_expire(struct model *model)
{
    enum priority best = arbiter_best_class(&model->arbiter);
    uint64_t due_at_us = NEVER;

    for (struct screen *screen = TAILQ_FIRST(&model->server_client->screens), *next; screen;
         screen = next) {
        struct note_state *note = &screen->note;

        next = TAILQ_NEXT(screen, in_client);
        if (!note->is_note || note->longest_wait_us == NEVER)
            continue;

        /* Time behind the menu does not count: its user will see the note on leaving it. */
        if (screen->priority == best || best == PRIORITY_MENU) {
            note->waiting_since_us = NEVER;
            continue;
        }
        note->waiting_since_us = MIN(note->waiting_since_us, model->now_us);

        uint64_t expires_at_us = note->waiting_since_us + note->longest_wait_us;
        if (model->now_us >= expires_at_us)
            arbiter_delete_screen(screen);
        else
            due_at_us = MIN(due_at_us, expires_at_us);
    }
    return due_at_us;
}

const char *notes_id(const struct screen *note)
{
    return note->id[0] == NAMED ? note->id + 1 : NULL;
}
