#include "clients/screens/home_assistant/home_assistant.h"

#include <json.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/home_assistant/discovery.h"
#include "clients/screens/language/lexer.h"
#include "common/event.h"
#include "common/lenient.h"

/* Home Assistant publishes "online" here when it starts. */
#define STATUS_TOPIC "homeassistant/status"

/* The daemon has no event for its health or its backlight, so it is asked at this interval. */
enum { POLL_MS = 5000 };

/* Home Assistant sends ON after each brightness or colour. An ON this soon after one is implied. */
enum { IMPLIED_ON_MS = 1000 };

/* How long the broker is given to send what it has retained under the id of version 0.2. */
enum { OLD_ID_WAIT_MS = 1000 };

enum { MESSAGE_LENGTH_MAX = 2048, CONFIG_LENGTH_MAX = 65536 };

/* What is retained. The discovery message comes first, and availability last. */
enum state { CONFIG, LIGHT, BRIGHTNESS, COLOR, HEALTH, AVAILABILITY, STATE_COUNT };

static const char *const state_names[] = {
    [LIGHT] = "light",   [BRIGHTNESS] = "brightness",     [COLOR] = "color",
    [HEALTH] = "health", [AVAILABILITY] = "availability",
};

struct home_assistant {
    struct mqtt_client *mqtt;
    struct async_session *daemon;
    const struct session *session;
    char *name;
    char **keys; /* ends with NULL */

    struct discovery_id id, old_id;
    bool id_is_settled; /* nothing is published until then */
    struct event *id_wait;
    struct strf unique_id, topics[STATE_COUNT];
    char *published[STATE_COUNT]; /* NULL where the broker must be told */

    struct event *poll;
    bool status_asked, status_outdated;
    uint64_t implied_on_until_ms;
    bool on_if_off; /* an implied ON waits for the status */
    struct log_limit log_limit;
};

/* The value at a path such as "/panel/health", as text; empty if there is none. */
static const char *get_string(struct json_object *root, const char *path)
{
    struct json_object *value = NULL;

    json_pointer_get(root, path, &value);
    return value ? json_object_get_string(value) : "";
}

static bool has_string(struct json_object *root, const char *path, const char *value)
{
    return strcmp(get_string(root, path), value) == 0;
}

/* From the daemon to the broker */

static void publish_state(struct home_assistant *ha, enum state state, const char *value)
{
    if (!ha->id_is_settled || (ha->published[state] && strcmp(ha->published[state], value) == 0))
        return;
    mqtt_client_publish(ha->mqtt, ha->topics[state].text, value, true);
    free(ha->published[state]);
    ha->published[state] = check_alloc(strdup(value));
}

static void forget_published(struct home_assistant *ha)
{
    for (int state = 0; state < STATE_COUNT; state++) {
        free(ha->published[state]);
        ha->published[state] = NULL;
    }
}

static void publish_status(struct home_assistant *ha, struct json_object *status)
{
    unsigned long rgb = strtoul(get_string(status, "/backlight/color"), NULL, 16);
    char *config = discovery_config(&(struct discovery_device){
        .id = ha->id,
        .name = ha->name,
        .keys = ha->keys,
        .columns = lcdmux_columns(ha->session->lcd),
        .rows = lcdmux_rows(ha->session->lcd),
        .can_dim = has_string(status, "/backlight/can_dim", "true"),
        .can_color = has_string(status, "/backlight/can_color", "true"),
    });

    publish_state(ha, CONFIG, config);
    publish_state(ha, LIGHT, has_string(status, "/backlight/on", "true") ? "ON" : "OFF");
    publish_state(ha, BRIGHTNESS, get_string(status, "/backlight/brightness"));
    publish_state(ha, COLOR, strf("%lu,%lu,%lu", rgb >> 16, rgb >> 8 & 0xFF, rgb & 0xFF).text);
    publish_state(ha, HEALTH, get_string(status, "/panel/health"));
    publish_state(ha, AVAILABILITY, "online");
    free(config);
}

static async_session_reply_fn on_status;

/* Publishes whatever has changed, once the daemon has answered. */
static void update(struct home_assistant *ha)
{
    if (!session_is_connected(ha->session)) {
        publish_state(ha, AVAILABILITY, "offline");
        return;
    }
    ha->status_outdated = ha->status_asked;
    if (!ha->status_asked)
        async_session_ask(ha->daemon, on_status, ha, "status -json");
    ha->status_asked = true;
}

static void on_status(void *user, const char *reply, bool refused)
{
    struct home_assistant *ha = user;
    struct json_object *status = refused ? NULL : json_tokener_parse(reply);

    ha->status_asked = false;
    if (!status) {
        log_line_limited(&ha->log_limit, "announce needs lcdmuxd; this daemon gives no status");
        return;
    }
    if (ha->on_if_off && !ha->status_outdated) {
        ha->on_if_off = false;
        ha->status_outdated = has_string(status, "/backlight/mode", "off");
        if (ha->status_outdated)
            lcdmux_command(ha->session->lcd, "light on");
    }
    publish_status(ha, status);
    json_object_put(status);
    if (ha->status_outdated)
        update(ha);
    timer_set_ms(ha->poll, POLL_MS);
}

static void on_poll(evutil_socket_t fd, short what, void *ha)
{
    (void)fd;
    (void)what;
    update(ha);
}

/* The spelling in the file counts too, since the daemon's own file may name a key so. */
static void reserve_keys(const struct home_assistant *ha, bool reserved)
{
    for (char *const *key = ha->keys; *key; key++) {
        const char *spellings[] = { *key, key_name_spelling(*key) };
        size_t count = strcmp(spellings[0], spellings[1]) == 0 ? 1 : 2;

        for (size_t i = 0; i < count; i++) {
            if (reserved)
                lcdmux_command(ha->session->lcd, "client_add_key -unclaimed %s", spellings[i]);
            else
                lcdmux_command(ha->session->lcd, "client_del_key %s", spellings[i]);
        }
    }
}

static void on_daemon_connected(void *user)
{
    reserve_keys(user, true);
    update(user);
}

static void on_daemon_lost(void *user)
{
    struct home_assistant *ha = user;

    ha->status_asked = ha->on_if_off = false;
    event_del(ha->poll);
    update(ha);
}

/* A key that comes with the name of a screen has been taken by that screen. */
static void on_daemon_event(void *user, const struct lcdmux_event *event)
{
    const struct home_assistant *ha = user;

    if (event->type != LCDMUX_EVENT_KEY || *event->value || !ha->id_is_settled)
        return;
    for (char *const *key = ha->keys; *key; key++) {
        if (strcmp(key_name_spelling(*key), key_name_spelling(event->name)) != 0)
            continue;

        char *press = discovery_key_event(*key);
        mqtt_client_publish(ha->mqtt, discovery_topic(&ha->id, "key").text, press, false);
        free(press);
        return;
    }
}

/* From the broker to the daemon. Each of these queues a command, or returns false. */

static bool queue_message(struct home_assistant *ha, const char *payload)
{
    char *text = check_alloc(lenient_to_utf8(payload, strnlen(payload, MESSAGE_LENGTH_MAX)));
    char *converted = encoding_convert(&ha->session->encoding, text);

    if (*text)
        lcdmux_command(ha->session->lcd, "say -- %s", converted);
    free(converted);
    free(text);
    return true;
}

/* `light on` would end the time-out, so an implied ON only undoes an OFF. */
static bool queue_mode(struct home_assistant *ha, const char *payload)
{
    static const char *const modes[] = { "on", "off", "auto" };

    ha->on_if_off = strcasecmp(payload, "on") == 0 && monotonic_ms() < ha->implied_on_until_ms;
    ha->implied_on_until_ms = 0;
    if (ha->on_if_off)
        return true;
    for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
        if (strcasecmp(payload, modes[i]) == 0) {
            lcdmux_command(ha->session->lcd, "light %s", modes[i]);
            return true;
        }
    }
    return false;
}

/* Reads a number up to `max` and the character `end` after it. -1 if that is not there. */
static int read_number(const char **cursor, int max, char end)
{
    char *after;
    long number = strtol(*cursor, &after, 10);

    if (after == *cursor || *after != end || number < 0 || number > max)
        return -1;
    *cursor = after + 1;
    return (int)number;
}

static bool queue_brightness(struct home_assistant *ha, const char *payload)
{
    int percent = read_number(&payload, 100, '\0');

    if (percent < 0)
        return false;
    lcdmux_command(ha->session->lcd, "light -brightness %d", percent);
    ha->implied_on_until_ms = monotonic_ms() + IMPLIED_ON_MS;
    return true;
}

static bool queue_color(struct home_assistant *ha, const char *payload)
{
    int rgb = 0;

    for (int i = 0; i < 3; i++) {
        int part = read_number(&payload, 255, i < 2 ? ',' : '\0');

        if (part < 0)
            return false;
        rgb = rgb << 8 | part;
    }
    lcdmux_command(ha->session->lcd, "light -color %s", strf("%06x", (unsigned)rgb).text);
    ha->implied_on_until_ms = monotonic_ms() + IMPLIED_ON_MS;
    return true;
}

static const struct command {
    const char *topic;
    bool (*queue)(struct home_assistant *ha, const char *payload);
    const char *expected;
} commands[] = {
    { "message/set", queue_message, "text" },
    { "light/set", queue_mode, "ON, OFF or AUTO" },
    { "brightness/set", queue_brightness, "0 to 100" },
    { "color/set", queue_color, "R,G,B, each 0 to 255" },
};

static void on_command(void *owner, const struct mqtt_message *message)
{
    struct home_assistant *ha = owner;

    /* A retained command would be carried out again at each connection. */
    if (message->retained || !ha->id_is_settled || !session_is_connected(ha->session))
        return;
    for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands);
         command++) {
        if (strcmp(message->topic, discovery_topic(&ha->id, command->topic).text) != 0)
            continue;
        if (!message->payload)
            log_line_limited(&ha->log_limit, "%s: the message is larger than 4 MiB",
                             message->topic);
        else if (command->queue(ha, message->payload))
            update(ha);
        else
            log_line_limited(&ha->log_limit, "%s: expected %s, not \"%.40s\"", message->topic,
                             command->expected, message->payload);
    }
}

static void announce(struct home_assistant *ha)
{
    forget_published(ha);
    update(ha);
}

static void on_home_assistant_status(void *ha, const struct mqtt_message *message)
{
    if (!message->retained && message->payload && strcmp(message->payload, "online") == 0)
        announce(ha);
}

/* The id */

/* With a fixed client id the broker ends a dead connection, and sends its will, before the next. */
static void set_id(struct home_assistant *ha, const struct discovery_id *id)
{
    ha->id = *id;
    ha->unique_id = discovery_unique_id(id);
    ha->topics[CONFIG] = discovery_config_topic(id);
    for (int state = CONFIG + 1; state < STATE_COUNT; state++)
        ha->topics[state] = discovery_topic(id, state_names[state]);
    mqtt_client_set_will(ha->mqtt, (struct mqtt_will){ ha->unique_id.text,
                                                       ha->topics[AVAILABILITY].text, "offline" });
}

/* A panel with a long name that version 0.2 has announced keeps its id, and so its entities. */
static void on_old_config(void *owner, const struct mqtt_message *message)
{
    struct home_assistant *ha = owner;

    if (ha->id_is_settled || !message->payload || message->length > CONFIG_LENGTH_MAX)
        return;

    struct json_object *config = json_tokener_parse(message->payload);
    if (has_string(config, "/device/name", ha->name)) {
        set_id(ha, &ha->old_id);
        ha->id_is_settled = true;
    }
    json_object_put(config);
}

static void on_id_wait_end(evutil_socket_t fd, short what, void *data)
{
    struct home_assistant *ha = data;

    (void)fd;
    (void)what;
    ha->id_is_settled = true;
    update(ha);
}

static void on_broker_connected(void *owner)
{
    struct home_assistant *ha = owner;

    if (ha->id_is_settled)
        announce(ha);
    else
        timer_set_ms(ha->id_wait, OLD_ID_WAIT_MS);
}

static void on_broker_failed(void *owner)
{
    struct home_assistant *ha = owner;

    event_del(ha->id_wait);
}

static void subscribe(struct home_assistant *ha)
{
    static const struct mqtt_handlers status = { on_home_assistant_status, on_broker_connected,
                                                 on_broker_failed };
    static const struct mqtt_handlers command = { .received = on_command };
    static const struct mqtt_handlers old_config = { .received = on_old_config };

    mqtt_client_subscribe(ha->mqtt, STATUS_TOPIC, &status, ha);
    mqtt_client_subscribe(ha->mqtt, discovery_topic(&ha->id, "+/set").text, &command, ha);
    if (ha->id_is_settled)
        return;
    mqtt_client_subscribe(ha->mqtt, discovery_config_topic(&ha->old_id).text, &old_config, ha);
    mqtt_client_subscribe(ha->mqtt, discovery_topic(&ha->old_id, "+/set").text, &command, ha);
}

static char **copy_list(const char *const *list)
{
    size_t count = 0;

    while (list && list[count])
        count++;

    char **copy = check_alloc(calloc(count + 1, sizeof *copy));
    for (size_t i = 0; i < count; i++)
        copy[i] = check_alloc(strdup(list[i]));
    return copy;
}

struct home_assistant *home_assistant_new(struct event_base *base, struct mqtt_client *mqtt,
                                          struct async_session *daemon, const char *name,
                                          const char *const *keys)
{
    static const struct async_session_handlers handlers = { on_daemon_connected, on_daemon_lost,
                                                            on_daemon_event, NULL };
    struct home_assistant *ha = check_alloc(calloc(1, sizeof *ha));
    struct discovery_id id = discovery_make_id(name, &ha->old_id);

    ha->mqtt = mqtt;
    ha->daemon = daemon;
    ha->session = async_session_get(daemon);
    ha->name = check_alloc(strdup(name));
    ha->keys = copy_list(keys);
    ha->poll = check_alloc(evtimer_new(base, on_poll, ha));
    ha->id_wait = check_alloc(evtimer_new(base, on_id_wait_end, ha));
    ha->id_is_settled = strcmp(id.text, ha->old_id.text) == 0;
    set_id(ha, &id);
    subscribe(ha);
    async_session_add_user(daemon, &handlers, ha);
    return ha;
}

void home_assistant_free(struct home_assistant *ha)
{
    if (!ha)
        return;
    reserve_keys(ha, false);
    async_session_remove_user(ha->daemon, ha);
    forget_published(ha);
    event_free(ha->poll);
    event_free(ha->id_wait);
    for (char **key = ha->keys; *key; key++)
        free(*key);
    free(ha->keys);
    free(ha->name);
    free(ha);
}
