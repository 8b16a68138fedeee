#include "daemon/model/model.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/model/keys.h"
#include "daemon/text/decoder.h"

struct client *model_new_client(struct model *model)
{
    struct client *client = calloc(1, sizeof *client);

    if (!client)
        return NULL;
    client->model = model;
    client->budget.total_used = &model->bytes_used;
    TAILQ_INIT(&client->screens);
    return client;
}

void model_free_client(struct client *client)
{
    if (!client)
        return;
    client->transport.send = NULL;
    while (!TAILQ_EMPTY(&client->screens))
        arbiter_delete_screen(TAILQ_FIRST(&client->screens));
    arbiter_send_final_ignore(&client->model->arbiter, client);
    keys_release_all(client);
    light_release(client);
    glyphs_clear(&client->glyphs, &client->budget);
    budget_free_string(&client->budget, client->name);
    assert(!client->budget.used);
    free(client);
}

struct client *model_add_client(struct model *model, const struct client_transport *transport)
{
    struct client *client = model_new_client(model);

    if (!client)
        return NULL;
    client->transport = *transport;
    client->serial = ++model->clients_accepted;
    TAILQ_INSERT_TAIL(&model->clients, client, in_model);
    model->client_count++;
    return client;
}

void model_delete_client(struct model *model, struct client *client)
{
    TAILQ_REMOVE(&model->clients, client, in_model);
    model->client_count--;
    model_free_client(client);
}

int model_init(struct model *model, const struct config *config, uint64_t now_us)
{
    *model = (struct model){ .now_us = now_us };
    model->reserved_keys_budget =
        (struct budget){ .shared = true, .total_used = &model->bytes_used };
    TAILQ_INIT(&model->clients);
    TAILQ_INIT(&model->kept_screens);
    TAILQ_INIT(&model->light_holders);
    arbiter_init(&model->arbiter, model);
    model->server_client = model_new_client(model);
    if (!model->server_client)
        return -1;
    model->server_client->budget.shared = true;
    return model_configure(model, config);
}

void model_cleanup(struct model *model)
{
    model_free_client(model->server_client);
    assert(!model->client_count && !model->bytes_used);
    decoder_free(model->decoder);
}

/* A reload replaces what the user has chosen only where the configured value has changed. */
static void follow_preferences(struct model *model)
{
    const struct server_config *config = &model->config->server;
    const struct panel_settings *panel = &model->config->panel;
    const struct preferences old = model->configured;

    model->configured = (struct preferences){
        .heartbeat = config->heartbeat,
        .backlight = config->backlight,
        .light = { .brightness = panel->brightness, .color = panel->color },
        .contrast = panel->contrast,
        .title_speed = config->title_speed,
        .rotate = config->auto_rotate,
    };
#define FOLLOW(field)                         \
    if (model->configured.field != old.field) \
    model->preferences.field = model->configured.field
    FOLLOW(heartbeat);
    FOLLOW(backlight);
    FOLLOW(light.brightness);
    FOLLOW(light.color);
    FOLLOW(contrast);
    FOLLOW(title_speed);
    FOLLOW(rotate);
#undef FOLLOW
}

static bool is_same_to_clients(const struct config *a, const struct config *b)
{
    return a->panel.columns == b->panel.columns && a->panel.rows == b->panel.rows &&
           strcmp(a->encoding, b->encoding) == 0 && a->server.tick_us == b->server.tick_us &&
           a->server.scroll_rest_ms == b->server.scroll_rest_ms &&
           a->server.duration_ms == b->server.duration_ms;
}

int model_configure(struct model *model, const struct config *config)
{
    struct decoder *decoder = decoder_new(config->encoding);
    uint64_t tick_us = (uint64_t)config->server.tick_us;

    if (!decoder)
        return -1;
    decoder_free(model->decoder);
    model->decoder = decoder;
    if (tick_us != model->tick_us)
        arbiter_change_tick(&model->arbiter, tick_us);
    model->tick_us = tick_us;
    if (model->config && !is_same_to_clients(model->config, config))
        model->panel_changes++;
    model->config = config;
    follow_preferences(model);
    return 0;
}

size_t model_decode(const struct model *model, const char *text, uint32_t *chars, size_t room)
{
    return decoder_run(model->decoder, text, strlen(text), chars, room);
}
