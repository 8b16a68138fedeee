#include "clients/screens/output/output.h"

#include <stdlib.h>

#include "clients/common/cli.h"
#include "clients/screens/output/part.h"
#include "common/clock.h"
#include "common/event.h"
#include "common/macros.h"

/*
 * A flood of values is sent at about the rate at which the daemon draws. A lone one goes at once,
 * and no pause follows it, since the end of a pause costs a wake-up.
 */
enum { SEND_INTERVAL_MS = 15 };

/* Glyphs are defined before the text that uses them. */
static const struct part *const parts[] = { &part_glyphs, &part_screens, &part_triggers,
                                            &part_keys,   &part_menu,    &part_light };

struct output {
    struct output_context context;
    void *states[ARRAY_SIZE(parts)];
    struct sources *sources;
    struct async_session *daemon;
    struct event *timer;
    uint64_t sent_at_ms, may_send_at_ms;

    /* The daemon's reply to a picture wakes the loop. That needs no update if it is all that came.
     */
    bool expects_only_reply;
    unsigned change_count; /* the store's, at the last update */
    uint64_t due_ms;       /* of the timer */
};

void output_load(struct output *output)
{
    const struct program *old = output->context.program;

    output->expects_only_reply = false;
    output->context.program = output->sources->program;
    output->context.now_ms = monotonic_ms();
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        if (parts[i]->load)
            parts[i]->load(output->states[i], &output->context, old);
}

static void on_connected(void *data)
{
    struct output *output = data;

    output->context.is_connected = true;
}

static void on_lost(void *data)
{
    struct output *output = data;

    output->expects_only_reply = false;
    output->context.is_connected = false;
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        if (parts[i]->forget)
            parts[i]->forget(output->states[i], &output->context);
}

static void on_event(void *data, const struct lcdmux_event *event)
{
    struct output *output = data;

    output->expects_only_reply = false;
    output->context.now_ms = monotonic_ms();
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        if (parts[i]->event)
            parts[i]->event(output->states[i], &output->context, event);
}

/* It only ends the loop's sleep. */
static void on_wake(evutil_socket_t fd, short what, void *output)
{
    (void)fd;
    (void)what;
    (void)output;
}

static uint64_t test_parts(struct output *output)
{
    struct output_context *context = &output->context;
    uint64_t next_ms = NEVER;

    store_forget_wants(context->store);
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
        uint64_t due_ms = parts[i]->test ? parts[i]->test(output->states[i], context) : NEVER;

        next_ms = MIN(next_ms, due_ms);
    }
    store_finish_wants(context->store, context->now_ms);
    return next_ms;
}

/* While the daemon is busy nothing is drawn, so it gets the newest picture and not each one. */
static uint64_t send_parts(struct output *output)
{
    struct output_context *context = &output->context;
    uint64_t next_ms = NEVER;

    if (!context->is_connected || async_session_is_busy(output->daemon))
        return NEVER;
    if (context->now_ms < output->may_send_at_ms)
        return output->may_send_at_ms;
    context->has_sent = false;
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
        uint64_t due_ms = parts[i]->send ? parts[i]->send(output->states[i], context) : NEVER;

        next_ms = MIN(next_ms, due_ms);
    }
    async_session_flush(output->daemon);
    if (context->has_sent) {
        bool is_flood = context->now_ms - output->sent_at_ms < (uint64_t)2 * SEND_INTERVAL_MS;

        output->expects_only_reply = actions_are_idle(context->actions);
        output->sent_at_ms = context->now_ms;
        if (is_flood)
            output->may_send_at_ms = context->now_ms + SEND_INTERVAL_MS;
    }
    return next_ms;
}

void output_update(struct output *output)
{
    struct output_context *context = &output->context;

    context->now_ms = monotonic_ms();

    bool is_current = output->expects_only_reply && context->now_ms < output->due_ms &&
                      output->change_count == store_change_count(context->store);
    output->expects_only_reply = false;
    if (is_current)
        return;

    uint64_t expiry_ms = store_expire(context->store, context->now_ms);
    uint64_t test_ms = test_parts(output);
    output->change_count = store_change_count(context->store);
    sources_follow_wants(output->sources);

    uint64_t send_ms = send_parts(output);
    output->due_ms = MIN(expiry_ms, MIN(test_ms, send_ms));
    if (output->due_ms == NEVER)
        event_del(output->timer);
    else
        timer_set_ms(output->timer, (uint64_t)ms_until(output->due_ms));
}

struct output *output_new(struct sources *sources, struct async_session *daemon)
{
    static const struct async_session_handlers handlers = { on_connected, on_lost, on_event, NULL };
    struct output *output = check_alloc(calloc(1, sizeof *output));

    output->sources = sources;
    output->daemon = daemon;
    output->context.sources = sources;
    output->context.store = sources->store;
    output->context.session = async_session_get(daemon);
    output->context.actions = actions_new(sources, output->context.session);
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        output->states[i] = check_alloc(calloc(1, parts[i]->size));
    output->timer = check_alloc(evtimer_new(sources->base, on_wake, output));
    async_session_add_user(daemon, &handlers, output);
    return output;
}

void output_free(struct output *output)
{
    async_session_remove_user(output->daemon, output);
    on_lost(output);
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        free(output->states[i]);
    actions_free(output->context.actions);
    event_free(output->timer);
    free(output);
}
