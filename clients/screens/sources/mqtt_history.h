/*
 * When the messages of each topic first arrived. MQTT does not say how old a retained message is,
 * and the broker sends it again after every subscription. One that was seen before keeps its age.
 *
 * Only hashes are kept, for up to 16384 topics. A retained message on any further topic counts as
 * being as old as the history.
 */
#ifndef CLIENTS_SCREENS_SOURCES_MQTT_HISTORY_H
#define CLIENTS_SCREENS_SOURCES_MQTT_HISTORY_H

#include "common/hash.h"

/* Starts as all 0. */
struct mqtt_history {
    struct hash_table topics;
    uint64_t message_count;
    uint64_t first_at_ms;
};

struct mqtt_arrival {
    uint64_t age_ms;   /* 0 for a message that is new */
    uint64_t previous; /* the message_count after the topic's previous message, or 0 */
};

struct mqtt_arrival mqtt_history_add(struct mqtt_history *history, const char *topic_name,
                                     const char *payload, size_t length, bool retained);

void mqtt_history_clear(struct mqtt_history *history);

#endif
