/* What each source offers, as paths that can be pasted into a row. It shows no secret. */
#ifndef CLIENTS_SCREENS_CHECK_LISTING_H
#define CLIENTS_SCREENS_CHECK_LISTING_H

#include <stdio.h>

#include "clients/screens/evaluation/scope.h"

void listing_print(FILE *out, const struct scope *scope, const struct program *program);

#endif
