/* The types that hold a list. */
#include "daemon/config/value.h"

#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/config/config.h"
#include "drivers/keys/input_code.h"

enum { HIGHEST_LINE = 0xFFFF, CODE_TEXT_SIZE = 64 };

static int too_many(size_t max, const char *what, struct driver_error *why)
{
    return error_set(why, "expected at most %zu %s", max, what);
}

static int parse_address(const struct config_key *key, void *field, const char *text,
                         struct driver_error *why)
{
    struct address_list *list = field;
    struct address address;
    const char *problem = address_parse(&address, text, key->min);
    bool wanted;

    if (strlen(text) > 1 && value_read_bool(text, &wanted)) /* "yes" or "off" is no host name */
        return error_set(why, "expected an address such as localhost:%d, or nothing for none",
                         key->min);
    if (problem)
        return error_set(why, "%s", problem);
    if (!address.is_unix && (strpbrk(address.name, "[]/") || strcmp(address.name, "unix") == 0))
        return error_set(why, "expected HOST:PORT, [IPV6]:PORT or unix:PATH");
    if (address_list_has(list, &address))
        return 0;
    if (list->count == ARRAY_SIZE(list->items))
        return too_many(list->count, "addresses", why);
    list->items[list->count++] = address;
    return 0;
}

static void format_address(const struct config_key *key, const void *field, size_t index,
                           char text[VALUE_TEXT_SIZE])
{
    (void)key;
    address_format(&((const struct address_list *)field)->items[index], text);
}

const struct value_type value_addresses = { VALUE_WORDS, parse_address, format_address };

static int parse_network(const struct config_key *key, void *field, const char *text,
                         struct driver_error *why)
{
    struct network_list *list = field;

    (void)key;
    if (list->count == ARRAY_SIZE(list->items))
        return too_many(list->count, "networks", why);
    if (!network_parse(&list->items[list->count], text))
        return error_set(
            why, "expected an address or network in numbers, such as 192.168.1.0/24 or fd00::/8");
    list->count++;
    return 0;
}

static void format_network(const struct config_key *key, const void *field, size_t index,
                           char text[VALUE_TEXT_SIZE])
{
    (void)key;
    network_format(&((const struct network_list *)field)->items[index], text);
}

const struct value_type value_networks = { VALUE_WORDS, parse_network, format_network };

/* Any byte may be in a row, since the low ones are arrows or glyphs in some encodings. */
static int parse_row(const struct config_key *key, void *field, const char *text,
                     struct driver_error *why)
{
    struct banner *banner = field;

    (void)key;
    if (banner->count == ARRAY_SIZE(banner->rows))
        return too_many(banner->count, "rows", why);
    if (strlen(text) >= sizeof banner->rows[0])
        return too_many(sizeof banner->rows[0] - 1, "bytes", why);
    memcpy(banner->rows[banner->count++], text, strlen(text));
    return 0;
}

static void format_row(const struct config_key *key, const void *field, size_t index,
                       char text[VALUE_TEXT_SIZE])
{
    (void)key;
    snprintf(text, VALUE_TEXT_SIZE, "%s", ((const struct banner *)field)->rows[index]);
}

const struct value_type value_banner = { VALUE_LINES, parse_row, format_row };

static int parse_input_device(const struct config_key *key, void *field, const char *text,
                              struct driver_error *why)
{
    struct input_devices *devices = field;

    (void)key;
    if (!*text)
        return 0;
    if (devices->count == ARRAY_SIZE(devices->names))
        return too_many(devices->count, "devices", why);
    if (value_copy_text(devices->names[devices->count], sizeof devices->names[0], text, why) < 0)
        return -1;
    devices->count++;
    return 0;
}

static void format_input_device(const struct config_key *key, const void *field, size_t index,
                                char text[VALUE_TEXT_SIZE])
{
    (void)key;
    snprintf(text, VALUE_TEXT_SIZE, "%s", ((const struct input_devices *)field)->names[index]);
}

const struct value_type value_input_devices = { VALUE_LINES, parse_input_device,
                                                format_input_device };

/* A key that is named again takes its new second name. */
static int parse_long_press(const struct config_key *key, void *field, const char *text,
                            struct driver_error *why)
{
    struct long_presses *list = field;
    const char *equals = strchr(text, '=');
    struct long_press item;
    char name[VALUE_TEXT_SIZE];
    size_t i = 0;

    (void)key;
    if (!equals || equals == text || !equals[1])
        return error_set(why, "expected KEY=NAME, such as Enter=Escape");
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    if (value_copy_text(item.key, sizeof item.key, name, why) < 0 ||
        value_copy_text(item.second_name, sizeof item.second_name, equals + 1, why) < 0)
        return -1;
    while (i < list->count && strcmp(list->items[i].key, item.key) != 0)
        i++;
    if (i == ARRAY_SIZE(list->items))
        return too_many(i, "keys", why);
    list->items[i] = item;
    list->count = MAX(list->count, i + 1);
    return 0;
}

static void format_long_press(const struct config_key *key, const void *field, size_t index,
                              char text[VALUE_TEXT_SIZE])
{
    const struct long_press *item = &((const struct long_presses *)field)->items[index];

    (void)key;
    snprintf(text, VALUE_TEXT_SIZE, "%s=%s", item->key, item->second_name);
}

const struct value_type value_long_presses = { VALUE_WORDS, parse_long_press, format_long_press };

/* How one source of keys writes the CODE of CODE=NAME. */
struct code_notation {
    bool (*read)(const char *text, unsigned *code);
    size_t max;
    const char *expected;
};

/* A code that is named again takes its new name. */
static int parse_binding(struct keymap *map, const struct code_notation *notation, const char *text,
                         struct driver_error *why)
{
    const char *equals = strchr(text, '=');
    struct key_binding binding = { 0 };
    char code[CODE_TEXT_SIZE];
    size_t i = 0;

    snprintf(code, sizeof code, "%.*s", equals ? (int)(equals - text) : 0, text);
    if (!equals || !equals[1] || !notation->read(code, &binding.code))
        return error_set(why, "expected %s", notation->expected);
    if (value_copy_text(binding.name, sizeof binding.name, equals + 1, why) < 0)
        return -1;
    while (i < map->count && map->bindings[i].code != binding.code)
        i++;
    if (i == notation->max)
        return too_many(notation->max, "keys", why);
    map->bindings[i] = binding;
    map->count = MAX(map->count, i + 1);
    return 0;
}

static bool read_line_offset(const char *text, unsigned *code)
{
    int offset;

    if (!value_read_int(text, &offset) || offset > HIGHEST_LINE)
        return false;
    *code = (unsigned)offset;
    return true;
}

static int parse_button(const struct config_key *key, void *field, const char *text,
                        struct driver_error *why)
{
    static const struct code_notation notation = { read_line_offset, KEYPAD_MAX_BUTTONS,
                                                   "LINE=NAME, such as 17=Enter" };

    (void)key;
    return parse_binding(field, &notation, text, why);
}

static void format_button(const struct config_key *key, const void *field, size_t index,
                          char text[VALUE_TEXT_SIZE])
{
    const struct key_binding *binding = &((const struct keymap *)field)->bindings[index];

    (void)key;
    snprintf(text, VALUE_TEXT_SIZE, "%u=%s", binding->code, binding->name);
}

const struct value_type value_buttons = { VALUE_WORDS, parse_button, format_button };

static int parse_input_key(const struct config_key *key, void *field, const char *text,
                           struct driver_error *why)
{
    static const struct code_notation notation = { input_code_parse, KEYPAD_MAX_BINDINGS,
                                                   "CODE=NAME, " INPUT_CODE_EXAMPLES };

    (void)key;
    return parse_binding(field, &notation, text, why);
}

static void format_input_key(const struct config_key *key, const void *field, size_t index,
                             char text[VALUE_TEXT_SIZE])
{
    const struct key_binding *binding = &((const struct keymap *)field)->bindings[index];
    char code[INPUT_CODE_TEXT_SIZE];

    (void)key;
    snprintf(text, VALUE_TEXT_SIZE, "%s=%s", input_code_format(binding->code, code), binding->name);
}

const struct value_type value_input_keys = { VALUE_WORDS, parse_input_key, format_input_key };

/* "3" is a direct key, and "3.2" the one where that input crosses row 2 of the matrix. */
static bool read_panel_key(const char *text, unsigned *code)
{
    int input = *text - '0';
    int row = 0;

    if (*text >= 'A' && *text <= BUS_LAST_KEY_LETTER && !text[1]) {
        *code = (unsigned)BUS_KEY_OF_LETTER(*text);
        return true;
    }
    if (input < 1 || input > BUS_KEY_INPUTS)
        return false;
    if (text[1] &&
        (text[1] != '.' || !value_read_int(text + 2, &row) || !row || row > BUS_KEY_ROWS))
        return false;
    *code = (unsigned)(row * BUS_KEY_INPUTS + input - 1);
    return true;
}

static int parse_panel_key(const struct config_key *key, void *field, const char *text,
                           struct driver_error *why)
{
    static const struct code_notation notation = {
        read_panel_key, BUS_KEYS,
        "INPUT=NAME or INPUT.ROW=NAME, such as 4.1=Enter, with inputs 1 to 5 and rows 1 to 11; "
        "or a Matrix Orbital's LETTER=NAME"
    };

    (void)key;
    return parse_binding(field, &notation, text, why);
}

static void format_panel_key(const struct config_key *key, const void *field, size_t index,
                             char text[VALUE_TEXT_SIZE])
{
    const struct key_binding *binding = &((const struct keymap *)field)->bindings[index];
    unsigned input = binding->code % BUS_KEY_INPUTS + 1;
    unsigned row = binding->code / BUS_KEY_INPUTS;

    (void)key;
    if (row)
        snprintf(text, VALUE_TEXT_SIZE, "%u.%u=%s", input, row, binding->name);
    else
        snprintf(text, VALUE_TEXT_SIZE, "%u=%s", input, binding->name);
}

const struct value_type value_panel_keys = { VALUE_WORDS, parse_panel_key, format_panel_key };
