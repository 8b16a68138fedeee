#include "daemon/render/paragraph.h"

#include "common/macros.h"

struct row {
    int first, count;
    int next; /* where the row after it begins */
};

static bool is_at(const struct text *text, int index, uint32_t ch)
{
    return index < text->length && text_at(text, index) == ch;
}

/* Where to break a row that is full at `end`: after its last word, unless that is its only one. */
static int break_before(const struct text *text, int first, int end)
{
    int indent = first;

    while (indent < end && is_at(text, indent, ' '))
        indent++;
    for (int i = end; i > indent; i--)
        if (is_at(text, i, ' '))
            return i;
    return end;
}

static struct row row_from(const struct text *text, int first, int columns)
{
    int end = first;

    while (end < text->length && end - first < columns && !is_at(text, end, '\n'))
        end++;
    if (end < text->length && !is_at(text, end, '\n'))
        end = break_before(text, first, end);

    int next = end;
    while (is_at(text, next, ' '))
        next++;
    return (struct row){ first, end - first, next + is_at(text, next, '\n') };
}

int paragraph_pages(const struct text *text, int columns, int rows)
{
    int count = 0;

    for (int first = 0; first < text->length; first = row_from(text, first, columns).next)
        count++;
    return MAX((count + rows - 1) / rows, 1);
}

void paragraph_draw(struct canvas *canvas, const struct widget *paragraph)
{
    const struct text *text = &paragraph->text;
    int columns = canvas->frame->columns;
    int rows = canvas->frame->rows;
    struct motion paging = { .positions = paragraph_pages(text, columns, rows),
                             .speed = paragraph->layout.speed };
    int row0 = -rows * canvas_position(canvas, paging, paragraph->first_tick);

    for (int first = 0; first < text->length && row0 < rows; row0++) {
        struct row row = row_from(text, first, columns);

        canvas_text(canvas, 0, row0, text, row.first, row.count);
        first = row.next;
    }
}
