/* [keys]: the presses that neither the menu nor the screen on show takes. */
#include "clients/screens/output/part.h"
#include "common/clock.h"

struct keys {
    bool are_reserved;
};

static void load(void *state, struct output_context *context, const struct program *old)
{
    const struct keys *keys = state;
    const struct binding *bindings = context->program->bindings;

    if (!keys->are_reserved)
        return;
    for (const struct binding *binding = old->bindings; binding; binding = binding->next)
        if (!binding_find(bindings, binding->key))
            lcdmux_command(context->session->lcd, "client_del_key %s", binding->key);
    for (const struct binding *binding = bindings; binding; binding = binding->next)
        if (!binding_find(old->bindings, binding->key))
            lcdmux_command(context->session->lcd, "client_add_key -unclaimed %s", binding->key);
}

static uint64_t reserve(void *state, struct output_context *context)
{
    struct keys *keys = state;

    if (keys->are_reserved)
        return NEVER;
    for (const struct binding *binding = context->program->bindings; binding;
         binding = binding->next)
        lcdmux_command(context->session->lcd, "client_add_key -unclaimed %s", binding->key);
    keys->are_reserved = true;
    return NEVER;
}

/* A key that a screen has taken comes with that screen's name. */
static void on_event(void *state, struct output_context *context, const struct lcdmux_event *event)
{
    const struct binding *binding = binding_find(context->program->bindings, event->name);

    (void)state;
    if (event->type == LCDMUX_EVENT_KEY && !*event->value && binding)
        actions_start(context->actions, &binding->action, NULL);
}

static void forget(void *state, struct output_context *context)
{
    struct keys *keys = state;

    (void)context;
    keys->are_reserved = false;
}

const struct part part_keys = { sizeof(struct keys), .load = load, .send = reserve,
                                .event = on_event, .forget = forget };
