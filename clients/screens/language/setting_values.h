/* How each kind of value after "KEY =" is read into the current section. */
#ifndef CLIENTS_SCREENS_LANGUAGE_SETTING_VALUES_H
#define CLIENTS_SCREENS_LANGUAGE_SETTING_VALUES_H

#include "clients/screens/language/parser.h"

struct setting;

typedef bool setting_parse_fn(struct parser *parser, const struct setting *setting,
                              const char *value);

struct setting {
    enum section_type section;
    const char *name;
    setting_parse_fn *parse;
    size_t offset;       /* of its member in the section's structure */
    unsigned keys;       /* in [source]: the source_keys that it is one of */
    const char *choices; /* for parse_choice(): words with commas between them */
    int least, most;     /* for parse_whole() */
    bool repeats, keeps_quotes, is_command;
};

setting_parse_fn parse_string, parse_path, parse_topic, parse_choice, parse_color;
setting_parse_fn parse_boolean, parse_duration, parse_real, parse_whole, parse_number_range;
setting_parse_fn parse_address, parse_header, parse_words, parse_columns;
setting_parse_fn parse_value, parse_each, parse_sort, parse_test, parse_label, parse_action;

/* From the folder of the file, or from the home folder after ~/. */
const char *resolve_path(struct parser *parser, const char *path);

#endif
