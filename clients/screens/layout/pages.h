/*
 * Which rows are on which page. Blank pages are left out, and so are blank rows if a screen without
 * a list then needs no second page.
 *
 * The rows before `each` head every page, and an item's rows stay on one. An item that fits the
 * panel only without the heading goes without it. One that is taller than the panel runs on.
 */
#ifndef CLIENTS_SCREENS_LAYOUT_PAGES_H
#define CLIENTS_SCREENS_LAYOUT_PAGES_H

#include "clients/screens/layout/spans.h"

struct page {
    struct row_part parts[ROWS_MAX];
    int count;
    bool has_big, has_content;
};

/* Fills `wanted` with page `page0`, or with nothing. Returns the number of pages, at least 1. */
int paginate(struct layout *layout, const struct screen_def *screen, int page0,
             struct page *wanted);

bool row_is_big(const struct row *row);

#endif
