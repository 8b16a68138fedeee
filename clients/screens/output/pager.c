#include "clients/screens/output/pager.h"

#include "common/clock.h"

/* While a page is still to come, the turn is this much longer than it needs to be so far. */
enum { MARGIN_MS = 1000 };

#define HELD_MS ((uint64_t)365 * 24 * 60 * 60 * 1000)

static bool is_on_last_page(const struct pager *pager)
{
    return pager->page0 >= pager->page_count - 1;
}

static void go_to(struct pager *pager, int page0, uint64_t now_ms)
{
    pager->page0 = page0;
    pager->page_at_ms = now_ms;
    pager->leaving = 0;
}

void pager_set_shown(struct pager *pager, bool is_shown, uint64_t now_ms)
{
    pager->is_shown = is_shown;
    pager->is_held = false;
    pager->is_first_round = true;
    pager->shown_at_ms = now_ms;
    go_to(pager, 0, now_ms);
}

/* After the last page the daemon gets its chance first, or the first page would flash up. */
uint64_t pager_due_ms(const struct pager *pager)
{
    if (pager->leaving)
        return pager->page_at_ms + pager->leave_ms;
    if (!pager->is_shown || pager->is_held || pager->page_count < 2)
        return NEVER;
    return pager->page_at_ms + pager->page_ms + (is_on_last_page(pager) ? pager->leave_ms : 0);
}

void pager_update(struct pager *pager, uint64_t now_ms)
{
    if (pager->page0 >= pager->page_count)
        go_to(pager, pager->page_count - 1, now_ms);
    if (now_ms < pager_due_ms(pager))
        return;
    if (pager->leaving < 0) {
        go_to(pager, pager->page_count - 1, now_ms);
    } else if (is_on_last_page(pager)) {
        pager->is_first_round = false;
        go_to(pager, 0, now_ms);
    } else {
        go_to(pager, pager->page0 + 1, now_ms);
    }
}

bool pager_step(struct pager *pager, int direction, uint64_t now_ms)
{
    if (pager->leaving)
        pager_update(pager, pager_due_ms(pager));

    int page0 = pager->page0 + direction;
    bool is_within = page0 >= 0 && page0 < pager->page_count;
    go_to(pager, is_within ? page0 : pager->page0, now_ms);
    pager->leaving = is_within ? 0 : direction;
    pager->is_first_round = false;
    return is_within;
}

void pager_toggle_hold(struct pager *pager, uint64_t now_ms)
{
    pager->is_held = !pager->is_held;
    pager->is_first_round = false;
    pager->page_at_ms = now_ms;
}

uint64_t pager_turn_ms(const struct pager *pager)
{
    if (pager->is_held && pager->page_count > 1)
        return HELD_MS;
    return pager->page_at_ms - pager->shown_at_ms + pager->page_ms +
           (is_on_last_page(pager) ? 0 : MARGIN_MS);
}
