/* Big digits cover all rows, so a page has one row of them at most, and the others move aside. */
#include "clients/screens/layout.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/canvas.h"
#include "clients/common/cli.h"
#include "clients/screens/spans.h"
#include "clients/screens/value.h"
#include "common/macros.h"

/* Columns from `left` up to `right`, which is not included. */
struct extent {
    int left, right;
};

struct drawing {
    const struct panel_shape *panel;
    struct item *items;
    int count;
    struct extent big; /* what the big digits cover; empty if there are none */
};

/* Drawing */

/* Takes over item.text. */
static void add_item(struct drawing *drawing, struct item item)
{
    drawing->items =
        check_alloc(reallocarray(drawing->items, (size_t)drawing->count + 1, sizeof item));
    drawing->items[drawing->count++] = item;
}

static void add_sign(struct drawing *drawing, int col0, int row0, const char *text, size_t length)
{
    add_item(drawing,
             (struct item){ ITEM_SIGN, col0, row0, .text = check_alloc(strndup(text, length)) });
}

/* The minus and the point are made of the digits' pieces, so they take no glyph slot. */
static void add_big(struct drawing *drawing, int col0, const struct span *span)
{
    bool tall = drawing->panel->rows >= 4;
    bool blocks = drawing->panel->has_blocks;
    const char *minus = !blocks ? "__" : tall ? "▃▃" : "▂▂";
    const char *point = !blocks || !tall ? "." : "▃";
    int bottom = tall ? 3 : 1;

    if (drawing->big.left == drawing->big.right)
        drawing->big.left = col0;
    drawing->big.right = col0 + span->cells;

    for (const char *at = span->text; *at; at += first_cell_length(at)) {
        if (isdigit((unsigned char)*at) || *at == ':')
            add_item(drawing, (struct item){ ITEM_DIGIT, col0,
                                             .digit = *at == ':' ? CANVAS_COLON : *at - '0' });
        else if (*at == '-')
            add_sign(drawing, col0, bottom / 2, minus, strlen(minus));
        else if (*at == '.')
            add_sign(drawing, col0, bottom, point, strlen(point));
        else if (*at != ' ')
            add_sign(drawing, col0, bottom, at, first_cell_length(at));
        col0 += big_width(span->text, at);
    }
}

/* From 0 to 1. Halving keeps the differences of the largest numbers finite. */
static double fraction_of(double number, double low, double high)
{
    double fraction = (number / 2 - low / 2) / (high / 2 - low / 2);

    return fraction > 0 ? MIN(fraction, 1) : 0;
}

/* False if the value or an end of its range is no number. */
static bool add_bar_or_graph(struct drawing *drawing, int col0, int row0, const struct span *span)
{
    const struct format *format = &span->piece->format;
    const struct field *field = span->operand->field;
    double number, low, high;

    if (!value_number(operand_value(span->operand), &number) ||
        !value_number(operand_value(&format->low), &low) ||
        !value_number(operand_value(&format->high), &high) || low == high)
        return false;
    if (span->type == BAR)
        add_item(drawing, (struct item){ ITEM_BAR, col0, row0, span->cells,
                                         .fraction = fraction_of(number, low, high) });
    for (int age = 0; span->type == GRAPH && field && age < MIN(span->cells, field->sample_count);
         age++)
        add_item(drawing,
                 (struct item){ ITEM_COLUMN, col0 + span->cells - 1 - age, row0,
                                .fraction = fraction_of(field->history.samples[age], low, high) });
    return true;
}

static void put_repeated(FILE *out, char ch, int count)
{
    while (count-- > 0)
        putc(ch, out);
}

/* Writes the span's text, or blanks where it is not text. */
static void put_span(FILE *out, const struct span *span)
{
    if (span->type == LITERAL || span->type == TEXT || span->type == NUMBER)
        fputs(span->text, out);
    else
        put_repeated(out, ' ', span->cells);
}

static void add_scroller(struct drawing *drawing, const struct line *line, struct item item)
{
    size_t length;
    FILE *out = check_alloc(open_memstream(&item.text, &length));

    for (int i = line->scroll_first; i <= line->scroll_last; i++)
        put_span(out, &line->spans[i]);
    fclose(out);
    add_item(drawing, item);
}

static void add_line(struct drawing *drawing, const struct line *line, int row0, struct extent room)
{
    struct item row = { ITEM_ROW, room.left, row0, .text = NULL };
    size_t length;
    FILE *out = check_alloc(open_memstream(&row.text, &length));

    for (int i = 0, col0 = room.left; i < line->count; i++) {
        const struct span *span = &line->spans[i];
        int cells = span->cells;

        if (i == line->scroll_first) {
            cells = line->scroll_cells;
            add_scroller(drawing, line, (struct item){ ITEM_SCROLLER, col0, row0, .width = cells });
            put_repeated(out, ' ', cells);
            i = line->scroll_last;
        } else if (span->type == BAR || span->type == GRAPH) {
            put_repeated(out, add_bar_or_graph(drawing, col0, row0, span) ? ' ' : '-', cells);
        } else {
            put_span(out, span);
            if (span->type == BIG)
                add_big(drawing, col0, span);
        }
        col0 += cells;
    }
    fclose(out);
    while (length && row.text[length - 1] == ' ')
        row.text[--length] = '\0';
    add_item(drawing, row);
}

static bool runs_into(const struct line *line, struct extent big)
{
    for (int i = 0, col0 = 0; i < line->count; col0 += line->spans[i++].cells) {
        const struct span *span = &line->spans[i];

        if (span->type != BLANKS && span->type != GAP && col0 < big.right &&
            col0 + span->cells > big.left)
            return true;
    }
    return big.left < big.right && line->scroll_first >= 0;
}

/* A row that the big digits would cover goes to the wider side of them. */
static void add_row(struct drawing *drawing, const struct row *row, int row0)
{
    struct extent room = { 0, drawing->panel->columns };
    struct extent big = drawing->big;
    struct line line = { 0 };

    line_fit(&line, row, drawing->panel->rows, room.right);
    if (runs_into(&line, big)) {
        if (big.left > room.right - big.right)
            room.right = big.left;
        else
            room.left = big.right;
        if (room.left == room.right)
            return;
        line_fit(&line, row, drawing->panel->rows, room.right - room.left);
    }
    add_line(drawing, &line, row0, room);
}

/* Pages */

static bool is_blank(const struct row *row)
{
    for (int i = 0; i < row->count; i++)
        if (row->pieces[i].type == PIECE_LITERAL || row->pieces[i].type == PIECE_VALUE)
            return false;
    return true;
}

static bool is_big(const struct row *row)
{
    for (int i = 0; i < row->count; i++)
        if (row->pieces[i].format.big)
            return true;
    return false;
}

struct page {
    const struct row *rows[ROWS_MAX];
    int count;
    bool has_big, has_content;
};

/*
 * Fills `wanted` with page `page0`, and returns the number of pages. Blank pages are left out, and
 * so are blank rows if the screen then needs no second page.
 */
static int paginate(const struct screen_def *screen, int height, int page0, struct page *wanted)
{
    const struct row *end = screen->rows + screen->row_count;
    int filled = 0;
    int count = 0;

    for (const struct row *row = screen->rows; row < end; row++)
        filled += !is_blank(row);

    bool drop_blanks = screen->row_count > height && filled <= height;
    for (const struct row *row = screen->rows; row < end;) {
        struct page page = { 0 };

        for (; row < end && page.count < height && !(page.has_big && is_big(row)); row++) {
            if (drop_blanks && is_blank(row))
                continue;
            page.rows[page.count++] = row;
            page.has_big |= is_big(row);
            page.has_content |= !is_blank(row);
        }
        if (page.has_content && count++ == page0)
            *wanted = page;
    }
    return MAX(count, 1);
}

int layout_page_count(const struct screen_def *screen, const struct panel_shape *panel)
{
    return paginate(screen, panel->rows, -1, NULL);
}

void layout_page(const struct screen_def *screen, const struct panel_shape *panel, int page0,
                 item_draw_fn *draw, void *context)
{
    struct drawing drawing = { .panel = panel };
    struct page page = { 0 };

    paginate(screen, panel->rows, page0, &page);
    for (int row0 = 0; row0 < page.count; row0++)
        if (is_big(page.rows[row0]))
            add_row(&drawing, page.rows[row0], row0);
    for (int row0 = 0; row0 < page.count; row0++)
        if (!is_big(page.rows[row0]))
            add_row(&drawing, page.rows[row0], row0);

    for (enum item_type type = 0; type < ITEM_TYPE_COUNT; type++)
        for (int i = 0; i < drawing.count; i++)
            if (drawing.items[i].type == type)
                draw(context, &drawing.items[i]);
    for (int i = 0; i < drawing.count; i++)
        free(drawing.items[i].text);
    free(drawing.items);
}
