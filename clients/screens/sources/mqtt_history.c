#include "clients/screens/sources/mqtt_history.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "common/clock.h"

enum { TOPICS_MAX = 16384, KEY_SIZE = 17 };

struct sighting {
    uint64_t payload_hash;
    uint64_t at_ms; /* 0 if there has been none */
};

/* A broker shows a message as live to those who were subscribed, whether or not it retains it. */
struct topic {
    struct hash_entry entry;
    char key[KEY_SIZE];
    struct sighting live, retained;
    uint64_t message_count;
};

/* NULL if it is new and there is no room. */
static struct topic *find_or_add_topic(struct mqtt_history *history, const char *name)
{
    char key[KEY_SIZE];

    snprintf(key, sizeof key, "%" PRIx64, hash_bytes(name, strlen(name)));

    struct topic *topic = HASH_OWNER(hash_find(&history->topics, key), struct topic, entry);
    if (topic || history->topics.count == TOPICS_MAX)
        return topic;
    topic = check_alloc(calloc(1, sizeof *topic));
    memcpy(topic->key, key, sizeof key);
    if (hash_add(&history->topics, &topic->entry, topic->key))
        return topic;
    free(topic);
    return NULL;
}

struct mqtt_arrival mqtt_history_add(struct mqtt_history *history, const char *topic_name,
                                     const char *payload, size_t length, bool retained)
{
    struct sighting now = { hash_bytes(payload, length), monotonic_ms() };
    struct topic *topic = find_or_add_topic(history, topic_name);

    if (!history->message_count++)
        history->first_at_ms = now.at_ms;
    if (!topic)
        return (struct mqtt_arrival){ .age_ms = retained ? now.at_ms - history->first_at_ms : 0 };

    if (!retained)
        topic->live = now;
    else if (topic->live.at_ms && topic->live.payload_hash == now.payload_hash)
        topic->retained = topic->live;
    else if (!topic->retained.at_ms || topic->retained.payload_hash != now.payload_hash)
        topic->retained = now;

    struct mqtt_arrival arrival = { retained ? now.at_ms - topic->retained.at_ms : 0,
                                    topic->message_count };
    topic->message_count = history->message_count;
    return arrival;
}

void mqtt_history_clear(struct mqtt_history *history)
{
    for (struct hash_entry *entry = hash_take_all(&history->topics), *next; entry; entry = next) {
        next = entry->next;
        free(HASH_OWNER(entry, struct topic, entry));
    }
}
