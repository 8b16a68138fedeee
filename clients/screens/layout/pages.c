#include "clients/screens/layout/pages.h"

#include "clients/screens/evaluation/evaluate.h"
#include "common/macros.h"

/* More than an hour's worth. Wrapping all of a long list would hold up everything else. */
enum { LIST_PAGES_MAX = 1000 };

struct paging {
    struct layout *layout;
    const struct screen_def *screen;
    int height;
    bool drops_blanks;
    struct page heading; /* with which each page of a list begins; it may be empty */
    struct page page;    /* being filled */
    int count;           /* of finished pages */
    int wanted0;
    struct page *wanted;
};

static bool row_is_blank(const struct row *row)
{
    for (int i = 0; i < row->count; i++)
        if (row->pieces[i].type == PIECE_LITERAL || row->pieces[i].type == PIECE_VALUE)
            return false;
    return true;
}

bool row_is_big(const struct row *row)
{
    for (int i = 0; i < row->count; i++)
        if (row->pieces[i].format.is_big)
            return true;
    return false;
}

static void turn_page(struct paging *paging, bool has_heading)
{
    if (paging->page.has_content) {
        if (paging->count == paging->wanted0)
            *paging->wanted = paging->page;
        paging->count++;
    }
    paging->page.count = 0;
    paging->page.has_big = paging->page.has_content = false;
    if (has_heading && paging->heading.count) {
        paging->page = paging->heading;
        paging->page.has_content = false;
    }
}

static void add_rows(struct paging *paging, int first, int end, const struct value *item)
{
    struct page *page = &paging->page;

    for (const struct row *row = paging->screen->rows + first; row < paging->screen->rows + end;
         row++) {
        bool is_blank = row_is_blank(row);
        bool is_big = row_is_big(row);
        int height = is_blank && paging->drops_blanks ? 0 : row_height(paging->layout, row, item);

        for (int wrapped0 = 0; wrapped0 < height; wrapped0++) {
            if (page->count == paging->height || (page->has_big && is_big))
                turn_page(paging, true);
            page->parts[page->count++] = (struct row_part){ row, item, wrapped0 };
            page->has_big |= is_big;
            page->has_content |= !is_blank;
        }
    }
}

/* Without blank rows, or without only those at the end. */
static int height_of_rows(struct paging *paging, int first, const struct value *item,
                          bool counts_blanks)
{
    int height = 0;
    int blanks = 0;

    for (int i = first; i < paging->screen->row_count; i++) {
        const struct row *row = &paging->screen->rows[i];

        if (row_is_blank(row)) {
            blanks += counts_blanks ? 1 : 0;
        } else {
            height += blanks + row_height(paging->layout, row, item);
            blanks = 0;
        }
    }
    return height;
}

static void add_item(struct paging *paging, const struct value *item)
{
    const struct screen_def *screen = paging->screen;
    int height = height_of_rows(paging, screen->heading_count, item, true);
    bool fits_panel = height <= paging->height;
    bool fits_under_heading = paging->heading.count + height <= paging->height;
    bool is_only_heading = paging->page.count == paging->heading.count && !paging->count;

    if (paging->page.count + height > paging->height && (fits_panel || !is_only_heading))
        turn_page(paging, fits_under_heading || !fits_panel);
    add_rows(paging, screen->heading_count, screen->row_count, item);
}

static void report_too_long(const struct paging *paging)
{
    struct value rest =
        value_missing(ABSENCE_NO_VALUE, "fills more than 1000 pages, so its end is left out");

    rest.name = paging->screen->each->text;
    scope_report(paging->layout->scope, paging->screen->each, &rest, true);
}

static void add_list(struct paging *paging)
{
    const struct screen_def *screen = paging->screen;
    struct layout *layout = paging->layout;
    struct value value = evaluate_list(layout->scope, screen->each);

    add_rows(paging, 0, screen->heading_count, NULL);
    if (!paging->count && paging->page.count < paging->height)
        paging->heading = paging->page;

    /* A list that is stale is not an empty one: it shows as one item of dashes. */
    scope_report(layout->scope, screen->each, &value, true);
    if (value.kind == VALUE_MISSING)
        value = value_missing(ABSENCE_EXPECTED, "");

    const struct value *list = arena_copy(&layout->arena, &value, sizeof value);
    int count = list->kind == VALUE_MISSING ? 1 : value_item_count(list);
    for (int i = 0; i < count; i++) {
        if (paging->count >= LIST_PAGES_MAX) {
            report_too_long(paging);
            break;
        }
        add_item(paging, value_item(list, i));
    }
}

int paginate(struct layout *layout, const struct screen_def *screen, int page0, struct page *wanted)
{
    struct paging paging = { .layout = layout,
                             .screen = screen,
                             .height = MIN(layout->panel->rows, ROWS_MAX),
                             .wanted0 = page0,
                             .wanted = wanted };

    wanted->count = 0;
    if (screen->each) {
        add_list(&paging);
    } else {
        int filled = height_of_rows(&paging, 0, NULL, false);
        int blanks = 0;

        for (int i = 0; i < screen->row_count; i++)
            blanks += row_is_blank(&screen->rows[i]);
        paging.drops_blanks = filled + blanks > paging.height && filled <= paging.height;
        add_rows(&paging, 0, screen->row_count, NULL);
    }
    turn_page(&paging, false);
    return MAX(paging.count, 1);
}
