#include "daemon/view/pacer.h"

#include <event2/event.h>
#include <stdbool.h>
#include <stdlib.h>

#include "common/clock.h"

struct pacer {
    struct event *timer;
    struct timeval interval;
    bool asked;
    void (*job)(void *arg);
    void *arg;
};

static void on_timer(evutil_socket_t fd, short what, void *arg)
{
    struct pacer *pacer = arg;

    (void)fd, (void)what;
    if (!pacer->asked)
        return;
    pacer->asked = false;
    evtimer_add(pacer->timer, &pacer->interval);
    pacer->job(pacer->arg);
}

struct pacer *pacer_new(struct event_base *base, int interval_ms, void (*job)(void *arg), void *arg)
{
    struct pacer *pacer = malloc(sizeof *pacer);

    if (!pacer)
        return NULL;
    *pacer = (struct pacer){
        .timer = evtimer_new(base, on_timer, pacer),
        .interval = timeval_of_us(MILLISECONDS(interval_ms)),
        .job = job,
        .arg = arg,
    };
    if (!pacer->timer) {
        free(pacer);
        return NULL;
    }
    return pacer;
}

void pacer_free(struct pacer *pacer)
{
    if (!pacer)
        return;
    event_free(pacer->timer);
    free(pacer);
}

void pacer_ask(struct pacer *pacer)
{
    if (pacer->asked)
        return;
    pacer->asked = true;
    if (!evtimer_pending(pacer->timer, NULL))
        event_active(pacer->timer, EV_TIMEOUT, 0);
}
