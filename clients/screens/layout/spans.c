#include "clients/screens/layout/spans.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "clients/common/canvas.h"
#include "clients/screens/evaluation/evaluate.h"
#include "clients/screens/layout/print.h"
#include "clients/screens/values/text.h"
#include "common/cells.h"
#include "common/macros.h"

enum { SCROLLER_CELLS_MIN = 4, WRAP_CELLS_MIN = 4, BAR_CELLS_MIN = 2 };

/* How a big value is drawn, from the best to the narrowest. */
enum big_style { BIG_PADDED, BIG_UNPADDED, BIG_AS_TEXT };

/* Measuring */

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

static bool is_inner(const struct line *line, int index)
{
    return index > 0 && index < line->count - 1;
}

static void report_dashes(const struct scope *scope, const struct span *span)
{
    const struct piece *piece = span->piece;
    struct value missing = span->value;

    if (missing.kind != VALUE_MISSING) {
        missing = value_is_empty(&span->value)
                      ? value_missing(ABSENCE_NO_VALUE, "is empty")
                      : value_missing(ABSENCE_UNSUITABLE, format_complaint(&piece->format));
        missing.name = piece->expression->text;
    }
    scope_report(scope, piece->expression, &missing, true);
}

/* Sets the span's type and text. */
static void print_value(struct span *span, struct layout *layout, const struct scope *scope)
{
    const struct format *format = &span->piece->format;
    bool is_bar = format->type == FORMAT_BAR || format->type == FORMAT_GRAPH;
    struct strf buffer;
    const char *text =
        is_bar && isnan(span->value.number) ? NULL : format_print(format, &span->value, &buffer);

    span->type = format->type >= FORMAT_NUMBER ? SPAN_FIXED : SPAN_TEXT;
    if (!text && span->value.is_literal) {
        span->type = SPAN_TEXT; /* "none", in {x or "none":##} */
        span->text = span->value.text;
        return;
    }
    if (!text) {
        report_dashes(scope, span);
        text = format_dashes(format, &buffer);
    }
    if (is_bar)
        span->type = format->width ? SPAN_FIXED_BAR : SPAN_BAR;
    else if (format->is_big && !(span->value.is_literal && span->type == SPAN_TEXT))
        span->type = SPAN_BIG;
    span->text = is_bar ? "" : arena_copy(&layout->arena, text, strlen(text));
}

/* How much of the span's text may not be cut, since another number would be left. */
static size_t number_length(const struct span *span)
{
    struct figure figure;

    if (span->type == SPAN_FIXED)
        return strlen(span->text);
    if (span->piece->format.type == FORMAT_DATE || span->value.kind == VALUE_TIME)
        return 0;
    if (!number_read(span->text, &figure)) /* 1,234 is a number, though we cannot tell which */
        return span->text[strspn(span->text, DIGITS "+-.,'")] ? 0 : strlen(span->text);
    if (figure.unit->quantity == QUANTITY_OTHER)
        return (size_t)(figure.rest - span->text);

    /* 212.4MiB keeps its unit. */
    const char *unit = figure.rest + strspn(figure.rest, " ");
    return (size_t)(unit - span->text) + strcspn(unit, " ");
}

static void fit_to_width(struct span *span, struct layout *layout)
{
    const struct format *format = &span->piece->format;

    if (span->type == SPAN_FIXED)
        span->text += strspn(span->text, " ");

    size_t fitting = cells_fit(span->text, format->width);
    size_t uncut = number_length(span);
    const char *text = arena_copy(&layout->arena, span->text, MAX(fitting, uncut));
    int padding = MAX(format->width - cells_count(text), 0);
    int before = format->aligns_right ? padding : 0;

    span->type = SPAN_FIXED;
    span->text = arena_printf(&layout->arena, "%*s%s%*s", before, "", text, padding - before, "");
}

static void measure_value(struct span *span, struct layout *layout, const struct scope *scope,
                          enum big_style style)
{
    const struct format *format = &span->piece->format;

    span->value = evaluate_scalar(scope, span->piece->expression);
    print_value(span, layout, scope);
    if (span->type == SPAN_BAR || span->type == SPAN_FIXED_BAR) {
        span->cells = format->width ? format->width : BAR_CELLS_MIN;
        return;
    }
    if (span->type == SPAN_BIG && style == BIG_AS_TEXT)
        span->type = format->type >= FORMAT_NUMBER ? SPAN_FIXED : SPAN_TEXT;
    if (format->width && format->type != FORMAT_WRAP)
        fit_to_width(span, layout);
    if (span->type != SPAN_BIG) {
        span->cells = cells_count(span->text);
        return;
    }
    if (style == BIG_UNPADDED)
        span->text += strspn(span->text, " ");
    for (const char *at = span->text; *at; at += first_cell_length(at))
        span->cells += big_width(span->text, at);
}

static void measure(struct line *line, struct layout *layout, struct row_part part,
                    enum big_style style)
{
    struct scope scope = *layout->scope;

    scope.item = part.item;
    line->row = part.row;
    line->count = part.row->count;
    line->scroll_first = line->scroll_last = -1;
    for (int i = 0; i < line->count; i++) {
        const struct piece *piece = &part.row->pieces[i];
        struct span *span = &line->spans[i];

        *span = (struct span){ .type = SPAN_GAP, .piece = piece, .text = "" };
        if (piece->type == PIECE_VALUE) {
            measure_value(span, layout, &scope, style);
        } else if (piece->type != PIECE_GAP) {
            span->type = piece->type == PIECE_BLANKS ? SPAN_BLANKS : SPAN_LITERAL;
            span->text = piece->text;
            span->cells = cells_count(piece->text);
        }
    }
}

/* Wrapping */

static int find_wrapping(const struct row *row)
{
    for (int i = 0; i < row->count; i++)
        if (row->pieces[i].format.type == FORMAT_WRAP)
            return i;
    return -1;
}

/* The cells that the rest of the row leaves. 0 if they are too few: the text then scrolls. */
static int wrap_width(const struct line *line, int wrapping, int columns)
{
    int width = line->spans[wrapping].piece->format.width;

    if (width)
        return width;
    for (int i = 0; i < line->count; i++) {
        if (i != wrapping)
            columns -= line->spans[i].cells;
        if (line->spans[i].type == SPAN_GAP && is_inner(line, i))
            columns--;
    }
    return columns >= WRAP_CELLS_MIN ? columns : 0;
}

/* Passes one line of the text, and returns its length. A word that is too long is broken. */
static size_t take_wrapped_line(const char **cursor, int width)
{
    const char *text = *cursor;
    size_t fitting = cells_fit(text, width);
    size_t length = fitting;

    while (length && text[length] && text[length] != ' ')
        length--;
    if (!length)
        length = fitting ? fitting : first_cell_length(text);
    *cursor = text + length + strspn(text + length, " ");
    while (length && text[length - 1] == ' ')
        length--;
    return length;
}

/* The rest of the row stands beside the first line only, but keeps its room beside the others. */
static void keep_wrapped_line(struct line *line, struct layout *layout, int wrapped0)
{
    int wrapping = find_wrapping(line->row);
    int width = wrapping < 0 ? 0 : wrap_width(line, wrapping, layout->panel->columns);

    if (!width)
        return;

    struct span *span = &line->spans[wrapping];
    const char *rest = span->text;
    for (int i = 0; i < wrapped0; i++)
        take_wrapped_line(&rest, width);

    const char *start = rest;
    span->text = arena_copy(&layout->arena, start, take_wrapped_line(&rest, width));
    if (span->piece->format.width)
        fit_to_width(span, layout);
    span->cells = cells_count(span->text);

    for (struct span *other = line->spans; wrapped0 && other < line->spans + line->count; other++) {
        if (other != span && other->type != SPAN_GAP) {
            other->type = SPAN_FIXED;
            other->text = arena_printf(&layout->arena, "%*s", other->cells, "");
        }
    }
}

int row_height(struct layout *layout, const struct row *row, const struct value *item)
{
    struct layout scratch = { .scope = layout->scope, .panel = layout->panel };
    int wrapping = find_wrapping(row);
    struct line line;
    int height = 0;

    if (wrapping < 0)
        return 1;
    measure(&line, &scratch, (struct row_part){ row, item, 0 },
            layout->panel->rows > 1 ? BIG_PADDED : BIG_AS_TEXT);

    int width = wrap_width(&line, wrapping, layout->panel->columns);
    for (const char *rest = line.spans[wrapping].text; width && *rest; height++)
        take_wrapped_line(&rest, width);
    arena_free(&scratch.arena);
    return MAX(height, 1);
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

/* Blanks between two things keep one cell. */
static void shrink_blanks(struct line *line, int excess)
{
    for (; excess > 0; excess--) {
        struct span *widest = NULL;

        for (int i = 0; i < line->count; i++) {
            struct span *span = &line->spans[i];

            if (span->type == SPAN_BLANKS && span->cells > is_inner(line, i) &&
                (!widest || span->cells >= widest->cells))
                widest = span;
        }
        if (!widest)
            return;
        widest->cells--;
    }
}

static int count_spans(const struct line *line, enum span_type type)
{
    int count = 0;

    for (int i = 0; i < line->count; i++)
        count += line->spans[i].type == type;
    return count;
}

/* Gives a cell to each gap between two things, while there are `spare` ones. Returns the rest. */
static int open_gaps(struct line *line, int spare)
{
    for (int i = 0; i < line->count && spare; i++) {
        if (line->spans[i].type == SPAN_GAP && is_inner(line, i)) {
            line->spans[i].cells = 1;
            spare--;
        }
    }
    return spare;
}

static void distribute(struct line *line, enum span_type type, int spare)
{
    int takers = count_spans(line, type);

    for (int i = 0; i < line->count && takers; i++) {
        if (line->spans[i].type == type) {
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
        if (line->spans[i].type == SPAN_BIG)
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
    int field = find_longest(line, SPAN_TEXT);
    int literal = find_longest(line, SPAN_LITERAL);
    int first = field;
    int last = field;

    for (int i = 0; i < line->count; i++) {
        if (line->spans[i].type == SPAN_TEXT) {
            first = MIN(first, i);
            last = MAX(last, i);
        }
    }
    open_gaps(line, PIECES_MAX);
    return try_scrolling(line, width, field, field) || try_scrolling(line, width, first, last) ||
           try_scrolling(line, width, literal, literal) ||
           try_scrolling(line, width, 0, line->count - 1);
}

/* Those between two things that have no blank on that side. */
static int count_bare_gaps(const struct line *line)
{
    int count = 0;

    for (int i = 1; i < line->count - 1; i++) {
        const char *before = line->spans[i - 1].text;
        bool has_blank =
            *line->spans[i + 1].text == ' ' || (*before && strchr(before, '\0')[-1] == ' ');

        count += line->spans[i].type == SPAN_GAP && !has_blank;
    }
    return count;
}

static bool fit(struct line *line, int width, bool may_scroll)
{
    shrink_blanks(line, count_bare_gaps(line) - spare_cells(line, width));

    int spare = spare_cells(line, width);
    if (spare < 0)
        return may_scroll && choose_scroller(line, width);
    if (count_spans(line, SPAN_BAR))
        distribute(line, SPAN_BAR, open_gaps(line, spare));
    else
        distribute(line, SPAN_GAP,
                   spare < count_spans(line, SPAN_GAP) ? open_gaps(line, spare) : spare);
    return true;
}

void line_fit(struct line *line, struct layout *layout, struct row_part part, int width)
{
    for (enum big_style style = layout->panel->rows > 1 ? BIG_PADDED : BIG_AS_TEXT;; style++) {
        measure(line, layout, part, style);
        keep_wrapped_line(line, layout, part.wrapped0);
        if (fit(line, width, style != BIG_PADDED || !count_spans(line, SPAN_BIG)))
            return;
    }
}
