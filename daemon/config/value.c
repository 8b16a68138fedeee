/* The types that hold a single value. */
#include "daemon/config/value.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/color.h"
#include "common/macros.h"
#include "common/suggestion.h"
#include "daemon/text/decoder.h"
#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "drivers/dimmer.h"
#include "drivers/frame.h"

#define DIGITS "0123456789"

_Static_assert(sizeof(enum rom_kind) == sizeof(int), "choices are stored as ints");
_Static_assert((int)PIN_MAP_TEXT_SIZE <= (int)VALUE_TEXT_SIZE, "a pin map is one value");

bool value_read_bool(const char *text, bool *value)
{
    static const struct {
        const char *no, *yes;
    } words[] = {
        { "0", "1" }, { "n", "y" }, { "no", "yes" }, { "off", "on" }, { "false", "true" },
    };

    for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
        const bool yes = strcasecmp(text, words[i].yes) == 0;

        if (yes || strcasecmp(text, words[i].no) == 0) {
            *value = yes;
            return true;
        }
    }
    return false;
}

static int parse_bool(const struct config_key *key, void *field, const char *text,
                      struct driver_error *why)
{
    (void)key;
    return value_read_bool(text, field) ? 0 : error_set(why, "expected yes or no");
}

static void format_bool(const struct config_key *key, const void *field, size_t index,
                        char text[VALUE_TEXT_SIZE])
{
    (void)key;
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "%s", *(const bool *)field ? "yes" : "no");
}

const struct value_type value_bool = { VALUE_SINGLE, parse_bool, format_bool };

/* A choice named yes or on matches any word for true; likewise no and off for false. */
static bool matches_choice(const char *text, const struct choice *choice)
{
    bool given, named;

    return strcasecmp(text, choice->name) == 0 ||
           (isalpha((unsigned char)*choice->name) && value_read_bool(text, &given) &&
            value_read_bool(choice->name, &named) && given == named);
}

const char *value_choice_name(const struct config_key *key, int value)
{
    const struct choice *choice = key->choices;

    while (choice[1].name && choice->value != value)
        choice++;
    return choice->name;
}

static int parse_choice(const struct config_key *key, void *field, const char *text,
                        struct driver_error *why)
{
    for (const struct choice *choice = key->choices; choice->name; choice++) {
        if (matches_choice(text, choice)) {
            *(int *)field = choice->value;
            return 0;
        }
    }
    error_set(why, "expected one of");
    for (const struct choice *choice = key->choices; choice->name; choice++)
        if (choice->name == value_choice_name(key, choice->value))
            error_append(why, "%s %s", choice == key->choices ? "" : ",", choice->name);
    return -1;
}

static void format_choice(const struct config_key *key, const void *field, size_t index,
                          char text[VALUE_TEXT_SIZE])
{
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "%s", value_choice_name(key, *(const int *)field));
}

const struct value_type value_choice = { VALUE_SINGLE, parse_choice, format_choice };

bool value_read_int(const char *text, int *value)
{
    char *end;
    long long number = strtoll(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);

    if (!isdigit((unsigned char)*text) || *end || number > INT_MAX)
        return false;
    *value = (int)number;
    return true;
}

/* Stores `number` if it was parsed and is in range; else gives the range in the key's format. */
static int store_number(const struct config_key *key, void *field, bool read, int number,
                        struct driver_error *why)
{
    char min[VALUE_TEXT_SIZE];
    char max[VALUE_TEXT_SIZE];

    if (read && number >= key->min && number <= key->max) {
        *(int *)field = number;
        return 0;
    }
    key->type->format(key, &key->min, 0, min);
    key->type->format(key, &key->max, 0, max);
    return error_set(why, "expected a %snumber%s%s from %s to %s",
                     key->type == &value_int ? "whole " : "", key->unit ? " of " : "",
                     key->unit ? key->unit : "", min, max);
}

static int parse_int(const struct config_key *key, void *field, const char *text,
                     struct driver_error *why)
{
    int number = 0;
    bool read = value_read_int(text, &number);

    return store_number(key, field, read, number, why);
}

static void format_int(const struct config_key *key, const void *field, size_t index,
                       char text[VALUE_TEXT_SIZE])
{
    (void)key;
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "%d", *(const int *)field);
}

const struct value_type value_int = { VALUE_SINGLE, parse_int, format_int };

static int parse_i2c_address(const struct config_key *key, void *field, const char *text,
                             struct driver_error *why)
{
    if (strcasecmp(text, "auto") == 0)
        *(int *)field = 0;
    else if (parse_int(key, field, text, why) < 0)
        return error_append(why, ", or auto");
    return 0;
}

static void format_i2c_address(const struct config_key *key, const void *field, size_t index,
                               char text[VALUE_TEXT_SIZE])
{
    (void)key;
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "0x%02x", *(const int *)field);
    if (!*(const int *)field)
        snprintf(text, VALUE_TEXT_SIZE, "auto");
}

const struct value_type value_i2c_address = { VALUE_SINGLE, parse_i2c_address, format_i2c_address };

/* Not strtod(), whose decimal point follows the locale. */
static int parse_thousandths(const struct config_key *key, void *field, const char *text,
                             struct driver_error *why)
{
    size_t whole = strspn(text, DIGITS);
    const char *fraction = text + whole + (text[whole] == '.');
    size_t places = strspn(fraction, DIGITS);
    bool read = whole + places > 0 && whole <= 6 && !fraction[places];
    int number = read ? (int)strtol(text, NULL, 10) : 0;

    for (size_t i = 0; i < 3; i++)
        number = number * 10 + (i < places ? fraction[i] - '0' : 0);
    return store_number(key, field, read, number, why);
}

static void format_thousandths(const struct config_key *key, const void *field, size_t index,
                               char text[VALUE_TEXT_SIZE])
{
    int number = *(const int *)field;
    int length = snprintf(text, VALUE_TEXT_SIZE, "%d.%03d", number / 1000, number % 1000);

    (void)key;
    (void)index;
    while (text[length - 1] == '0')
        length--;
    if (text[length - 1] == '.')
        length--;
    text[length] = '\0';
}

const struct value_type value_thousandths = { VALUE_SINGLE, parse_thousandths, format_thousandths };

int value_copy_text(char *field, size_t size, const char *text, struct driver_error *why)
{
    if (strlen(text) >= size)
        return error_set(why, "expected at most %zu bytes", size - 1);
    for (const char *c = text; *c; c++)
        if (iscntrl((unsigned char)*c))
            return error_set(why, "expected text without control characters");
    strncpy(field, text, size);
    return 0;
}

static int parse_text(const struct config_key *key, void *field, const char *text,
                      struct driver_error *why)
{
    return value_copy_text(field, key->size, text, why);
}

static void format_text(const struct config_key *key, const void *field, size_t index,
                        char text[VALUE_TEXT_SIZE])
{
    (void)key;
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "%s", (const char *)field);
}

const struct value_type value_text = { VALUE_SINGLE, parse_text, format_text };

static int parse_encoding(const struct config_key *key, void *field, const char *text,
                          struct driver_error *why)
{
    struct decoder *decoder = decoder_new(text);

    if (!decoder && errno == EINVAL)
        return error_set(why, "expected auto, raw, or a name that `iconv -l` lists");
    if (!decoder)
        return error_set(why, "\"%.60s\" cannot be looked up: %s", text, strerror(errno));
    decoder_free(decoder);
    return parse_text(key, field, text, why);
}

const struct value_type value_encoding = { VALUE_SINGLE, parse_encoding, format_text };

static int parse_size(const struct config_key *key, void *field, const char *text,
                      struct driver_error *why)
{
    static const char *const crosses[] = { "x", "X", "\xC3\x97" };
    struct panel_settings *panel = field;
    char *end;
    long columns = strtol(text, &end, 10);
    const char *cross = end + strspn(end, " ");
    long rows = 0;

    (void)key;
    for (size_t i = 0; i < ARRAY_SIZE(crosses); i++)
        if (strncmp(cross, crosses[i], strlen(crosses[i])) == 0)
            rows = strtol(cross + strlen(crosses[i]), &end, 10);
    if (*end || columns < 1 || columns > FRAME_MAX_COLUMNS || rows < 1 || rows > FRAME_MAX_ROWS)
        return error_set(why, "expected COLUMNSxROWS, such as 20x4, up to %dx%d", FRAME_MAX_COLUMNS,
                         FRAME_MAX_ROWS);
    panel->columns = (int)columns;
    panel->rows = (int)rows;
    return 0;
}

static void format_size(const struct config_key *key, const void *field, size_t index,
                        char text[VALUE_TEXT_SIZE])
{
    const struct panel_settings *panel = field;

    (void)key;
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "%dx%d", panel->columns, panel->rows);
}

const struct value_type value_size = { VALUE_SINGLE, parse_size, format_size };

static int parse_pins(const struct config_key *key, void *field, const char *text,
                      struct driver_error *why)
{
    (void)key;
    return pin_map_parse(field, text, why);
}

static void format_pins(const struct config_key *key, const void *field, size_t index,
                        char text[VALUE_TEXT_SIZE])
{
    (void)key;
    (void)index;
    pin_map_format(field, text);
}

const struct value_type value_pins = { VALUE_SINGLE, parse_pins, format_pins };

static int parse_bus(const struct config_key *key, void *field, const char *text,
                     struct driver_error *why)
{
    (void)key;
    error_set(why, "expected one of");
    for (size_t i = 0; bus_type_at(i); i++) {
        const struct bus_type *type = bus_type_at(i);

        if (strcasecmp(text, type->name) == 0) {
            *(const struct bus_type **)field = type;
            return 0;
        }
        error_append(why, "%s %s", i ? "," : "", type->name);
    }
    return -1;
}

static void format_bus(const struct config_key *key, const void *field, size_t index,
                       char text[VALUE_TEXT_SIZE])
{
    (void)key;
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "%s", (*(const struct bus_type *const *)field)->name);
}

const struct value_type value_bus = { VALUE_SINGLE, parse_bus, format_bus };

static int parse_wiring(const struct config_key *key, void *field, const char *text,
                        struct driver_error *why)
{
    const struct wiring *wiring = wiring_find(text);
    struct suggestion nearest = { .word = text };

    (void)key;
    if (wiring || !*text) {
        *(const struct wiring **)field = wiring;
        return 0;
    }
    for (size_t i = 0; wiring_at(i); i++)
        suggestion_consider(&nearest, wiring_at(i)->name, wiring_at(i)->name);
    if (nearest.best)
        return error_set(why, "did you mean %s?", nearest.best);
    return error_set(why, "expected a board or cable that wiring.md lists, such as common");
}

static void format_wiring(const struct config_key *key, const void *field, size_t index,
                          char text[VALUE_TEXT_SIZE])
{
    const struct wiring *wiring = *(const struct wiring *const *)field;

    (void)key;
    (void)index;
    snprintf(text, VALUE_TEXT_SIZE, "%s", wiring ? wiring->name : "");
}

const struct value_type value_wiring = { VALUE_SINGLE, parse_wiring, format_wiring };

static int parse_color(const struct config_key *key, void *field, const char *text,
                       struct driver_error *why)
{
    (void)key;
    return color_parse(text, field) ? 0 : error_set(why, "expected " COLOR_EXPECTED);
}

static void format_color(const struct config_key *key, const void *field, size_t index,
                         char text[VALUE_TEXT_SIZE])
{
    (void)key;
    (void)index;
    color_format(*(const int *)field, text);
}

const struct value_type value_color = { VALUE_SINGLE, parse_color, format_color };

static int parse_dimmer(const struct config_key *key, void *field, const char *text,
                        struct driver_error *why)
{
    struct dimmer dimmer;

    if (dimmer_init(&dimmer, text, DIMMER_CLASS_FOLDER) < 0)
        return error_set(why, "%s", dimmer.error.text);
    return parse_text(key, field, text, why);
}

const struct value_type value_dimmer = { VALUE_SINGLE, parse_dimmer, format_text };
