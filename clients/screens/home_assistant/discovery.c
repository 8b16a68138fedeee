#include "clients/screens/home_assistant/discovery.h"

#include <ctype.h>
#include <inttypes.h>
#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "clients/common/cli.h"
#include "common/hash.h"

enum { HASH_SUFFIX_SIZE = sizeof "_01234567" };

struct discovery_id discovery_make_id(const char *name, struct discovery_id *merely_cut)
{
    struct discovery_id id = { "" };
    uint8_t *plain = NULL;
    size_t length = 0;

    utf8proc_map((const uint8_t *)name, 0, &plain,
                 UTF8PROC_NULLTERM | UTF8PROC_DECOMPOSE | UTF8PROC_STRIPMARK | UTF8PROC_CASEFOLD);

    const uint8_t *c = plain ? plain : (const uint8_t *)name;
    for (; *c && length + 2 < sizeof id.text; c++) {
        if (*c > 0x7F)
            length += (size_t)snprintf(id.text + length, 3, "%02x", *c);
        else
            id.text[length++] = (char)(isalnum(*c) || *c == '-' ? *c : '_');
    }
    *merely_cut = id;
    if (*c)
        snprintf(id.text + sizeof id.text - HASH_SUFFIX_SIZE, HASH_SUFFIX_SIZE, "_%08" PRIx32,
                 (uint32_t)hash_bytes(name, strlen(name)));
    free(plain);
    return id;
}

struct strf discovery_unique_id(const struct discovery_id *id)
{
    return strf("lcdmux_%s", id->text);
}

struct strf discovery_topic(const struct discovery_id *id, const char *name)
{
    return strf("lcdmux/%s/%s", id->text, name);
}

struct strf discovery_config_topic(const struct discovery_id *id)
{
    return strf("homeassistant/device/%s/config", discovery_unique_id(id).text);
}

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

static void add_topic(struct json_object *object, const char *key,
                      const struct discovery_device *device, const char *name)
{
    add_string(object, key, discovery_topic(&device->id, name).text);
}

/* Frees the object. */
static char *to_text(struct json_object *object)
{
    char *text = strdup(json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE));

    json_object_put(object);
    return check_alloc(text);
}

static struct json_object *add_component(const struct discovery_device *device,
                                         struct json_object *components, const char *platform,
                                         const char *key, const char *name)
{
    struct json_object *component = add(components, key, json_object_new_object());

    add_string(component, "platform", platform);
    add_string(component, "unique_id",
               strf("%s_%s", discovery_unique_id(&device->id).text, key).text);
    add_string(component, "name", name);
    return component;
}

static void add_light(const struct discovery_device *device, struct json_object *components)
{
    struct json_object *light = add_component(device, components, "light", "light", "Backlight");

    add_topic(light, "state_topic", device, "light");
    add_topic(light, "command_topic", device, "light/set");
    if (device->can_dim) {
        add_topic(light, "brightness_state_topic", device, "brightness");
        add_topic(light, "brightness_command_topic", device, "brightness/set");
        add(light, "brightness_scale", json_object_new_int(100));
    }
    if (device->can_color) {
        add_topic(light, "rgb_state_topic", device, "color");
        add_topic(light, "rgb_command_topic", device, "color/set");
    }

    /* A light has only on and off, and either overrules the clients and the time-out. */
    struct json_object *button =
        add_component(device, components, "button", "auto", "Automatic backlight");
    add_topic(button, "command_topic", device, "light/set");
    add_string(button, "payload_press", "AUTO");
}

static void add_keys(const struct discovery_device *device, struct json_object *components)
{
    /* Home Assistant keeps a component that is left out, and removes one with only a platform. */
    if (!*device->keys) {
        add_string(add(components, "key", json_object_new_object()), "platform", "event");
        return;
    }

    struct json_object *event = add_component(device, components, "event", "key", "Key");
    struct json_object *types = add(event, "event_types", json_object_new_array());
    add_topic(event, "state_topic", device, "key");
    add_string(event, "device_class", "button");
    for (char *const *key = device->keys; *key; key++)
        json_object_array_add(types, check_alloc(json_object_new_string(*key)));
}

char *discovery_config(const struct discovery_device *device)
{
    struct json_object *config = check_alloc(json_object_new_object());
    struct json_object *about = add(config, "device", json_object_new_object());
    struct json_object *origin = add(config, "origin", json_object_new_object());
    struct json_object *components = add(config, "components", json_object_new_object());

    add_string(about, "identifiers", discovery_unique_id(&device->id).text);
    add_string(about, "name", device->name);
    add_string(about, "model", strf("%dx%d character LCD", device->columns, device->rows).text);
    add_string(origin, "name", "lcdmux-screens");
    add_string(origin, "sw_version", PACKAGE_VERSION);
    add_topic(config, "availability_topic", device, "availability");

    add_topic(add_component(device, components, "notify", "message", "Message"), "command_topic",
              device, "message/set");
    add_light(device, components);
    add_keys(device, components);

    struct json_object *health = add_component(device, components, "sensor", "health", "Health");
    add_topic(health, "state_topic", device, "health");
    add_string(health, "entity_category", "diagnostic");
    return to_text(config);
}

char *discovery_key_event(const char *key)
{
    struct json_object *event = check_alloc(json_object_new_object());

    add_string(event, "event_type", key);
    return to_text(event);
}
