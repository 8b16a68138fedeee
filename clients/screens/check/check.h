/* --check: what each source offers and how each screen looks, without a daemon or any action. */
#ifndef CLIENTS_SCREENS_CHECK_CHECK_H
#define CLIENTS_SCREENS_CHECK_CHECK_H

#include "clients/screens/layout/layout.h"
#include "clients/screens/problems.h"
#include "clients/screens/sources/source.h"

/* Reads each source once and prints the report. False if a row is surely wrong. */
bool check_run(struct sources *sources, struct problems *problems, const struct panel_shape *panel,
               const bool *interrupted);

#endif
