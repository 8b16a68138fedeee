/* How the tests of `when` and `where` are written. */
#ifndef CLIENTS_SCREENS_LANGUAGE_CONDITION_H
#define CLIENTS_SCREENS_LANGUAGE_CONDITION_H

#include "clients/screens/language/parser.h"

/* Adds the condition to the current section. `key` is "when" or "where". */
bool parse_condition(struct parser *parser, const char *key, const char *text);

#endif
