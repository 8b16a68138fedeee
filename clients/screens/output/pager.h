/*
 * Which page of a screen is on show, and for how long. Pages are turned here and not by the daemon,
 * which would not rotate among alerts. It is only told how long the screen's turn is so far.
 */
#ifndef CLIENTS_SCREENS_OUTPUT_PAGER_H
#define CLIENTS_SCREENS_OUTPUT_PAGER_H

#include <stdbool.h>
#include <stdint.h>

/* The owner keeps the first three up to date. */
struct pager {
    int page_count;
    uint64_t page_ms;  /* how long the present page stays */
    uint64_t leave_ms; /* how long the daemon may take to replace the screen */

    int page0;
    bool is_shown, is_held;
    bool is_first_round; /* and no key has been pressed */
    uint64_t shown_at_ms, page_at_ms;
    int leaving; /* the direction in which a key has stepped past an end; or 0 */
};

/* Either way it begins again with the first page. */
void pager_set_shown(struct pager *pager, bool is_shown, uint64_t now_ms);

/* Turns the page if that is due. */
void pager_update(struct pager *pager, uint64_t now_ms);

/* When it is next due, or NEVER. */
uint64_t pager_due_ms(const struct pager *pager);

/*
 * Goes a page on (1) or back (-1). False at an end: the owner should then have the daemon step to
 * another screen. If there is none, the pages wrap a moment later.
 */
bool pager_step(struct pager *pager, int direction, uint64_t now_ms);

void pager_toggle_hold(struct pager *pager, uint64_t now_ms);

/* How long after it was shown the daemon should end the screen's turn. */
uint64_t pager_turn_ms(const struct pager *pager);

#endif
