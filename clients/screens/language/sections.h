/* The sections of a screens file: their names, their rows, and what each must have. */
#ifndef CLIENTS_SCREENS_LANGUAGE_SECTIONS_H
#define CLIENTS_SCREENS_LANGUAGE_SECTIONS_H

#include "clients/screens/language/parser.h"

/* `text` is what stands between the brackets. */

/* Makes a source known before the files are read, since it may be used before its section. */
bool declare_section(struct parser *parser, const char *text);

bool begin_section(struct parser *parser, const char *text);

/* Checks the current section as a whole. */
void end_section(struct parser *parser);

/* `text` is what stands between the bars. */
bool add_row(struct parser *parser, const char *text);

#endif
