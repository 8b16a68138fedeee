/* Who gets a key press: a client that has reserved the key, else the menu, else the rotation. */
#include <string.h>

#include "daemon/core/core.h"
#include "daemon/menu/menus.h"
#include "daemon/model/keys.h"

enum { KEY_HINT_TICKS = 4 };

static void show_key_hint(struct core *core, const char *key_hint)
{
    core->key_hint = key_hint;
    core->key_hint_until_us = core->model.now_us + KEY_HINT_TICKS * core->model.tick_us;
}

static void control_rotation(struct core *core, const char *key)
{
    struct model *model = &core->model;
    const struct server_config *config = &model->config->server;

    if (strcmp(key, config->toggle_rotate_key) == 0) {
        model->preferences.rotate = !model->preferences.rotate;
        show_key_hint(core, model->preferences.rotate ? "| Rotate" : "| Hold");
    } else if (strcmp(key, config->next_screen_key) == 0) {
        arbiter_step(&model->arbiter, true);
        show_key_hint(core, "| Next");
    } else if (strcmp(key, config->prev_screen_key) == 0) {
        arbiter_step(&model->arbiter, false);
        show_key_hint(core, "| Prev");
    }
}

/* False if no client has asked for the key. */
static bool send_to_client(const struct core *core, const char *key)
{
    /* An open menu gets the keys at once, even if the switch to its screen is still pending. */
    const struct screen *shown = menus_are_open(core->menus) ? NULL : core->model.arbiter.shown;
    const struct client *holder = keys_exclusive_holder(&core->model, key);

    if (shown && hash_find(&shown->keys, key))
        client_sendf(shown->owner, "key %s %s", key, shown->id);
    else if (holder)
        client_sendf(holder, "key %s", key);
    else if (shown && hash_find(&shown->owner->keys, key))
        client_sendf(shown->owner, "key %s", key);
    else
        return false;
    return true;
}

/* False if no client wants the key when nobody else takes it. */
static bool send_unclaimed(const struct core *core, const char *key)
{
    const struct client *client;
    bool sent = false;

    TAILQ_FOREACH (client, &core->model.clients, in_model) {
        if (keys_wants_unclaimed(client, key)) {
            client_sendf(client, "key %s", key);
            sent = true;
        }
    }
    return sent;
}

void core_press_key(struct core *core, const char *key)
{
    /* A key that is not configured has the empty name. */
    if (!*key)
        return;
    core_wake_backlight(core);
    core_load_options(core);
    if (!send_to_client(core, key) && !menus_press(core->menus, key) && !send_unclaimed(core, key))
        control_rotation(core, key);
}
