/* The kinds of source that this program has. */
#ifndef CLIENTS_SCREENS_SOURCES_KINDS_H
#define CLIENTS_SCREENS_SOURCES_KINDS_H

#include "clients/screens/language/program.h"

/* For program_parse(). Each is the `type` of a struct source_kind; the last is NULL. */
extern const struct source_type *const source_types[];

#endif
