/* topic = TOPIC: each message from the broker of [mqtt]. */
#include "clients/screens/sources/source.h"

#ifdef HAVE_MOSQUITTO

#include <json.h>
#include <mosquitto.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/mqtt_client.h"

#define OFFLINE "offline"

/* A longer message says no more than whether something is online, and is not worth parsing. */
enum { AVAILABILITY_LENGTH_MAX = 4096 };

struct topic_source {
    bool availability_known; /* that topic has spoken in this connection */
};

static const char *check(const char *topic)
{
    if (mosquitto_sub_topic_check(topic))
        return "in a topic, + stands for a whole level, and # for all that follow the last /";
    return mosquitto_validate_utf8(topic, (int)strlen(topic))
               ? "a topic cannot hold a control character"
               : NULL;
}

/* Those of `topic` that the wildcards of `filter` match, joined by dots. The caller frees it. */
static char *matched_levels(const char *filter, const char *topic)
{
    char *levels = check_alloc(malloc(strlen(topic) + 1));
    char *end = levels;
    bool is_first = true;

    while (topic) {
        size_t length = strcspn(topic, "/");

        if (*filter == '+' || *filter == '#') {
            if (!is_first)
                *end++ = '.';
            end = mempcpy(end, topic, length);
            is_first = false;
        }
        if (*filter != '#') {
            filter += strcspn(filter, "/");
            filter += *filter == '/';
        }
        topic = topic[length] ? topic + length + 1 : NULL;
    }
    *end = '\0';
    return levels;
}

static void on_message(void *owner, const struct mqtt_message *message)
{
    struct source *source = owner;
    const struct topic_source *state = source->state;
    const char *filter = source->def->target;

    /* The word that it is online again may have been missed while the broker was away. */
    if (!message->retained && !state->availability_known)
        source_set_available(source, true);
    if (!message->payload) {
        source_reject(source, "the message is larger than 4 MiB");
        return;
    }

    char *levels = strpbrk(filter, "+#") ? matched_levels(filter, message->topic) : NULL;
    source_deliver(source, &(struct delivery){ .bytes = message->payload,
                                               .length = message->length,
                                               .age_ms = message->age_ms,
                                               .retained = message->retained,
                                               .levels = levels });
    free(levels);
}

static bool is_offline_word(const char *text)
{
    static const char blanks[] = " \t\r\n\"";

    text += strspn(text, blanks);
    if (strncasecmp(text, OFFLINE, strlen(OFFLINE)) != 0)
        return false;
    text += strlen(OFFLINE);
    return !text[strspn(text, blanks)];
}

static bool says_offline(const struct mqtt_message *message)
{
    if (!message->payload || message->length > AVAILABILITY_LENGTH_MAX)
        return false;

    struct json_object *json = json_tokener_parse(message->payload);
    const char *state = json_object_get_string(json_object_object_get(json, "state"));
    bool offline = is_offline_word(state ? state : message->payload);
    json_object_put(json);
    return offline;
}

static void on_availability(void *owner, const struct mqtt_message *message)
{
    struct source *source = owner;

    ((struct topic_source *)source->state)->availability_known = true;
    source_set_available(source, !says_offline(message));
}

static void on_failed(void *owner)
{
    struct source *source = owner;

    ((struct topic_source *)source->state)->availability_known = false;
    source_clear(source);
}

/* The availability comes first, so that a value that is offline is never shown. */
static void start(struct source *source)
{
    static const struct mqtt_handlers availability = { .received = on_availability };
    static const struct mqtt_handlers messages = { .received = on_message, .failed = on_failed };
    const struct source_def *def = source->def;

    source->state = check_alloc(calloc(1, sizeof(struct topic_source)));
    if (def->availability)
        mqtt_client_subscribe(source->all->mqtt, def->availability, &availability, source);
    mqtt_client_subscribe(source->all->mqtt, def->target, &messages, source);
}

static void stop(struct source *source)
{
    mqtt_client_unsubscribe(source->all->mqtt, source);
    free(source->state);
    source->state = NULL;
}

#endif

const struct source_kind source_topic = {
    .type.name = "topic",
    .type.keys = KEYS_VALUES | KEYS_TEXT | KEYS_MESSAGES | KEYS_TOPIC,
    .type.server = SERVER_MQTT,
    .runs_while_hidden = true,
#ifdef HAVE_MOSQUITTO
    .type.check = check,
    .start = start,
    .stop = stop,
#else
    .type.missing_library = "libmosquitto and json-c",
#endif
};
