/*
 * From a screen's rows and the values of its fields to things at places on a panel of any size.
 * Nothing here knows of the daemon or the time.
 */
#ifndef CLIENTS_SCREENS_LAYOUT_H
#define CLIENTS_SCREENS_LAYOUT_H

#include "clients/screens/definitions.h"

struct panel_shape {
    int columns, rows;
    bool has_blocks; /* it can be sent ▂ and ▃, which make the big minus and point */
};

/*
 * In the order of drawing; later ones cover earlier ones. Scrollers are last because a canvas that
 * gains or loses a widget restarts all after it.
 */
enum item_type {
    ITEM_ROW,      /* `text`: all of a row that stands still */
    ITEM_BAR,      /* `fraction` of `width` cells */
    ITEM_COLUMN,   /* `fraction` of one cell, from below */
    ITEM_DIGIT,    /* `digit`, as tall as the panel; 10 is a colon */
    ITEM_SIGN,     /* `text`, among big digits */
    ITEM_SCROLLER, /* `text`, moving in `width` cells */
    ITEM_TYPE_COUNT,
};

struct item {
    enum item_type type;
    int col0, row0, width, digit;
    double fraction;
    char *text;
};

typedef void item_draw_fn(void *context, const struct item *item);

/* At least 1. It does not depend on the values. */
int layout_page_count(const struct screen_def *screen, const struct panel_shape *panel);

void layout_page(const struct screen_def *screen, const struct panel_shape *panel, int page0,
                 item_draw_fn *draw, void *context);

#endif
