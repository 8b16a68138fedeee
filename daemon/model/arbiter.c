#include "daemon/model/arbiter.h"

#include <assert.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "daemon/model/screen.h"

#define QUIET_US MILLISECONDS(20)
#define LONGEST_WAIT_US MILLISECONDS(125)

static enum priority best_class(const struct arbiter *arbiter)
{
    int best = PRIORITY_COUNT - 1;

    while (best > PRIORITY_HIDDEN && !arbiter->class_counts[best])
        best--;
    assert(best > PRIORITY_HIDDEN);
    return (enum priority)best;
}

/* Round the list as a ring; NULL leads to its first or last. */
static struct screen *neighbour(const struct arbiter *arbiter, struct screen *screen, bool forward)
{
    if (screen)
        screen =
            forward ? TAILQ_NEXT(screen, in_arbiter) : TAILQ_PREV(screen, screen_list, in_arbiter);
    if (screen)
        return screen;
    return forward ? TAILQ_FIRST(&arbiter->screens) : TAILQ_LAST(&arbiter->screens, screen_list);
}

/* The class has a screen. */
static struct screen *seek(const struct arbiter *arbiter, struct screen *from, enum priority class,
                           bool forward)
{
    do
        from = neighbour(arbiter, from, forward);
    while (from->priority != class);
    return from;
}

static bool has_peers(const struct arbiter *arbiter, const struct screen *screen)
{
    return arbiter->class_counts[screen->priority] > 1;
}

static uint64_t turn_ends_at(const struct arbiter *arbiter)
{
    const struct screen *shown = arbiter->shown;
    bool rotates = shown->priority == PRIORITY_INFO || shown->priority == PRIORITY_FOREGROUND ||
                   shown->takes_turns;

    if (!rotates || !arbiter->model->preferences.rotate || !has_peers(arbiter, shown))
        return NEVER;
    return arbiter->shown_at_us + screen_duration_us(shown);
}

static uint64_t expires_at(const struct arbiter *arbiter)
{
    const struct screen *shown = arbiter->shown;

    if (!shown || shown->expires_us == NEVER)
        return NEVER;
    return arbiter->shown_at_us + (shown->expires_us - MIN(shown->shown_us, shown->expires_us));
}

static struct screen *wanted(const struct arbiter *arbiter)
{
    enum priority best = best_class(arbiter);

    if (arbiter->heir && arbiter->heir != arbiter->shown && arbiter->heir->priority == best)
        return arbiter->heir;
    if (!arbiter->shown || arbiter->shown->priority != best)
        return seek(arbiter, NULL, best, true);
    if (arbiter->model->now_us >= turn_ends_at(arbiter))
        return seek(arbiter, arbiter->shown, best, true);
    return arbiter->shown;
}

static uint64_t quiet_at(const struct client *client)
{
    return client && !client_is_house(client) ? client->spoke_at_us + QUIET_US : 0;
}

static uint64_t may_switch_at(const struct arbiter *arbiter, const struct screen *next)
{
    const struct client *loser = arbiter->shown ? arbiter->shown->owner : arbiter->departed_owner;
    uint64_t both_quiet_at = MAX(quiet_at(loser), quiet_at(next->owner));

    return MIN(both_quiet_at, arbiter->waiting_since_us + LONGEST_WAIT_US);
}

static void send_off_departed(struct arbiter *arbiter)
{
    if (!arbiter->departed_owner)
        return;
    client_sendf(arbiter->departed_owner, "ignore %s", arbiter->departed_id);
    budget_free_string(&arbiter->departed_owner->budget, arbiter->departed_id);
    arbiter->departed_owner = NULL;
    arbiter->departed_id = NULL;
}

static void switch_to(struct arbiter *arbiter, struct screen *next)
{
    struct screen *last = arbiter->shown;

    send_off_departed(arbiter);
    if (last) {
        last->shown_us = screen_clock_us(last);
        client_sendf(last->owner, "ignore %s", last->id);
    }
    arbiter->shown = next;
    arbiter->shown_at_us = arbiter->model->now_us;
    next->changed = true;
    client_sendf(next->owner, "listen %s", next->id);
}

void arbiter_init(struct arbiter *arbiter, struct model *model)
{
    *arbiter = (struct arbiter){ .model = model, .waiting_since_us = NEVER };
    TAILQ_INIT(&arbiter->screens);
}

void arbiter_add(struct arbiter *arbiter, struct screen *screen)
{
    TAILQ_INSERT_TAIL(&arbiter->screens, screen, in_arbiter);
    arbiter->screen_count++;
    arbiter->class_counts[screen->priority]++;
}

void arbiter_remove(struct arbiter *arbiter, struct screen *screen)
{
    if (screen == (arbiter->heir ? arbiter->heir : arbiter->shown))
        arbiter->heir =
            has_peers(arbiter, screen) ? seek(arbiter, screen, screen->priority, true) : NULL;
    if (screen == arbiter->shown) {
        arbiter->shown = NULL;
        arbiter->departed_owner = screen->owner;
        arbiter->departed_id = screen->id;
        screen->id = NULL;
    }
    TAILQ_REMOVE(&arbiter->screens, screen, in_arbiter);
    arbiter->screen_count--;
    arbiter->class_counts[screen->priority]--;
}

void arbiter_set_priority(struct arbiter *arbiter, struct screen *screen, enum priority priority)
{
    arbiter->class_counts[screen->priority]--;
    arbiter->class_counts[priority]++;
    screen->urgent = priority >= PRIORITY_ALERT && (screen->urgent || priority > screen->priority);
    screen->priority = priority;
}

void arbiter_retime(struct arbiter *arbiter, uint64_t tick_us)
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

void arbiter_dismiss(struct arbiter *arbiter, const struct client *client)
{
    if (arbiter->departed_owner == client)
        send_off_departed(arbiter);
    else if (arbiter->shown && arbiter->shown->owner == client)
        client_sendf(client, "ignore %s", arbiter->shown->id);
}

void arbiter_prefer(struct arbiter *arbiter, struct screen *screen)
{
    arbiter->heir = screen;
}

void arbiter_step(struct arbiter *arbiter, bool forward)
{
    struct screen *from = arbiter->heir ? arbiter->heir : arbiter->shown;

    arbiter->heir = seek(arbiter, from, best_class(arbiter), forward);
}

uint64_t arbiter_update(struct arbiter *arbiter)
{
    uint64_t now_us = arbiter->model->now_us;

    if (now_us >= expires_at(arbiter))
        screen_free(arbiter->shown);

    struct screen *next = wanted(arbiter);
    if (next != arbiter->shown) {
        arbiter->waiting_since_us = MIN(arbiter->waiting_since_us, now_us);
        uint64_t switch_at = may_switch_at(arbiter, next);
        if (now_us < switch_at)
            return switch_at;
        switch_to(arbiter, next);
    }
    arbiter->heir = NULL;
    arbiter->waiting_since_us = NEVER;
    return MIN(turn_ends_at(arbiter), expires_at(arbiter));
}

bool arbiter_is_waiting(const struct arbiter *arbiter)
{
    return arbiter->waiting_since_us != NEVER;
}
