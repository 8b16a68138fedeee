/* The types of configuration values: how each is parsed into its field and formatted from it. */
#ifndef DAEMON_CONFIG_VALUE_H
#define DAEMON_CONFIG_VALUE_H

#include <stdbool.h>
#include <stddef.h>

#include "drivers/error.h"

enum { VALUE_TEXT_SIZE = 320 };

/* An array of these ends with a NULL name. Further names for a value are aliases. */
struct choice {
    const char *name;
    int value;
};

struct config_key {
    const char *name;    /* SECTION.KEY */
    size_t offset, size; /* of its field in struct config */
    const struct value_type *type;
    const char *default_text; /* the default, as text; NULL leaves the field zero */
    int min, max;             /* for numbers */
    const char *unit;
    const struct choice *choices;
};

/* The field of a list begins with its count, a size_t. Repeating its key adds to it. */
enum value_shape {
    VALUE_SINGLE,
    VALUE_WORDS, /* items between blanks or commas */
    VALUE_LINES, /* one item to a line */
};

struct value_type {
    enum value_shape shape;
    /* Sets the field, or adds one item to it. On failure -1, with what is expected in `why`. */
    int (*parse)(const struct config_key *key, void *field, const char *text,
                 struct driver_error *why);
    /* Writes the value, or the item at `index`. */
    void (*format)(const struct config_key *key, const void *field, size_t index,
                   char text[VALUE_TEXT_SIZE]);
};

extern const struct value_type value_bool;
extern const struct value_type value_choice;      /* an enum */
extern const struct value_type value_int;         /* decimal, or hexadecimal after 0x */
extern const struct value_type value_i2c_address; /* the same, or auto for 0 */
extern const struct value_type value_thousandths; /* 1.5 is held as the int 1500 */
extern const struct value_type value_text;
extern const struct value_type value_encoding;
extern const struct value_type value_dimmer;
extern const struct value_type value_size; /* within a struct panel_settings */
extern const struct value_type value_pins;
extern const struct value_type value_bus;    /* a pointer to its type */
extern const struct value_type value_wiring; /* a pointer to one, or NULL */
extern const struct value_type value_color;  /* an int, 0xRRGGBB */

extern const struct value_type value_addresses; /* the key's `min` is the default port */
extern const struct value_type value_networks;
extern const struct value_type value_banner;
extern const struct value_type value_input_devices;
extern const struct value_type value_long_presses;
extern const struct value_type value_buttons; /* these three are each a struct keymap */
extern const struct value_type value_input_keys;
extern const struct value_type value_panel_keys;

/* The first name that a key of the type value_choice has for `value`. */
const char *value_choice_name(const struct config_key *key, int value);

/* Reads 1, y, yes, on or true, or their opposites, in any letter case. */
bool value_read_bool(const char *text, bool *value);

/* The whole of `text` as decimal, or as hexadecimal after 0x. */
bool value_read_int(const char *text, int *value);

/* Copies a string that fits and has no control characters. On failure -1, with `why` set. */
int value_copy_text(char *field, size_t size, const char *text, struct driver_error *why);

#endif
