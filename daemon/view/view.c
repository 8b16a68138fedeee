#include "daemon/view/view.h"

#include <event2/event.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/config/config.h"

const char *view_button_key(const struct menu_config *menu, const char *button)
{
    const struct {
        const char *name, *key;
    } buttons[] = {
        { "Escape", menu->menu_key }, { "Enter", menu->enter_key }, { "Up", menu->up_key },
        { "Down", menu->down_key },   { "Left", menu->left_key },   { "Right", menu->right_key },
    };

    for (size_t i = 0; i < ARRAY_SIZE(buttons); i++)
        if (strcmp(buttons[i].name, button) == 0)
            return *buttons[i].key ? buttons[i].key : buttons[i].name;
    return NULL;
}

struct rate_limiter {
    struct event *timer;
    struct timeval interval;
    bool requested;
    void (*job)(void *context);
    void *context;
};

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    struct rate_limiter *limiter = context;

    (void)fd, (void)what;
    if (!limiter->requested)
        return;
    limiter->requested = false;
    evtimer_add(limiter->timer, &limiter->interval);
    limiter->job(limiter->context);
}

struct rate_limiter *rate_limiter_new(struct event_base *base, int interval_ms,
                                      void (*job)(void *context), void *context)
{
    struct rate_limiter *limiter = malloc(sizeof *limiter);

    if (!limiter)
        return NULL;
    *limiter = (struct rate_limiter){
        .timer = evtimer_new(base, on_timer, limiter),
        .interval = timeval_of_us(MILLISECONDS(interval_ms)),
        .job = job,
        .context = context,
    };
    if (!limiter->timer) {
        free(limiter);
        return NULL;
    }
    return limiter;
}

void rate_limiter_free(struct rate_limiter *limiter)
{
    if (!limiter)
        return;
    event_free(limiter->timer);
    free(limiter);
}

void rate_limiter_request(struct rate_limiter *limiter)
{
    if (limiter->requested)
        return;
    limiter->requested = true;
    if (!evtimer_pending(limiter->timer, NULL))
        event_active(limiter->timer, EV_TIMEOUT, 0);
}
