/* topic = TOPIC: each message from the broker of [mqtt]. */
#include "clients/screens/sources/source.h"

const struct source_kind source_topic = {
    .name = "topic",
    .library = "libmosquitto",
    .keys = KEYS_ANY,
};
