#include "daemon/core/core.h"

#include <string.h>

#include "daemon/menu/menus.h"
#include "daemon/model/keys.h"

enum { CORNER_TICKS = 4 };

static void tell(struct core *core, const char *corner)
{
    core->corner = corner;
    core->corner_until_us = core->model.now_us + CORNER_TICKS * core->model.tick_us;
}

static void steer_rotation(struct core *core, const char *key)
{
    struct model *model = &core->model;
    const struct server_config *config = &model->config->server;

    if (strcmp(key, config->toggle_rotate_key) == 0) {
        model->preferences.rotate = !model->preferences.rotate;
        tell(core, model->preferences.rotate ? "| Rotate" : "| Hold");
    } else if (strcmp(key, config->next_screen_key) == 0) {
        arbiter_step(&model->arbiter, true);
        tell(core, "| Next");
    } else if (strcmp(key, config->prev_screen_key) == 0) {
        arbiter_step(&model->arbiter, false);
        tell(core, "| Prev");
    }
}

void core_press_key(struct core *core, const char *key)
{
    /* An open menu has the keys at once, though its switch may still wait for quiet. */
    const struct screen *shown = menus_are_open(core->menus) ? NULL : core->model.arbiter.shown;

    /* A key that is not configured has the empty name. */
    if (!*key)
        return;
    core_wake(core);
    if (keys_deliver(&core->model, shown, key) || menus_press(core->menus, key))
        return;
    steer_rotation(core, key);
}
