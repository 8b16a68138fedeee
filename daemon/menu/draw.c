#include "daemon/menu/draw.h"

#include "common/macros.h"
#include "daemon/menu/list.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"
#include "drivers/font/artwork.h"

struct label label_of(const struct menu_item *item, const char *text)
{
    struct label label = { .glyphs = &item->owner->glyphs };

    if (text)
        label.length =
            (int)model_decode(item->owner->model, text, label.chars, ARRAY_SIZE(label.chars));
    return label;
}

void label_draw(struct painter *painter, int col0, int row0, const struct label *label, int first,
                int count)
{
    count = MIN(count, label->length - first);
    painter->glyphs = label->glyphs;
    for (int i = 0; i < label->length; i++)
        letter_set_add(&painter->frame->upcoming, label->chars[i]);
    if (count > 0)
        painter_write(painter, col0, row0, label->chars + first, (size_t)count);
}

/* The first column is the marker's and the last the arrows'; a row's text and value lie between. */
enum { TEXT_COL0 = 1, VALUE_GAP = 2, ELLIPSIS_WIDTH = 2 };

static void draw_icon(struct painter *painter, int col0, int row0, const char *name)
{
    painter_put(painter, col0, row0, artwork_icon(name)->cells[0]);
}

static void draw_title(struct painter *painter, const struct menu_item *menu)
{
    uint32_t chars[TEXT_MAX_LENGTH];
    size_t length = model_decode(menu->owner->model, menu->text, chars, ARRAY_SIZE(chars));

    painter->glyphs = &menu->owner->glyphs;
    painter_title(painter, 0, 0, painter->frame->columns,
                  &(struct text){ .chars = chars, .length = (int)length, .wide = true }, 0);
}

static void draw_value_row(struct painter *painter, int row0, const struct menu_item *item,
                           const struct label *text)
{
    char buffer[SYMBOLS_TEXT_SIZE];
    struct label value = label_of(item, item->type->format_value(item, buffer));
    int start = TEXT_COL0 + text->length + VALUE_GAP;
    int end = painter->frame->columns - 1;
    int kept = end - start - ELLIPSIS_WIDTH;
    bool fits = value.length <= end - start;

    if (!fits && kept >= 0 && item->type->row == ROW_VALUE_ALONE) {
        label_draw(painter, TEXT_COL0 + 1, row0, &value, 0, end - TEXT_COL0 - 1);
        return;
    }
    label_draw(painter, TEXT_COL0, row0, text, 0, end - TEXT_COL0);
    if (fits) {
        label_draw_all(painter, end - value.length, row0, &value);
    } else if (kept >= 0 && item->type->row == ROW_VALUE_END) {
        painter_print(painter, start, row0, "..");
        label_draw(painter, start + ELLIPSIS_WIDTH, row0, &value, value.length - kept, kept);
    } else if (kept >= 0) {
        label_draw(painter, start, row0, &value, 0, kept);
        painter_print(painter, start + kept, row0, "..");
    }
}

static void draw_row(struct painter *painter, int row0, const struct menu_item *item)
{
    static const char *const boxes[] = {
        [CHECK_OFF] = "CHECKBOX_OFF",
        [CHECK_ON] = "CHECKBOX_ON",
        [CHECK_GRAY] = "CHECKBOX_GRAY",
    };
    struct label text = label_of(item, item->text);
    int box_col0 = painter->frame->columns - 2;

    if (item->type->format_value) {
        draw_value_row(painter, row0, item, &text);
    } else if (item->type->row == ROW_CHECKBOX) {
        label_draw(painter, TEXT_COL0, row0, &text, 0, box_col0 - TEXT_COL0);
        draw_icon(painter, box_col0, row0, boxes[item->as.checkbox.value]);
    } else {
        label_draw_all(painter, TEXT_COL0, row0, &text);
        if (item->type->row == ROW_SUBMENU)
            painter_print(painter, TEXT_COL0 + text.length, row0, " >");
    }
}

void draw_list(struct painter *painter, const struct menu_item *menu)
{
    const struct frame *frame = painter->frame;
    struct list_view view = list_view(menu);
    int row0 = -view.top_line;
    const struct menu_item *item;

    if (row0 == 0)
        draw_title(painter, menu);
    TAILQ_FOREACH (item, &menu->as.menu.items, in_parent) {
        if (item->hidden)
            continue;
        row0++;
        if (row0 >= 0 && row0 < frame->rows)
            draw_row(painter, row0, item);
    }
    if (view.selected)
        draw_icon(painter, 0, view.selected_line - view.top_line, "SELECTOR_AT_LEFT");
    if (view.top_line > 0)
        draw_icon(painter, frame->columns - 1, 0, "ARROW_UP");
    if (view.top_line + frame->rows < view.line_count)
        draw_icon(painter, frame->columns - 1, frame->rows - 1, "ARROW_DOWN");
}

void draw_editor(struct painter *painter, const struct menu_item *item,
                 const struct edit_buffer *edit)
{
    struct label text = label_of(item, item->text);

    if (painter->frame->rows > 1)
        label_draw_all(painter, 0, 0, &text);
    item->type->editor->draw(painter, item, edit);
}
