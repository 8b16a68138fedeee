/* The fields of the built-in source `time`. */
#ifndef CLIENTS_SCREENS_SOURCES_TIME_H
#define CLIENTS_SCREENS_SOURCES_TIME_H

#include <time.h>

#include "clients/screens/sources/fields.h"

void time_add_fields(struct fields *fields, time_t now);

#endif
