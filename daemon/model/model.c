#include "daemon/model/model.h"

#include <assert.h>
#include <string.h>

#include "daemon/text/decoder.h"

int model_init(struct model *model, const struct config *config, uint64_t now_us)
{
    *model = (struct model){ .now_us = now_us };
    model->tally_budget = (struct budget){ .communal = true, .total_used = &model->bytes_used };
    TAILQ_INIT(&model->clients);
    arbiter_init(&model->arbiter, model);
    return model_configure(model, config);
}

void model_finish(struct model *model)
{
    assert(!model->client_count && !model->bytes_used);
    decoder_free(model->decoder);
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
        arbiter_retime(&model->arbiter, tick_us);
    model->tick_us = tick_us;
    model->config = config;
    model->preferences = (struct preferences){
        .heartbeat = config->server.heartbeat,
        .backlight = config->server.backlight,
        .title_speed = config->server.title_speed,
        .rotate = config->server.auto_rotate,
    };
    return 0;
}

size_t model_decode(const struct model *model, const char *text, uint32_t *chars, size_t room)
{
    return decoder_run(model->decoder, text, strlen(text), chars, room);
}
