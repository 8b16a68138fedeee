#include "clients/screens/home_assistant.h"

#include <ctype.h>
#include <json.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "clients/common/cli.h"
#include "clients/common/session.h"
#include "clients/common/strf.h"
#include "common/clock.h"
#include "common/event.h"
#include "common/lenient.h"

/* The daemon has no event for its health or its backlight, so it is asked at this interval. */
enum { POLL_MS = 5000 };

enum { ID_LENGTH_MAX = 40, MESSAGE_LENGTH_MAX = 2048 };

/* What is retained under lcdmux/ID/. The discovery message comes first, and availability last. */
enum state { CONFIG, LIGHT, BRIGHTNESS, COLOR, HEALTH, AVAILABILITY, STATE_COUNT };

static const char *const state_names[] = {
    [LIGHT] = "light",   [BRIGHTNESS] = "brightness",     [COLOR] = "color",
    [HEALTH] = "health", [AVAILABILITY] = "availability",
};

struct home_assistant {
    struct sources *all;
    struct mqtt_client *mqtt; /* NULL until the first connection to the broker */
    char id[ID_LENGTH_MAX + 1];
    struct strf unique_id, topics[STATE_COUNT];
    char *published[STATE_COUNT]; /* NULL where the broker must be told */

    struct session session;
    struct event *timer;
    struct event *readable; /* NULL while the daemon is away */
};

/* "Küche 2" gives "kuche_2". The bytes of other scripts go in hexadecimal, to keep ids distinct. */
static void make_id(char id[ID_LENGTH_MAX + 1], const char *name)
{
    uint8_t *plain = NULL;
    size_t length = 0;

    utf8proc_map((const uint8_t *)name, 0, &plain,
                 UTF8PROC_NULLTERM | UTF8PROC_DECOMPOSE | UTF8PROC_STRIPMARK | UTF8PROC_CASEFOLD);
    for (const uint8_t *c = plain ? plain : (const uint8_t *)name;
         *c && length + 2 <= ID_LENGTH_MAX; c++) {
        if (*c > 0x7F)
            length += (size_t)snprintf(id + length, 3, "%02x", *c);
        else
            id[length++] = (char)(isalnum(*c) || *c == '-' ? *c : '_');
    }
    id[length] = '\0';
    free(plain);
}

static struct strf topic(const struct home_assistant *ha, const char *name)
{
    return strf("lcdmux/%s/%s", ha->id, name);
}

static void publish_state(struct home_assistant *ha, enum state state, const char *value)
{
    if (!ha->mqtt || (ha->published[state] && strcmp(ha->published[state], value) == 0))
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

/* JSON */

/* Adds `member` to `object`, which then owns it, and returns it. */
static struct json_object *add(struct json_object *object, const char *key,
                               struct json_object *member)
{
    json_object_object_add(object, key, check_alloc(member));
    return member;
}

static void add_string(struct json_object *object, const char *key, const char *value)
{
    add(object, key, json_object_new_string(value));
}

static const char *to_text(struct json_object *object)
{
    return json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE);
}

/* The value at a path such as "/panel/health", as text; empty if there is none. */
static const char *get_string(struct json_object *root, const char *path)
{
    struct json_object *value = NULL;

    json_pointer_get(root, path, &value);
    return value ? json_object_get_string(value) : "";
}

static bool is_true(struct json_object *root, const char *path)
{
    return strcmp(get_string(root, path), "true") == 0;
}

/* Discovery */

static struct json_object *add_component(const struct home_assistant *ha,
                                         struct json_object *components, const char *platform,
                                         const char *key, const char *name)
{
    struct json_object *component = add(components, key, json_object_new_object());

    add_string(component, "platform", platform);
    add_string(component, "unique_id", strf("%s_%s", ha->unique_id.text, key).text);
    add_string(component, "name", name);
    return component;
}

static void add_light(const struct home_assistant *ha, struct json_object *components,
                      struct json_object *status)
{
    struct json_object *light = add_component(ha, components, "light", "light", "Backlight");

    add_string(light, "state_topic", ha->topics[LIGHT].text);
    add_string(light, "command_topic", topic(ha, "light/set").text);
    if (is_true(status, "/backlight/can_dim")) {
        add_string(light, "brightness_state_topic", ha->topics[BRIGHTNESS].text);
        add_string(light, "brightness_command_topic", topic(ha, "brightness/set").text);
        add(light, "brightness_scale", json_object_new_int(100));
    }
    if (is_true(status, "/backlight/can_color")) {
        add_string(light, "rgb_state_topic", ha->topics[COLOR].text);
        add_string(light, "rgb_command_topic", topic(ha, "color/set").text);
    }

    /* A light has only on and off, and either overrules the clients and the time-out. */
    struct json_object *button =
        add_component(ha, components, "button", "auto", "Automatic backlight");
    add_string(button, "command_topic", topic(ha, "light/set").text);
    add_string(button, "payload_press", "AUTO");
}

static void add_keys(const struct home_assistant *ha, struct json_object *components,
                     const char *const *keys)
{
    struct json_object *event = add_component(ha, components, "event", "key", "Key");
    struct json_object *types = add(event, "event_types", json_object_new_array());

    add_string(event, "state_topic", topic(ha, "key").text);
    add_string(event, "device_class", "button");
    for (; *keys; keys++)
        json_object_array_add(types, check_alloc(json_object_new_string(*keys)));
}

static void publish_config(struct home_assistant *ha, struct json_object *status)
{
    const struct mqtt_def *def = &ha->all->definitions->mqtt;
    struct json_object *config = check_alloc(json_object_new_object());
    struct json_object *device = add(config, "device", json_object_new_object());
    struct json_object *origin = add(config, "origin", json_object_new_object());
    struct json_object *components = add(config, "components", json_object_new_object());

    add_string(device, "identifiers", ha->unique_id.text);
    add_string(device, "name", def->announce);
    add_string(
        device, "model",
        strf("%dx%d character LCD", lcdmux_columns(ha->session.lcd), lcdmux_rows(ha->session.lcd))
            .text);
    add_string(origin, "name", "lcdmux-screens");
    add_string(origin, "sw_version", PACKAGE_VERSION);
    add_string(config, "availability_topic", ha->topics[AVAILABILITY].text);

    add_string(add_component(ha, components, "notify", "message", "Message"), "command_topic",
               topic(ha, "message/set").text);
    add_light(ha, components, status);
    if (def->keys)
        add_keys(ha, components, def->keys);

    struct json_object *health = add_component(ha, components, "sensor", "health", "Health");
    add_string(health, "state_topic", ha->topics[HEALTH].text);
    add_string(health, "entity_category", "diagnostic");

    publish_state(ha, CONFIG, to_text(config));
    json_object_put(config);
}

/* From the daemon to the broker */

static void publish_status(struct home_assistant *ha)
{
    lcdmux_command(ha->session.lcd, "status -json");
    session_commit(&ha->session);

    struct json_object *status = json_tokener_parse(lcdmux_replies(ha->session.lcd));
    if (!status)
        return;

    unsigned long rgb = strtoul(get_string(status, "/backlight/color"), NULL, 16);
    publish_config(ha, status);
    publish_state(ha, LIGHT, is_true(status, "/backlight/on") ? "ON" : "OFF");
    publish_state(ha, BRIGHTNESS, get_string(status, "/backlight/brightness"));
    publish_state(ha, COLOR, strf("%lu,%lu,%lu", rgb >> 16, rgb >> 8 & 0xFF, rgb & 0xFF).text);
    publish_state(ha, HEALTH, get_string(status, "/panel/health"));
    publish_state(ha, AVAILABILITY, "online");
    json_object_put(status);
}

static void publish_keys(struct home_assistant *ha)
{
    const struct lcdmux_event *event;

    while (lcdmux_next_event(ha->session.lcd, &event, 0) > 0) {
        if (event->type != LCDMUX_EVENT_KEY || !ha->mqtt)
            continue;

        struct json_object *press = check_alloc(json_object_new_object());
        add_string(press, "event_type", event->name);
        mqtt_client_publish(ha->mqtt, topic(ha, "key").text, to_text(press), false);
        json_object_put(press);
    }
}

static void on_wake(evutil_socket_t fd, short what, void *ha);

/* Call it before the next connection, whose socket may get the same number. */
static void notice_disconnection(struct home_assistant *ha)
{
    if (session_is_connected(&ha->session))
        return;
    event_free_if_set(ha->readable);
    ha->readable = NULL;
}

static void reconnect(struct home_assistant *ha)
{
    struct lcdmux *lcd = ha->session.lcd;

    notice_disconnection(ha);
    if (!session_reconnect(&ha->session) || !session_is_connected(&ha->session))
        return;
    ha->readable =
        check_alloc(event_new(ha->all->base, lcdmux_fd(lcd), EV_READ | EV_PERSIST, on_wake, ha));
    event_add(ha->readable, NULL);
    for (const char *const *key = ha->all->definitions->mqtt.keys; key && *key; key++)
        lcdmux_command(lcd, "client_add_key -unclaimed %s", *key);
    session_commit(&ha->session);
}

/* Reconnects to the daemon if that is due, and publishes whatever has changed. */
static void update(struct home_assistant *ha)
{
    reconnect(ha);
    if (session_is_connected(&ha->session))
        publish_status(ha);
    publish_keys(ha);
    notice_disconnection(ha);

    bool connected = session_is_connected(&ha->session);
    if (!connected)
        publish_state(ha, AVAILABILITY, "offline");

    struct timeval pause =
        timeval_of_us(MILLISECONDS(connected ? POLL_MS : ms_until(ha->session.retry_at_ms)));
    evtimer_add(ha->timer, &pause);
}

static void on_wake(evutil_socket_t fd, short what, void *ha)
{
    (void)fd, (void)what;
    update(ha);
}

/* From the broker to the daemon. Each of these queues a command, or returns false. */

static bool queue_message(struct session *session, const char *payload)
{
    char *text = check_alloc(lenient_to_utf8(payload, strnlen(payload, MESSAGE_LENGTH_MAX)));
    char *converted = encoding_convert(&session->encoding, text);

    if (*text)
        lcdmux_command(session->lcd, "say -- %s", converted);
    free(converted);
    free(text);
    return true;
}

static bool queue_mode(struct session *session, const char *payload)
{
    static const char *const modes[] = { "on", "off", "auto" };

    for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
        if (strcasecmp(payload, modes[i]) == 0) {
            lcdmux_command(session->lcd, "light %s", modes[i]);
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

static bool queue_brightness(struct session *session, const char *payload)
{
    int percent = read_number(&payload, 100, '\0');

    if (percent >= 0)
        lcdmux_command(session->lcd, "light -brightness %d", percent);
    return percent >= 0;
}

static bool queue_color(struct session *session, const char *payload)
{
    int rgb = 0;

    for (int i = 0; i < 3; i++) {
        int part = read_number(&payload, 255, i < 2 ? ',' : '\0');

        if (part < 0)
            return false;
        rgb = rgb << 8 | part;
    }
    lcdmux_command(session->lcd, "light -color %s", strf("%06x", (unsigned)rgb).text);
    return true;
}

static const struct command {
    const char *topic;
    bool (*queue)(struct session *session, const char *payload);
    const char *expected;
} commands[] = {
    { "message/set", queue_message, "text" },
    { "light/set", queue_mode, "ON, OFF or AUTO" },
    { "brightness/set", queue_brightness, "0 to 100" },
    { "color/set", queue_color, "R,G,B, each 0 to 255" },
};

void home_assistant_receive(struct home_assistant *ha, const struct mqtt_message *message)
{
    /* A retained command would be carried out again at each connection. */
    if (message->retained)
        return;
    if (strcmp(message->topic, HOME_ASSISTANT_STATUS_TOPIC) == 0 &&
        strcmp(message->payload, "online") == 0) {
        forget_published(ha);
        update(ha);
    }
    for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands);
         command++) {
        if (strcmp(message->topic, topic(ha, command->topic).text) != 0 ||
            !session_is_connected(&ha->session))
            continue;
        if (!command->queue(&ha->session, message->payload))
            log_line("%s: expected %s, not \"%.40s\"", message->topic, command->expected,
                     message->payload);
        session_commit(&ha->session);
        update(ha);
    }
}

void home_assistant_connected(struct home_assistant *ha, struct mqtt_client *client)
{
    ha->mqtt = client;
    mqtt_client_subscribe(client, HOME_ASSISTANT_STATUS_TOPIC);
    mqtt_client_subscribe(client, topic(ha, "+/set").text);
    forget_published(ha);
    update(ha);
}

/* With a fixed client id the broker ends a dead connection, and sends its will, before the next. */
struct mqtt_will home_assistant_will(const struct home_assistant *ha)
{
    return (struct mqtt_will){ ha->unique_id.text, ha->topics[AVAILABILITY].text, "offline" };
}

struct home_assistant *home_assistant_new(struct sources *all)
{
    struct home_assistant *ha = check_alloc(calloc(1, sizeof *ha));

    ha->all = all;
    make_id(ha->id, all->definitions->mqtt.announce);
    ha->unique_id = strf("lcdmux_%s", ha->id);
    ha->topics[CONFIG] = strf("homeassistant/device/%s/config", ha->unique_id.text);
    for (int state = CONFIG + 1; state < STATE_COUNT; state++)
        ha->topics[state] = topic(ha, state_names[state]);
    ha->session = (struct session){ .lcd = check_alloc(lcdmux_new()),
                                    .server = all->server,
                                    .name = "Home Assistant" };
    ha->timer = check_alloc(evtimer_new(all->base, on_wake, ha));
    return ha;
}

void home_assistant_free(struct home_assistant *ha)
{
    if (!ha)
        return;
    forget_published(ha);
    event_free_if_set(ha->readable);
    event_free(ha->timer);
    lcdmux_free(ha->session.lcd);
    free(ha);
}
