/* Big digits cover all rows, so a page has one row of them at most, and the others move aside. */
#include "clients/screens/layout/layout.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/canvas.h"
#include "clients/common/cli.h"
#include "clients/screens/evaluation/evaluate.h"
#include "clients/screens/layout/pages.h"
#include "clients/screens/values/compare.h"
#include "common/macros.h"

/* Columns from `left` up to `right`, which is not included. */
struct extent {
    int left, right;
};

struct page_drawing {
    struct layout layout;
    struct shape *shapes;
    int count;
    struct extent big; /* what the big digits cover; empty if there are none */
};

/* Takes over shape.text. */
static void add_shape(struct page_drawing *drawing, struct shape shape)
{
    drawing->shapes = array_grow(drawing->shapes, drawing->count, sizeof shape);
    drawing->shapes[drawing->count++] = shape;
}

static void add_sign(struct page_drawing *drawing, int col0, int row0, const char *text,
                     size_t length)
{
    add_shape(drawing,
              (struct shape){ SHAPE_SIGN, col0, row0, .text = check_alloc(strndup(text, length)) });
}

/* The minus and the point are made of the digits' pieces, so they take no glyph slot. */
static void add_big(struct page_drawing *drawing, int col0, const struct span *span)
{
    bool tall = drawing->layout.panel->rows >= 4;
    bool blocks = drawing->layout.panel->has_blocks;
    const char *minus = !blocks ? "__" : tall ? "▃▃" : "▂▂";
    const char *point = !blocks || !tall ? "." : "▃";
    int bottom = tall ? 3 : 1;

    if (drawing->big.left == drawing->big.right)
        drawing->big.left = col0;
    drawing->big.right = col0 + span->cells;

    for (const char *at = span->text; *at; at += first_cell_length(at)) {
        if (isdigit((unsigned char)*at) || *at == ':')
            add_shape(drawing, (struct shape){ SHAPE_DIGIT, col0,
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

/* A range whose ends may have units, as in 0..x.total. */
struct range {
    struct value low, high;
};

/* From 0 to 1, or NAN if there is no such thing. */
static double fraction_of(const struct value *value, const struct range *range)
{
    struct pair top = pair_of_numbers(value, &range->high);
    struct pair bottom = pair_of_numbers(value, &range->low);

    if (!top.scale || !bottom.scale)
        return NAN;

    /* The two pairs may be in different units. Halving keeps the largest differences finite. */
    double low = bottom.left != 0 ? bottom.right * (top.left / bottom.left)
                                  : pair_of_numbers(&range->low, &range->high).left;
    double fraction = (top.left / 2 - low / 2) / (top.right / 2 - low / 2);
    if (low == top.right)
        return NAN;
    return fraction > 0 ? MIN(fraction, 1) : 0;
}

static struct value sample_value(const struct value_history *history, int age)
{
    return value_of_number(history->samples[age].number, history->samples[age].unit);
}

static struct range range_of_samples(const struct value_history *history, int count)
{
    struct range range = { sample_value(history, 0), sample_value(history, 0) };

    for (int age = 1; age < count; age++) {
        struct value sample = sample_value(history, age);
        struct pair top = pair_of_numbers(&sample, &range.high);
        struct pair bottom = pair_of_numbers(&sample, &range.low);

        if (top.left > top.right)
            range.high = sample;
        if (bottom.left < bottom.right)
            range.low = sample;
    }
    return range;
}

/* `range` is NULL for `auto`, under which readings that are all the same stand at half height. */
static void add_graph(struct page_drawing *drawing, int col0, int row0, const struct span *span,
                      const struct range *range)
{
    const struct value_history *history =
        &drawing->layout.scope->histories[span->piece->format.history->index];
    int count = MIN(span->cells, history->sample_count);

    if (!count)
        return;

    struct range scale = range ? *range : range_of_samples(history, count);
    for (int age = 0; age < count; age++) {
        struct value sample = sample_value(history, age);
        double fraction = fraction_of(&sample, &scale);

        if (!isnan(fraction) || !range)
            add_shape(drawing, (struct shape){ SHAPE_COLUMN, col0 + span->cells - 1 - age, row0,
                                               .fraction = isnan(fraction) ? 0.5 : fraction });
    }
}

static bool evaluate_end(const struct scope *scope, const struct expression *expression,
                         struct value *end)
{
    *end = evaluate_scalar(scope, expression);
    if (end->kind != VALUE_MISSING && isnan(end->number)) {
        *end = value_missing(ABSENCE_UNSUITABLE, "is not a number");
        end->name = expression->text;
    }
    scope_report(scope, expression, end, true);
    return end->kind != VALUE_MISSING;
}

/* False if the value or an end of its range is no number. */
static bool add_bar_or_graph(struct page_drawing *drawing, int col0, int row0,
                             const struct span *span, const struct value *item)
{
    const struct format *format = &span->piece->format;
    struct scope scope = *drawing->layout.scope;
    struct range range;

    scope.item = item;
    if (isnan(span->value.number))
        return false;
    if (!format->low) {
        add_graph(drawing, col0, row0, span, NULL);
        return true;
    }
    if (!evaluate_end(&scope, format->low, &range.low) ||
        !evaluate_end(&scope, format->high, &range.high))
        return false;

    double fraction = fraction_of(&span->value, &range);
    if (isnan(fraction)) {
        struct value missing =
            value_missing(ABSENCE_NO_VALUE, "has a range that is empty, or in another unit");

        missing.name = span->piece->expression->text;
        scope_report(&scope, span->piece->expression, &missing, true);
        return false;
    }
    if (format->type == FORMAT_GRAPH)
        add_graph(drawing, col0, row0, span, &range);
    else
        add_shape(drawing,
                  (struct shape){ SHAPE_BAR, col0, row0, span->cells, .fraction = fraction });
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
    if (span->type == SPAN_LITERAL || span->type == SPAN_TEXT || span->type == SPAN_FIXED)
        fputs(span->text, out);
    else
        put_repeated(out, ' ', span->cells);
}

static void add_scroller(struct page_drawing *drawing, const struct line *line, struct shape shape)
{
    size_t length;
    FILE *out = check_alloc(open_memstream(&shape.text, &length));

    for (int i = line->scroll_first; i <= line->scroll_last; i++)
        put_span(out, &line->spans[i]);
    fclose(out);
    add_shape(drawing, shape);
}

static void add_line(struct page_drawing *drawing, const struct line *line,
                     const struct value *item, int row0, struct extent room)
{
    struct shape row = { SHAPE_ROW, room.left, row0, .text = NULL };
    size_t length;
    FILE *out = check_alloc(open_memstream(&row.text, &length));

    for (int i = 0, col0 = room.left; i < line->count; i++) {
        const struct span *span = &line->spans[i];
        int cells = span->cells;

        if (i == line->scroll_first) {
            cells = line->scroll_cells;
            add_scroller(drawing, line,
                         (struct shape){ SHAPE_SCROLLER, col0, row0, .width = cells });
            put_repeated(out, ' ', cells);
            i = line->scroll_last;
        } else if (span->type == SPAN_BAR || span->type == SPAN_FIXED_BAR) {
            put_repeated(out, add_bar_or_graph(drawing, col0, row0, span, item) ? ' ' : '-', cells);
        } else {
            put_span(out, span);
            if (span->type == SPAN_BIG)
                add_big(drawing, col0, span);
        }
        col0 += cells;
    }
    fclose(out);
    while (length && row.text[length - 1] == ' ')
        row.text[--length] = '\0';
    add_shape(drawing, row);
}

static bool runs_into(const struct line *line, struct extent big)
{
    for (int i = 0, col0 = 0; i < line->count; col0 += line->spans[i++].cells) {
        const struct span *span = &line->spans[i];

        if (span->type != SPAN_BLANKS && span->type != SPAN_GAP && col0 < big.right &&
            col0 + span->cells > big.left)
            return true;
    }
    return big.left < big.right && line->scroll_first >= 0;
}

/* A row that the big digits would cover goes to the wider side of them. */
static void add_row(struct page_drawing *drawing, struct row_part part, int row0)
{
    struct extent room = { 0, drawing->layout.panel->columns };
    struct extent big = drawing->big;
    struct line line;

    line_fit(&line, &drawing->layout, part, room.right);
    if (runs_into(&line, big)) {
        if (big.left > room.right - big.right)
            room.right = big.left;
        else
            room.left = big.right;
        if (room.left == room.right)
            return;
        line_fit(&line, &drawing->layout, part, room.right - room.left);
    }
    add_line(drawing, &line, part.item, row0, room);
}

int layout_page_count(const struct scope *scope, const struct screen_def *screen,
                      const struct panel_shape *panel)
{
    struct layout layout = { .scope = scope, .panel = panel };
    struct page page;
    int count = paginate(&layout, screen, -1, &page);

    arena_free(&layout.arena);
    return count;
}

void layout_page(const struct scope *scope, const struct screen_def *screen,
                 const struct panel_shape *panel, int page0, shape_draw_fn *draw, void *context)
{
    struct page_drawing drawing = { .layout = { .scope = scope, .panel = panel } };
    struct page page;

    paginate(&drawing.layout, screen, page0, &page);
    for (int row0 = 0; row0 < page.count; row0++)
        if (row_is_big(page.parts[row0].row))
            add_row(&drawing, page.parts[row0], row0);
    for (int row0 = 0; row0 < page.count; row0++)
        if (!row_is_big(page.parts[row0].row))
            add_row(&drawing, page.parts[row0], row0);

    for (enum shape_type type = 0; type < SHAPE_TYPE_COUNT; type++)
        for (int i = 0; i < drawing.count; i++)
            if (drawing.shapes[i].type == type)
                draw(context, &drawing.shapes[i]);
    for (int i = 0; i < drawing.count; i++)
        free(drawing.shapes[i].text);
    free(drawing.shapes);
    arena_free(&drawing.layout.arena);
}

char *layout_label(const struct scope *scope, const struct row *row, int width)
{
    struct layout layout = { .scope = scope, .panel = &(struct panel_shape){ width, 1, false } };
    struct line line;
    size_t length;
    char *text;
    FILE *out = check_alloc(open_memstream(&text, &length));

    line_fit(&line, &layout, (struct row_part){ row, scope->item, 0 }, width);
    for (int i = 0; i < line.count; i++)
        put_span(out, &line.spans[i]);
    fclose(out);
    arena_free(&layout.arena);
    return text;
}
