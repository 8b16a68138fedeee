#include "clients/screens/spans.h"

#include <ctype.h>
#include <string.h>

#include "clients/common/canvas.h"
#include "clients/screens/format.h"
#include "clients/screens/value.h"
#include "common/cells.h"
#include "common/macros.h"

enum { SCROLLER_CELLS_MIN = 4, BAR_CELLS_MIN = 2 };

/* How a big value is drawn, from the best to the narrowest. */
enum big_style { BIG_PADDED, BIG_UNPADDED, BIG_AS_TEXT };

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
int big_width(const char *text, const char *at)
{
    bool is_padding = at < text + strspn(text, " ");

    if (isdigit((unsigned char)*at) || *at == '-' || is_padding)
        return CANVAS_DIGIT_WIDTH;
    return 1;
}

size_t first_cell_length(const char *text)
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

    int cells = spare_cells(line, width) + cells_between(line, first, last);
    if (cells < MIN(SCROLLER_CELLS_MIN, width))
        return false;
    line->scroll_cells = cells;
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

void line_fit(struct line *line, const struct row *row, int panel_rows, int width)
{
    for (enum big_style style = panel_rows > 1 ? BIG_PADDED : BIG_AS_TEXT;; style++) {
        measure(line, row, style);
        if (fit(line, width, style != BIG_PADDED || !count_spans(line, BIG, BIG)))
            return;
    }
}
