/*
 * What lcdmux-stats can show, and how each is laid out. A page takes as many screens as its disks,
 * interfaces or sensors need, and none if the machine has nothing for it.
 */
#ifndef CLIENTS_STATS_PAGES_H
#define CLIENTS_STATS_PAGES_H

#include "clients/common/canvas.h"
#include "clients/machine/machine.h"

enum { PAGE_COUNT = 8, PAGE_SCREENS_MAX = 8 };

enum { TALL = 4 }; /* the rows from which a panel gets the fuller layouts */

struct stats_page {
    const char *name, *summary;
    unsigned needs;     /* parts of the machine without which there is no page */
    unsigned also_uses; /* and those that only its layout for four rows shows, if they exist */
    int graph_rows;     /* on a panel this tall it graphs what it needs; 0 for never */

    /* NULL for a page of one screen. */
    int (*count_screens)(const struct machine *machine, int rows);
    void (*draw)(struct canvas *canvas, const struct machine *machine, int screen0);
};

extern const struct stats_page pages[PAGE_COUNT];

int page_screens(const struct stats_page *page, const struct machine *machine, int rows);

#endif
