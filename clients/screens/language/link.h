/* What can only be worked out and checked when all files have been read. */
#ifndef CLIENTS_SCREENS_LANGUAGE_LINK_H
#define CLIENTS_SCREENS_LANGUAGE_LINK_H

#include "clients/screens/language/parser.h"

void link_program(struct parser *parser);

#endif
