#include "clients/screens/mqtt_section.h"

#ifdef HAVE_MOSQUITTO

#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/home_assistant/home_assistant.h"

void mqtt_section_apply(struct mqtt_section *section, struct sources *all,
                        struct async_session *daemon)
{
    const struct mqtt_def *def = all->program ? &all->program->mqtt : NULL;

    if (section->signature && def && strcmp(section->signature, def->section.signature) == 0)
        return;
    mqtt_client_free(all->mqtt);
    all->mqtt = NULL;
    home_assistant_free(section->home_assistant);
    free(section->signature);
    *section = (struct mqtt_section){ 0 };
    if (!def || !def->section.at.file)
        return;

    section->signature = check_alloc(strdup(def->section.signature));
    all->mqtt = mqtt_client_new(all);
    if (def->announce && daemon)
        section->home_assistant =
            home_assistant_new(all->base, all->mqtt, daemon, def->announce, def->keys);
}

void mqtt_section_retry_now(const struct sources *all)
{
    if (all->mqtt)
        mqtt_client_retry_now(all->mqtt);
}

#else

void mqtt_section_apply(struct mqtt_section *section, struct sources *all,
                        struct async_session *daemon)
{
    (void)section;
    (void)all;
    (void)daemon;
}

void mqtt_section_retry_now(const struct sources *all)
{
    (void)all;
}

#endif
