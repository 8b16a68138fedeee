#include "daemon/model/screen.h"

#include <string.h>

#include "common/clock.h"
#include "daemon/model/client.h"
#include "daemon/model/keys.h"
#include "daemon/model/model.h"
#include "protocol/number.h"

static const struct {
    const char *name;
    bool for_clients;
} classes[PRIORITY_COUNT] = {
    [PRIORITY_HIDDEN] = { "hidden", true },         [PRIORITY_IDLE] = { "idle", false },
    [PRIORITY_BACKGROUND] = { "background", true }, [PRIORITY_INFO] = { "info", true },
    [PRIORITY_FOREGROUND] = { "foreground", true }, [PRIORITY_ALERT] = { "alert", true },
    [PRIORITY_INPUT] = { "input", true },           [PRIORITY_MENU] = { "menu", false },
};

/* Clients of the oldest protocol give a number, and a lower one is more urgent. */
enum { LAST_FOREGROUND = 64, LAST_INFO = 191 };

bool priority_parse(const char *text, enum priority *priority)
{
    for (int i = 0; i < PRIORITY_COUNT; i++) {
        if (classes[i].for_clients && strcmp(text, classes[i].name) == 0) {
            *priority = (enum priority)i;
            return true;
        }
    }

    int number = number_parse_prefix(text);
    if (number <= 0)
        return false;
    if (number <= LAST_FOREGROUND)
        *priority = PRIORITY_FOREGROUND;
    else if (number <= LAST_INFO)
        *priority = PRIORITY_INFO;
    else
        *priority = PRIORITY_BACKGROUND;
    return true;
}

const char *priority_name(enum priority priority)
{
    return classes[priority].name;
}

static void free_memory(struct screen *screen, struct budget *budget)
{
    budget_free_string(budget, screen->id);
    budget_free_string(budget, screen->name);
    budget_free(budget, screen, sizeof *screen);
}

struct screen *screen_new(struct client *owner, const char *id)
{
    struct screen *screen = budget_alloc(&owner->budget, sizeof *screen);

    if (!screen)
        return NULL;
    screen->id = budget_strdup(&owner->budget, id);
    if (!screen->id || !hash_add(&owner->screens_by_id, &screen->entry, screen->id)) {
        free_memory(screen, &owner->budget);
        return NULL;
    }
    screen->owner = owner;
    screen->priority = PRIORITY_INFO;
    screen->expires_us = NEVER;
    screen->color = SCREEN_NO_COLOR;
    TAILQ_INIT(&screen->widgets);
    TAILQ_INSERT_TAIL(&owner->screens, screen, in_client);
    return screen;
}

void screen_free(struct screen *screen)
{
    struct client *owner = screen->owner;
    while (!TAILQ_EMPTY(&screen->widgets))
        widget_free(screen, TAILQ_FIRST(&screen->widgets));
    keys_clear_screen(screen);
    hash_remove(&owner->screens_by_id, &screen->entry);
    TAILQ_REMOVE(&owner->screens, screen, in_client);
    free_memory(screen, &owner->budget);
}

struct screen *screen_find(const struct client *owner, const char *id)
{
    return HASH_OWNER(hash_find(&owner->screens_by_id, id), struct screen, entry);
}

bool screen_is_shown(const struct screen *screen)
{
    return screen == screen->owner->model->arbiter.shown;
}

uint64_t screen_clock_us(const struct screen *screen)
{
    const struct model *model = screen->owner->model;

    if (!screen_is_shown(screen))
        return screen->shown_us;
    return screen->shown_us + (model->now_us - model->arbiter.shown_at_us);
}

uint64_t screen_tick(const struct screen *screen)
{
    return screen_clock_us(screen) / screen->owner->model->tick_us;
}

uint64_t screen_duration_us(const struct screen *screen)
{
    const struct model *model = screen->owner->model;

    if (!screen->duration_ticks)
        return MILLISECONDS(model->config->server.duration_ms);
    return (uint64_t)screen->duration_ticks * model->tick_us;
}

void screen_expire_in(struct screen *screen, uint64_t us)
{
    screen->expires_us = screen_clock_us(screen) + us;
}
