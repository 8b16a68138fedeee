/* The lines "KEY = VALUE" of a screens file: their table, and how each kind of value is read. */
#ifndef CLIENTS_SCREENS_LANGUAGE_SETTINGS_H
#define CLIENTS_SCREENS_LANGUAGE_SETTINGS_H

#include "clients/screens/language/parser.h"

/* Reads one into the current section. `name` is in lower case. */
bool parse_setting(struct parser *parser, const char *name, const char *value);

/* on KEY = LINE */
bool parse_binding(struct parser *parser, const char *key, const char *line);

/* At the end of a [source]: reports a missing type, and keys that its type does not take. */
void check_source_settings(struct parser *parser, const struct source_def *source);

#endif
