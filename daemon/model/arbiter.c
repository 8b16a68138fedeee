#include "daemon/model/arbiter.h"

#include <assert.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "daemon/model/screen.h"

#define CLIENT_QUIET_US MILLISECONDS(20)
#define LONGEST_WAIT_US MILLISECONDS(125)

/* However long a screen asks to stay, it lets a note of its class have a turn after this. */
#define LONGEST_TURN_US SECONDS(30)

enum priority arbiter_best_class(const struct arbiter *arbiter)
{
    int best = PRIORITY_COUNT - 1;

    while (best > PRIORITY_HIDDEN && !arbiter->class_counts[best])
        best--;
    assert(best > PRIORITY_HIDDEN);
    return (enum priority)best;
}

/* The next screen, wrapping at the end. From NULL, the first. */
static struct screen *screen_after(const struct arbiter *arbiter, struct screen *screen)
{
    struct screen *next = screen ? TAILQ_NEXT(screen, in_arbiter) : NULL;

    return next ? next : TAILQ_FIRST(&arbiter->screens);
}

/* The previous screen, wrapping at the start. From NULL, the last. */
static struct screen *screen_before(const struct arbiter *arbiter, struct screen *screen)
{
    struct screen *previous = screen ? TAILQ_PREV(screen, screen_list, in_arbiter) : NULL;

    return previous ? previous : TAILQ_LAST(&arbiter->screens, screen_list);
}

/* The next or previous screen of `class` from `from`, wrapping. The class must not be empty. */
static struct screen *find_in_class(const struct arbiter *arbiter, struct screen *from,
                                    enum priority class, bool forward)
{
    do
        from = forward ? screen_after(arbiter, from) : screen_before(arbiter, from);
    while (from->priority != class);
    return from;
}

/* The screen that a pending switch leads to, or else the one that is shown. It may be NULL. */
static struct screen *place_in_rotation(const struct arbiter *arbiter)
{
    return arbiter->next ? arbiter->next : arbiter->shown;
}

static bool class_has_others(const struct arbiter *arbiter, const struct screen *screen)
{
    return arbiter->class_counts[screen->priority] > 1;
}

static bool rotates(const struct arbiter *arbiter, const struct screen *screen)
{
    return arbiter->model->preferences.rotate &&
           (screen->priority == PRIORITY_INFO || screen->priority == PRIORITY_FOREGROUND ||
            screen_is_permanent_note(screen));
}

/*
 * The other note of `from`'s class that is owed a turn: the oldest that is unseen, or else the one
 * after `from`, wrapping at the end. NULL if there is none.
 */
static struct screen *waiting_note(const struct arbiter *arbiter, const struct screen *from)
{
    struct screen *first = NULL, *first_after = NULL, *screen;
    bool is_after = false;

    TAILQ_FOREACH (screen, &arbiter->model->server_client->screens, in_client) {
        if (screen == from) {
            is_after = true;
            continue;
        }
        if (!screen->note.is_note || screen->priority != from->priority)
            continue;
        if (screen->note.unseen)
            return screen;
        if (screen_is_permanent_note(screen) && !arbiter->model->preferences.rotate)
            continue;
        if (!first)
            first = screen;
        if (is_after && !first_after)
            first_after = screen;
    }
    return first_after ? first_after : first;
}

/* What follows a screen that does not rotate: a note, the screen that notes displaced, or NULL. */
static struct screen *successor(const struct arbiter *arbiter, const struct screen *from)
{
    struct screen *note = waiting_note(arbiter, from);
    struct screen *displaced = arbiter->displaced;

    if (!displaced || displaced == from || displaced->priority != from->priority)
        return note;
    return note && note->note.unseen ? note : displaced;
}

/* The new note that at once displaces a client's screen that does not rotate; or NULL. */
static struct screen *displacing_note(const struct arbiter *arbiter, const struct screen *screen)
{
    if (screen->note.is_note || rotates(arbiter, screen))
        return NULL;

    struct screen *note = waiting_note(arbiter, screen);
    return note && !note->note.had_turn ? note : NULL;
}

static uint64_t turn_ends_at(const struct arbiter *arbiter)
{
    const struct screen *shown = arbiter->shown;
    uint64_t turn_us = screen_duration_us(shown);

    if (!class_has_others(arbiter, shown))
        return NEVER;

    bool is_timed_note = shown->note.is_note && !screen_is_permanent_note(shown);

    if (!shown->note.is_note && waiting_note(arbiter, shown))
        turn_us = MIN(turn_us, LONGEST_TURN_US);
    if (rotates(arbiter, shown))
        return arbiter->turn_began_at_us + turn_us;
    if (!successor(arbiter, shown))
        return NEVER;
    if (is_timed_note)
        return arbiter->turn_began_at_us +
               MAX(turn_us, MIN(shown->note.duration_us, LONGEST_TURN_US));
    if (displacing_note(arbiter, shown))
        return arbiter->turn_began_at_us;
    return arbiter->turn_began_at_us + turn_us;
}

static uint64_t expires_at(const struct arbiter *arbiter)
{
    const struct screen *shown = arbiter->shown;

    if (!shown || shown->expires_us == NEVER)
        return NEVER;
    return arbiter->shown_at_us + (shown->expires_us - MIN(shown->shown_us, shown->expires_us));
}

static struct screen *next_in_turn(const struct arbiter *arbiter)
{
    enum priority best = arbiter_best_class(arbiter);

    if (arbiter->next && arbiter->next != arbiter->shown && arbiter->next->priority == best)
        return arbiter->next;
    if (!arbiter->shown || arbiter->shown->priority != best)
        return find_in_class(arbiter, NULL, best, true);
    if (arbiter->model->now_us < turn_ends_at(arbiter))
        return arbiter->shown;
    if (rotates(arbiter, arbiter->shown))
        return find_in_class(arbiter, arbiter->shown, best, true);
    return successor(arbiter, arbiter->shown);
}

/* A screen that a note would displace at once is passed over, so that it does not flash up. */
static struct screen *choose_screen(const struct arbiter *arbiter)
{
    struct screen *screen = next_in_turn(arbiter);
    struct screen *note = displacing_note(arbiter, screen);

    return note ? note : screen;
}

static uint64_t quiet_at(const struct client *client)
{
    return client && client_has_connection(client) ? client->last_command_at_us + CLIENT_QUIET_US
                                                   : 0;
}

static uint64_t may_switch_at(const struct arbiter *arbiter, const struct screen *next)
{
    const struct client *old_owner =
        arbiter->shown ? arbiter->shown->owner : arbiter->removed_owner;
    uint64_t both_quiet_at = MAX(quiet_at(old_owner), quiet_at(next->owner));

    return MIN(both_quiet_at, arbiter->waiting_since_us + LONGEST_WAIT_US);
}

static void send_pending_ignore(struct arbiter *arbiter)
{
    if (!arbiter->removed_owner)
        return;
    client_sendf(arbiter->removed_owner, "ignore %s", arbiter->removed_id);
    budget_free_string(&arbiter->removed_owner->budget, arbiter->removed_id);
    arbiter->removed_owner = NULL;
    arbiter->removed_id = NULL;
}

static void switch_to(struct arbiter *arbiter, struct screen *next)
{
    struct screen *old = arbiter->shown;

    send_pending_ignore(arbiter);
    if (old) {
        old->shown_us = screen_clock_us(old);
        client_sendf(old->owner, "ignore %s", old->id);
    }
    if (!next->note.is_note)
        arbiter->displaced = NULL;
    else if (old && !old->note.is_note && old->priority == next->priority && !rotates(arbiter, old))
        arbiter->displaced = old;
    next->note.unseen = false;
    next->note.had_turn = true;
    arbiter->shown = next;
    if (next != arbiter->replacement)
        arbiter->turn_began_at_us = arbiter->model->now_us;
    arbiter->replacement = NULL;
    arbiter->shown_at_us = arbiter->model->now_us;
    next->changed = true;
    client_sendf(next->owner, "listen %s", next->id);
}

void arbiter_init(struct arbiter *arbiter, struct model *model)
{
    *arbiter = (struct arbiter){ .model = model, .waiting_since_us = NEVER };
    TAILQ_INIT(&arbiter->screens);
}

struct screen *arbiter_add_screen(struct client *owner, const char *id)
{
    struct arbiter *arbiter = &owner->model->arbiter;
    struct screen *screen = screen_new(owner, id);

    if (!screen)
        return NULL;
    TAILQ_INSERT_TAIL(&arbiter->screens, screen, in_arbiter);
    arbiter->screen_count++;
    arbiter->class_counts[screen->priority]++;
    return screen;
}

void arbiter_delete_screen(struct screen *screen)
{
    struct arbiter *arbiter = &screen->owner->model->arbiter;

    if (screen == arbiter->displaced)
        arbiter->displaced = NULL;
    if (screen == arbiter->replacement)
        arbiter->replacement = NULL;
    if (screen == place_in_rotation(arbiter)) {
        arbiter->next = rotates(arbiter, screen) ? NULL : successor(arbiter, screen);
        if (!arbiter->next && class_has_others(arbiter, screen))
            arbiter->next = find_in_class(arbiter, screen, screen->priority, true);
    }
    if (screen == arbiter->shown) {
        arbiter->shown = NULL;
        arbiter->removed_owner = screen->owner;
        arbiter->removed_id = screen->id;
        screen->id = NULL;
    }
    TAILQ_REMOVE(&arbiter->screens, screen, in_arbiter);
    arbiter->screen_count--;
    arbiter->class_counts[screen->priority]--;
    screen_free(screen);
}

void arbiter_hand_over(struct screen *old, struct screen *replacement)
{
    struct arbiter *arbiter = &old->owner->model->arbiter;

    if (replacement == arbiter->shown || replacement == arbiter->replacement)
        return;
    TAILQ_REMOVE(&arbiter->screens, replacement, in_arbiter);
    TAILQ_INSERT_AFTER(&arbiter->screens, old, replacement, in_arbiter);
    if (old == arbiter->shown || old == arbiter->replacement)
        arbiter->replacement = replacement;
    if (old == arbiter->shown || old == arbiter->next)
        arbiter->next = replacement;
    if (old == arbiter->displaced)
        arbiter->displaced = replacement;
}

void arbiter_set_priority(struct arbiter *arbiter, struct screen *screen, enum priority priority)
{
    arbiter->class_counts[screen->priority]--;
    arbiter->class_counts[priority]++;
    if (priority < PRIORITY_ALERT)
        screen->wakes_backlight = false;
    else if (priority > screen->priority)
        screen->wakes_backlight = true;
    screen->priority = priority;
}

void arbiter_change_tick(struct arbiter *arbiter, uint64_t tick_us)
{
    struct screen *screen;

    TAILQ_FOREACH (screen, &arbiter->screens, in_arbiter) {
        uint64_t clock_us = screen_clock_us(screen);

        screen->shown_us = screen_tick(screen) * tick_us;
        if (screen->expires_us != NEVER)
            screen->expires_us = screen->shown_us + (MAX(screen->expires_us, clock_us) - clock_us);
    }
    arbiter->shown_at_us = arbiter->model->now_us;
}

void arbiter_send_final_ignore(struct arbiter *arbiter, const struct client *client)
{
    if (arbiter->removed_owner == client)
        send_pending_ignore(arbiter);
    else if (arbiter->shown && arbiter->shown->owner == client)
        client_sendf(client, "ignore %s", arbiter->shown->id);
}

void arbiter_set_next(struct arbiter *arbiter, struct screen *screen)
{
    arbiter->next = screen;
}

void arbiter_step(struct arbiter *arbiter, bool forward)
{
    struct screen *from = place_in_rotation(arbiter);

    arbiter->next = find_in_class(arbiter, from, arbiter_best_class(arbiter), forward);
}

uint64_t arbiter_update(struct arbiter *arbiter)
{
    uint64_t now_us = arbiter->model->now_us;

    if (now_us >= expires_at(arbiter))
        arbiter_delete_screen(arbiter->shown);

    struct screen *next = choose_screen(arbiter);
    if (next != arbiter->shown) {
        arbiter->waiting_since_us = MIN(arbiter->waiting_since_us, now_us);
        uint64_t switch_at = may_switch_at(arbiter, next);
        if (now_us < switch_at)
            return switch_at;
        switch_to(arbiter, next);
    }
    arbiter->next = NULL;
    arbiter->waiting_since_us = NEVER;

    /* The turn that a replacement has just taken over may be up already. */
    uint64_t turn_ends_at_us = turn_ends_at(arbiter);
    return MIN(MAX(turn_ends_at_us, now_us + 1), expires_at(arbiter));
}

bool arbiter_is_waiting(const struct arbiter *arbiter)
{
    return arbiter->waiting_since_us != NEVER;
}
