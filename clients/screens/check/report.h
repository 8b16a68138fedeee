/* What --check prints once the sources have been read: screens, menu, keys, light and warnings. */
#ifndef CLIENTS_SCREENS_CHECK_REPORT_H
#define CLIENTS_SCREENS_CHECK_REPORT_H

#include "clients/screens/layout/layout.h"
#include "clients/screens/problems.h"

/* Mistakes and warnings go to problems->report, which is where the scope reports to. */
void report_print(FILE *out, const struct scope *scope, struct problems *problems,
                  const struct panel_shape *panel, uint64_t now_ms);

#endif
