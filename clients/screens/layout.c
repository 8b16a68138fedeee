/*
 * A row becomes spans, one for each piece, and the spans are fitted to the width. Spare room goes
 * to bars and graphs, or else to gaps. A row that is too long gives way in this order:
 *
 *  1. runs of blanks shrink, the widest first;
 *  2. its longest text field scrolls;
 *  3. all from its first text field to its last scrolls;
 *  4. its longest literal scrolls;
 *  5. the whole row scrolls.
 *
 * Big digits cover all rows, so a page has one row of them at most, and its other rows move aside.
 */
#include "clients/screens/layout.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/canvas.h"
#include "clients/common/cli.h"
#include "clients/screens/format.h"
#include "clients/screens/value.h"
#include "common/cells.h"
#include "common/macros.h"

enum { SCROLLER_CELLS_MIN = 4, BAR_CELLS_MIN = 2 };

enum span_type { LITERAL, BLANKS, GAP, TEXT, NUMBER, BAR, GRAPH, BIG };

/* How a big value is drawn, from the best to the narrowest. */
enum big_style { BIG_PADDED, BIG_UNPADDED, BIG_AS_TEXT };

struct span {
    enum span_type type;
    const struct piece *piece;
    const struct operand *operand; /* the alternative that is shown */
    const char *text;
    struct strf buffer;
    int cells;
};

struct line {
    struct span spans[PIECES_MAX];
    int count;
    int scroll_first, scroll_last; /* the spans that scroll together; -1 if none does */
};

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

/* Measuring */

/* The first that is not empty; or else the first that at least has a value; or else the first. */
static const struct operand *choose_alternative(const struct piece *piece)
{
    const struct operand *empty = NULL;

    for (int i = 0; i < piece->alternative_count; i++) {
        const char *value = operand_value(&piece->alternatives[i]);

        if (value && *value)
            return &piece->alternatives[i];
        if (value && !empty)
            empty = &piece->alternatives[i];
    }
    return empty ? empty : piece->alternatives;
}

/* Blanks before the first digit pad a number, so each is as wide as a digit. */
static int big_width(const char *text, const char *at)
{
    bool is_padding = at < text + strspn(text, " ");

    if (isdigit((unsigned char)*at) || *at == '-' || is_padding)
        return CANVAS_DIGIT_WIDTH;
    return 1;
}

/* Never 0, even for a character that takes two cells. */
static size_t first_cell_length(const char *text)
{
    size_t length = cells_fit(text, 1);

    return length ? length : strlen(text);
}

static void measure_value(struct span *span, enum big_style style)
{
    static const enum span_type types[] = {
        [SHAPE_TEXT] = TEXT, [SHAPE_NUMBER] = NUMBER, [SHAPE_BAR] = BAR, [SHAPE_GRAPH] = GRAPH
    };
    const struct format *format = &span->piece->format;
    const struct operand *operand = span->operand = choose_alternative(span->piece);
    double number;

    span->type = types[format->type->shape];
    if (!operand->field && (span->type == TEXT || !value_number(operand->text, &number))) {
        span->type = TEXT; /* "none", in {x or "none":##} */
        span->text = operand->text;
    } else if (span->type == BAR || span->type == GRAPH) {
        span->cells = BAR_CELLS_MIN;
        return;
    } else {
        span->text = format_print(format, operand_value(operand), &span->buffer);
        if (format->big && style != BIG_AS_TEXT)
            span->type = BIG;
    }

    if (span->type != BIG) {
        span->cells = cells_count(span->text);
        return;
    }
    if (style == BIG_UNPADDED)
        span->text += strspn(span->text, " ");
    for (const char *at = span->text; *at; at += first_cell_length(at))
        span->cells += big_width(span->text, at);
}

static void measure(struct line *line, const struct row *row, enum big_style style)
{
    line->count = row->count;
    line->scroll_first = line->scroll_last = -1;
    for (int i = 0; i < row->count; i++) {
        const struct piece *piece = &row->pieces[i];
        struct span *span = &line->spans[i];

        *span = (struct span){ .type = GAP, .piece = piece, .text = "" };
        if (piece->type == PIECE_VALUE) {
            measure_value(span, style);
        } else if (piece->type != PIECE_GAP) {
            span->type = piece->type == PIECE_BLANKS ? BLANKS : LITERAL;
            span->text = piece->text;
            span->cells = cells_count(piece->text);
        }
    }
}

/* Fitting */

static int cells_between(const struct line *line, int first, int last)
{
    int cells = 0;

    for (int i = first; i <= last; i++)
        cells += line->spans[i].cells;
    return cells;
}

static int spare_cells(const struct line *line, int width)
{
    return width - cells_between(line, 0, line->count - 1);
}

static bool is_inner(const struct line *line, int index)
{
    return index > 0 && index < line->count - 1;
}

/* Blanks between two things keep one cell. */
static void shrink_blanks(struct line *line, int excess)
{
    for (; excess > 0; excess--) {
        struct span *widest = NULL;

        for (int i = 0; i < line->count; i++) {
            struct span *span = &line->spans[i];

            if (span->type == BLANKS && span->cells > is_inner(line, i) &&
                (!widest || span->cells >= widest->cells))
                widest = span;
        }
        if (!widest)
            return;
        widest->cells--;
    }
}

static int count_spans(const struct line *line, enum span_type a, enum span_type b)
{
    int count = 0;

    for (int i = 0; i < line->count; i++)
        count += line->spans[i].type == a || line->spans[i].type == b;
    return count;
}

/* Gives a cell to each gap between two things, while there are `spare` ones. Returns the rest. */
static int open_gaps(struct line *line, int spare)
{
    for (int i = 0; i < line->count && spare; i++) {
        if (line->spans[i].type == GAP && is_inner(line, i)) {
            line->spans[i].cells = 1;
            spare--;
        }
    }
    return spare;
}

static void distribute(struct line *line, enum span_type a, enum span_type b, int spare)
{
    int takers = count_spans(line, a, b);

    for (int i = 0; i < line->count && takers; i++) {
        if (line->spans[i].type == a || line->spans[i].type == b) {
            int cells = spare / takers--;

            line->spans[i].cells += cells;
            spare -= cells;
        }
    }
}

static int find_longest(const struct line *line, enum span_type type)
{
    int longest = -1;

    for (int i = 0; i < line->count; i++)
        if (line->spans[i].type == type &&
            (longest < 0 || line->spans[i].cells > line->spans[longest].cells))
            longest = i;
    return longest;
}

static bool try_scrolling(struct line *line, int width, int first, int last)
{
    if (first < 0)
        return false;
    for (int i = first; i <= last; i++)
        if (line->spans[i].type == BIG)
            return false;
    if (spare_cells(line, width) + cells_between(line, first, last) <
        MIN(SCROLLER_CELLS_MIN, width))
        return false;
    line->scroll_first = first;
    line->scroll_last = last;
    return true;
}

/* Fails only if big digits are in the way. */
static bool choose_scroller(struct line *line, int width)
{
    int field = find_longest(line, TEXT);
    int literal = find_longest(line, LITERAL);
    int first = field;
    int last = field;

    for (int i = 0; i < line->count; i++) {
        if (line->spans[i].type == TEXT) {
            first = MIN(first, i);
            last = MAX(last, i);
        }
    }
    open_gaps(line, PIECES_MAX);
    return try_scrolling(line, width, field, field) || try_scrolling(line, width, first, last) ||
           try_scrolling(line, width, literal, literal) ||
           try_scrolling(line, width, 0, line->count - 1);
}

static bool fit(struct line *line, int width, bool may_scroll)
{
    shrink_blanks(line, -spare_cells(line, width));

    int spare = spare_cells(line, width);
    if (spare < 0)
        return may_scroll && choose_scroller(line, width);
    if (count_spans(line, BAR, GRAPH))
        distribute(line, BAR, GRAPH, open_gaps(line, spare));
    else
        distribute(line, GAP, GAP, spare);
    return true;
}

static void arrange(struct line *line, const struct row *row, const struct panel_shape *panel,
                    int width)
{
    for (enum big_style style = panel->rows > 1 ? BIG_PADDED : BIG_AS_TEXT;; style++) {
        measure(line, row, style);
        if (fit(line, width, style != BIG_PADDED || !count_spans(line, BIG, BIG)))
            return;
    }
}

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

/* The minus and the point are made of the pieces that the digits use, so they take no glyph slot.
 */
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
            cells = spare_cells(line, room.right - room.left) +
                    cells_between(line, i, line->scroll_last);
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

    arrange(&line, row, drawing->panel, room.right);
    if (runs_into(&line, big)) {
        if (big.left > room.right - big.right)
            room.right = big.left;
        else
            room.left = big.right;
        if (room.left == room.right)
            return;
        arrange(&line, row, drawing->panel, room.right - room.left);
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
