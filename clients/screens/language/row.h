/* A row: literal text, blanks, and what stands in braces. */
#ifndef CLIENTS_SCREENS_LANGUAGE_ROW_H
#define CLIENTS_SCREENS_LANGUAGE_ROW_H

#include "clients/screens/language/parser.h"

/* `text` is what stands between the row's bars. */
bool parse_row(struct parser *parser, const char *text, struct row *row);

#endif
