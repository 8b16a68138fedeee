/*
 * From a screen's rows and the values of its fields to shapes at places on a panel of any size.
 * Nothing here knows of the daemon or the time.
 */
#ifndef CLIENTS_SCREENS_LAYOUT_LAYOUT_H
#define CLIENTS_SCREENS_LAYOUT_LAYOUT_H

#include "clients/screens/layout/spans.h"

/*
 * In the order of drawing; later ones cover earlier ones. Scrollers are last because a canvas that
 * gains or loses a widget restarts all after it.
 */
enum shape_type {
    SHAPE_ROW,      /* `text`: all of a row that stands still */
    SHAPE_BAR,      /* `fraction` of `width` cells */
    SHAPE_COLUMN,   /* `fraction` of one cell, from below */
    SHAPE_DIGIT,    /* `digit`, as tall as the panel; 10 is a colon */
    SHAPE_SIGN,     /* `text`, among big digits */
    SHAPE_SCROLLER, /* `text`, moving in `width` cells */
    SHAPE_TYPE_COUNT,
};

struct shape {
    enum shape_type type;
    int col0, row0, width, digit;
    double fraction;
    char *text;
};

typedef void shape_draw_fn(void *context, const struct shape *shape);

/* At least 1. */
int layout_page_count(const struct scope *scope, const struct screen_def *screen,
                      const struct panel_shape *panel);

void layout_page(const struct scope *scope, const struct screen_def *screen,
                 const struct panel_shape *panel, int page0, shape_draw_fn *draw, void *context);

/* A row as text that fills `width` cells if it has a gap, and is never cut. The caller frees it. */
char *layout_label(const struct scope *scope, const struct row *row, int width);

#endif
