/* A page as text, without a daemon. */
#ifndef CLIENTS_SCREENS_CHECK_PICTURE_H
#define CLIENTS_SCREENS_CHECK_PICTURE_H

#include <stdio.h>

#include "clients/screens/layout/layout.h"

/* In a frame, as `lcdmuxctl screenshot` would print it before anything scrolls. */
void picture_print(FILE *out, const struct scope *scope, const struct screen_def *screen,
                   const struct panel_shape *panel, int page0);

#endif
