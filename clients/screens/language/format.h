/* How the formats of {value:format} are written. */
#ifndef CLIENTS_SCREENS_LANGUAGE_FORMAT_H
#define CLIENTS_SCREENS_LANGUAGE_FORMAT_H

#include "clients/screens/language/parser.h"

/* Fills piece->format from `text`, which may be empty. The piece has its expression already. */
bool parse_format(struct parser *parser, const char *text, struct piece *piece);

/* Whether a date's pattern has one of these conversions of strftime(). */
bool date_pattern_has(const char *pattern, const char *conversions);

#endif
