#include "daemon/model/light.h"

#include "daemon/model/client.h"
#include "daemon/model/model.h"

static int changed(int value, int change)
{
    return change == LIGHT_UNCHANGED ? value : change;
}

static void apply(struct panel_light *light, struct light_change change)
{
    light->mode = (enum tristate)changed((int)light->mode, change.mode);
    light->brightness = changed(light->brightness, change.brightness);
    light->color = changed(light->color, change.color);
}

static struct light_change timed_change(const struct model *model)
{
    return model->now_us < model->timed_light_until_us ? model->timed_light : NO_LIGHT_CHANGE;
}

struct panel_light light_in_force(const struct model *model)
{
    struct panel_light light = model->preferences.light;
    const struct client *holder;

    TAILQ_FOREACH (holder, &model->light_holders, in_light_holders)
        apply(&light, holder->light);
    apply(&light, timed_change(model));
    return light;
}

static void remove_members(struct light_change *layer, struct light_change change)
{
    if (change.mode != LIGHT_UNCHANGED)
        layer->mode = LIGHT_UNCHANGED;
    if (change.brightness != LIGHT_UNCHANGED)
        layer->brightness = LIGHT_UNCHANGED;
    if (change.color != LIGHT_UNCHANGED)
        layer->color = LIGHT_UNCHANGED;
}

void light_set(struct model *model, struct light_change change)
{
    struct client *holder;

    apply(&model->preferences.light, change);
    TAILQ_FOREACH (holder, &model->light_holders, in_light_holders)
        remove_members(&holder->light, change);
    remove_members(&model->timed_light, change);
}

void light_set_for(struct model *model, struct light_change change, uint64_t duration_us)
{
    const struct light_change earlier = timed_change(model);

    model->timed_light = (struct light_change){
        .mode = changed(earlier.mode, change.mode),
        .brightness = changed(earlier.brightness, change.brightness),
        .color = changed(earlier.color, change.color),
    };
    model->timed_light_until_us = model->now_us + duration_us;
}

void light_hold(struct client *client, struct light_change change)
{
    client->light = change;
    client->holds_light = true;
    TAILQ_INSERT_TAIL(&client->model->light_holders, client, in_light_holders);
}

void light_release(struct client *client)
{
    if (client->holds_light)
        TAILQ_REMOVE(&client->model->light_holders, client, in_light_holders);
    client->holds_light = false;
}
