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

struct coalescing_timer {
    struct event *event;
    struct timeval interval;
    bool requested;
    void (*job)(void *context);
    void *context;
};

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    struct coalescing_timer *timer = context;

    (void)fd;
    (void)what;
    if (!timer->requested)
        return;
    timer->requested = false;
    evtimer_add(timer->event, &timer->interval);
    timer->job(timer->context);
}

struct coalescing_timer *coalescing_timer_new(struct event_base *base, int interval_ms,
                                              void (*job)(void *context), void *context)
{
    struct coalescing_timer *timer = malloc(sizeof *timer);

    if (!timer)
        return NULL;
    *timer = (struct coalescing_timer){
        .event = evtimer_new(base, on_timer, timer),
        .interval = timeval_of_us(MILLISECONDS(interval_ms)),
        .job = job,
        .context = context,
    };
    if (!timer->event) {
        free(timer);
        return NULL;
    }
    return timer;
}

void coalescing_timer_free(struct coalescing_timer *timer)
{
    if (!timer)
        return;
    event_free(timer->event);
    free(timer);
}

void coalescing_timer_request(struct coalescing_timer *timer)
{
    if (timer->requested)
        return;
    timer->requested = true;
    if (!evtimer_pending(timer->event, NULL))
        event_active(timer->event, EV_TIMEOUT, 0);
}
