/* --check: what each source offers and how each screen looks, without a daemon. */
#ifndef CLIENTS_SCREENS_CHECK_H
#define CLIENTS_SCREENS_CHECK_H

#include "clients/screens/layout.h"
#include "clients/screens/sources/source.h"

/* Reads each source once and prints the report. False if a row names a field that is not there. */
bool check_run(struct sources *sources, const struct panel_shape *panel, const bool *interrupted);

/* One page in a frame, as `lcdmuxctl screenshot` would print it before anything scrolls. */
void check_print_page(FILE *out, const struct screen_def *screen, const struct panel_shape *panel,
                      int page0);

#endif
