#include "clients/screens/sources/mqtt_guard.h"

#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <sys/socket.h>

#include "common/macros.h"

/* A packet is its type, a length in up to 4 bytes of 7 bits, and that many bytes. */
enum { TYPE_PUBLISH = 3, HEADER_MAX = 5, LENGTH_CONTINUES = 0x80 };

/* A message then begins with the length of its topic, and the topic. */
enum { TOPIC_LENGTH_SIZE = 2 };

enum { PEEK_SIZE = HEADER_MAX + TOPIC_LENGTH_SIZE + MQTT_GUARD_TOPIC_SIZE, SKIP_SIZE = 65536 };

/* The library is left to find the end of the connection, or its error. */
static enum mqtt_guard_result skip(struct mqtt_guard *guard, int fd)
{
    char bytes[SKIP_SIZE];
    ssize_t count = recv(fd, bytes, MIN(sizeof bytes, guard->to_skip), MSG_DONTWAIT);

    if (count <= 0)
        return MQTT_GUARD_PASS;
    guard->to_skip -= (size_t)count;
    return MQTT_GUARD_SKIPPING;
}

static bool read_topic(struct mqtt_guard *guard, const uint8_t *body, size_t count)
{
    if (count < TOPIC_LENGTH_SIZE)
        return false;

    size_t length = MIN((size_t)body[0] << 8 | body[1], sizeof guard->topic - 1);
    if (count < TOPIC_LENGTH_SIZE + length)
        return false;
    *(char *)mempcpy(guard->topic, body + TOPIC_LENGTH_SIZE, length) = '\0';
    return true;
}

static enum mqtt_guard_result check_packet(struct mqtt_guard *guard, const uint8_t *bytes,
                                           size_t count)
{
    size_t header = 1;
    size_t length = 0;

    do {
        if (header == HEADER_MAX)
            return MQTT_GUARD_MALFORMED;
        if (header == count)
            return MQTT_GUARD_INCOMPLETE;
        length |= (size_t)(bytes[header] & ~LENGTH_CONTINUES) << 7 * (header - 1);
    } while (bytes[header++] & LENGTH_CONTINUES);

    /* Other packets are a few bytes. They pass whole, since nothing tells when they have ended. */
    if (bytes[0] >> 4 != TYPE_PUBLISH) {
        if (header + length > PEEK_SIZE)
            return MQTT_GUARD_MALFORMED;
        return header + length <= count ? MQTT_GUARD_PASS : MQTT_GUARD_INCOMPLETE;
    }
    if (length <= guard->packet_max) {
        guard->in_message = true;
        return MQTT_GUARD_PASS;
    }
    if (!read_topic(guard, bytes + header, count - header))
        return MQTT_GUARD_INCOMPLETE;
    guard->to_skip = header + length;
    return MQTT_GUARD_TOO_LARGE;
}

enum mqtt_guard_result mqtt_guard_check(struct mqtt_guard *guard, int fd)
{
    uint8_t bytes[PEEK_SIZE];

    if (guard->in_message)
        return MQTT_GUARD_PASS;
    if (guard->to_skip)
        return skip(guard, fd);

    ssize_t count = recv(fd, bytes, sizeof bytes, MSG_PEEK | MSG_DONTWAIT);
    if (count < 0 && errno == EAGAIN)
        return MQTT_GUARD_INCOMPLETE;
    return count <= 0 ? MQTT_GUARD_PASS : check_packet(guard, bytes, (size_t)count);
}
