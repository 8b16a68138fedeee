/* topic = TOPIC: each message from the broker of [mqtt]. All topics share one connection. */
#include "clients/screens/sources/source.h"

#ifdef HAVE_MOSQUITTO

#include <mosquitto.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/home_assistant.h"
#include "clients/screens/sources/mqtt_client.h"

struct mqtt {
    struct sources *all;
    char *signature;                       /* of the [mqtt] that this was made for */
    struct mqtt_client *client;            /* NULL until something needs the broker */
    struct home_assistant *home_assistant; /* NULL without `announce` */
};

static const char *check(const char *topic)
{
    if (mosquitto_sub_topic_check(topic))
        return "in a topic, + stands for a whole level, and # for all that follow the last /";
    return mosquitto_validate_utf8(topic, (int)strlen(topic))
               ? "a topic cannot hold a control character"
               : NULL;
}

static bool is_running_topic(const struct source *source)
{
    return source->def->kind == &source_topic && source->running;
}

static void on_connected(void *data)
{
    struct mqtt *mqtt = data;
    const struct source *source;

    TAILQ_FOREACH (source, &mqtt->all->list, link)
        if (is_running_topic(source))
            mqtt_client_subscribe(mqtt->client, source->def->target);
    if (mqtt->home_assistant)
        home_assistant_connected(mqtt->home_assistant, mqtt->client);
}

static void on_received(void *data, const struct mqtt_message *message)
{
    struct mqtt *mqtt = data;
    struct source *source;

    TAILQ_FOREACH (source, &mqtt->all->list, link) {
        bool matches = false;

        if (is_running_topic(source))
            mosquitto_topic_matches_sub(source->def->target, message->topic, &matches);
        /* Another source's subscription brings the retained message again, and it may be older. */
        if (matches && !(message->retained && source->text))
            source_deliver(source, message->payload, message->length);
    }
    if (mqtt->home_assistant)
        home_assistant_receive(mqtt->home_assistant, message);
}

static void on_failed(void *data)
{
    struct mqtt *mqtt = data;
    struct source *source;

    TAILQ_FOREACH (source, &mqtt->all->list, link)
        if (is_running_topic(source))
            source_clear(source);
}

static void open_client(struct mqtt *mqtt)
{
    static const struct mqtt_handlers handlers = { on_connected, on_received, on_failed };
    struct mqtt_will will = { 0 };

    if (mqtt->home_assistant)
        will = home_assistant_will(mqtt->home_assistant);
    mqtt->client = mqtt_client_new(mqtt->all, will, &handlers, mqtt);
}

static void start(struct source *source)
{
    struct mqtt *mqtt = source->all->mqtt;

    if (!mqtt->client)
        open_client(mqtt);
    mqtt_client_subscribe(mqtt->client, source->def->target);
}

static void stop(struct source *source)
{
    const struct mqtt *mqtt = source->all->mqtt;
    const char *topic = source->def->target;
    const struct source *other;

    TAILQ_FOREACH (other, &source->all->list, link)
        if (other != source && is_running_topic(other) && strcmp(other->def->target, topic) == 0)
            return;
    if (!mqtt->home_assistant || strcmp(topic, HOME_ASSISTANT_STATUS_TOPIC) != 0)
        mqtt_client_unsubscribe(mqtt->client, topic);
}

static void configure(struct sources *all)
{
    const struct mqtt_def *def = all->definitions ? &all->definitions->mqtt : NULL;
    struct mqtt *mqtt = all->mqtt;

    if (mqtt && def && strcmp(mqtt->signature, def->section.signature) == 0)
        return;
    if (mqtt) {
        mqtt_client_free(mqtt->client);
        home_assistant_free(mqtt->home_assistant);
        free(mqtt->signature);
        free(mqtt);
        all->mqtt = NULL;
    }
    if (!def || !def->section.at.file)
        return;

    mqtt = all->mqtt = check_alloc(calloc(1, sizeof *mqtt));
    mqtt->all = all;
    mqtt->signature = check_alloc(strdup(def->section.signature));
    if (def->announce && !all->checking) {
        mqtt->home_assistant = home_assistant_new(all);
        open_client(mqtt);
    }
}

#endif

const struct source_kind source_topic = {
    .name = "topic",
    .library = "libmosquitto and json-c",
    .keys = KEYS_ANY,
#ifdef HAVE_MOSQUITTO
    .check = check,
    .start = start,
    .stop = stop,
    .configure = configure,
#endif
};
