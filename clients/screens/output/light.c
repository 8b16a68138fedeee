/* [light]: the first whose tests hold. The daemon undoes it when the connection ends. */
#include <string.h>

#include "clients/screens/evaluation/tests.h"
#include "clients/screens/output/part.h"
#include "common/clock.h"

struct light {
    struct strf wanted, sent; /* the command's arguments */
};

static struct strf arguments_of(const struct light_def *def)
{
    return strf("%s%s%s%s%s", def->backlight ? " " : "", def->backlight ? def->backlight : "",
                def->brightness < 0 ? "" : strf(" -brightness %d", def->brightness).text,
                def->color ? " -color " : "", def->color ? def->color : "");
}

static uint64_t test(void *state, struct output_context *context)
{
    struct light *light = state;
    const struct light_def *def;

    STAILQ_FOREACH (def, &context->program->lights, link)
        store_want_tests(context->store, &def->section, context->now_ms);
    STAILQ_FOREACH (def, &context->program->lights, link) {
        struct verdict verdict =
            conditions_test(store_scope(context->store), def->section.conditions, DEFAULT_FOR_MS);

        if (context->now_ms < verdict.until_ms) {
            light->wanted = arguments_of(def);
            return verdict.until_ms;
        }
    }
    light->wanted = (struct strf){ "" };
    return NEVER;
}

static uint64_t send_light(void *state, struct output_context *context)
{
    struct light *light = state;

    if (strcmp(light->wanted.text, light->sent.text) != 0)
        lcdmux_raw_command(context->session->lcd, strf("client_light%s", light->wanted.text).text);
    light->sent = light->wanted;
    return NEVER;
}

static void forget(void *state, struct output_context *context)
{
    struct light *light = state;

    (void)context;
    light->sent = (struct strf){ "" };
}

const struct part part_light = { sizeof(struct light), .test = test, .send = send_light,
                                 .forget = forget };
