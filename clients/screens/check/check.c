#include "clients/screens/check/check.h"

#include <stdlib.h>

#include "clients/common/cli.h"
#include "clients/screens/check/listing.h"
#include "clients/screens/check/report.h"
#include "common/clock.h"
#include "common/event.h"

/* How long a stream or a topic may stay quiet before the report goes on without it. */
enum { QUIET_MS = 2000 };

static void on_quiet(evutil_socket_t fd, short what, void *waited)
{
    (void)fd;
    (void)what;
    *(bool *)waited = true;
}

/* Pauses each source that has answered. A polled one always does, at its time-out if not before. */
static bool is_waiting(struct sources *sources, bool waited)
{
    struct source *source;
    bool waiting = false;

    TAILQ_FOREACH (source, &sources->list, link) {
        bool may_get_more =
            !source->kind->every_ms && !source->failing && source->def->needs_each_message;

        if (source->answered && !may_get_more)
            source_pause(source);
        else
            waiting |= !waited || source->kind->every_ms;
    }
    return waiting;
}

static void read_sources(struct sources *sources, const bool *interrupted)
{
    bool waited = false;
    struct event *timer = check_alloc(evtimer_new(sources->base, on_quiet, &waited));

    timer_set_ms(timer, QUIET_MS);
    store_want_all(sources->store, monotonic_ms());
    sources_follow_wants(sources);
    while (is_waiting(sources, waited) && !*interrupted)
        event_base_loop(sources->base, EVLOOP_ONCE);
    event_free(timer);
}

bool check_run(struct sources *sources, struct problems *problems, const struct panel_shape *panel,
               const bool *interrupted)
{
    const struct scope *scope = store_scope(sources->store);
    size_t length;
    char *messages;

    problems->report = check_alloc(open_memstream(&messages, &length));
    read_sources(sources, interrupted);
    listing_print(stdout, scope, sources->program);
    report_print(stdout, scope, problems, panel, monotonic_ms());
    fflush(stdout);
    fclose(problems->report);
    problems->report = NULL;
    fputs(messages, stderr);
    free(messages);
    return !problems->has_mistake && !*interrupted;
}
