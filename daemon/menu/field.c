#include "daemon/menu/field.h"

#include <string.h>

#include "common/macros.h"
#include "daemon/menu/draw.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

/*
 * The empty symbol that ends the value; Up and Down offer it after the alphabet. The symbols behind
 * it are hidden but kept, so stepping past the mark restores them.
 */
#define END_MARK ((struct symbol){ "" })

static const struct field_type *field_of(const struct menu_item *item)
{
    return item->type->editor->field;
}

void field_begin(const struct menu_item *item, struct edit_buffer *edit)
{
    field_of(item)->load(item, edit);
    for (int i = edit->symbols.length; i < SYMBOLS_MAX; i++)
        edit->symbols.at[i] = END_MARK;
    edit->cursor = edit->first_shown = 0;
    edit->error = NULL;
}

/* False if it is at that end already. */
static bool move_cursor(const struct field_type *field, struct edit_buffer *edit, int direction)
{
    int last = field->separators ? edit->symbols.length - 1 : edit->symbols.length;
    int index = edit->cursor + direction;

    if (index < 0 || index > last)
        return false;
    if (field->separators && strchr(field->separators, *edit->symbols.at[index].bytes))
        index += direction;
    edit->cursor = index;
    return true;
}

static bool has_room(struct edit_buffer *edit)
{
    if (edit->cursor < edit->max_length)
        return true;
    edit->error = "Too long";
    edit->cursor = 0;
    return false;
}

static void put(struct edit_buffer *edit, struct symbol symbol)
{
    struct symbols *symbols = &edit->symbols;

    symbols->at[edit->cursor] = symbol;
    symbols->length = edit->cursor;
    while (symbols->length < SYMBOLS_MAX && *symbols->at[symbols->length].bytes)
        symbols->length++;
}

static void step(const struct menu_item *item, struct edit_buffer *edit, int direction)
{
    const struct field_type *field = field_of(item);
    struct symbols alphabet;

    if (!has_room(edit) || (field->step && field->step(item, edit, direction)))
        return;
    field->alphabet(item, edit, &alphabet);

    int end_mark = alphabet.length;
    int index = symbols_find(&alphabet, edit->symbols.at[edit->cursor]);

    index = (index + direction + end_mark + 1) % (end_mark + 1);
    put(edit, index == end_mark ? END_MARK : alphabet.at[index]);
}

static bool allows(const struct menu_item *item, const struct edit_buffer *edit,
                   struct symbol symbol)
{
    struct symbols alphabet;

    field_of(item)->alphabet(item, edit, &alphabet);
    return symbols_find(&alphabet, symbol) < alphabet.length;
}

static void type_symbol(const struct menu_item *item, struct edit_buffer *edit,
                        struct symbol symbol)
{
    const struct field_type *field = field_of(item);
    int cursor = edit->cursor;

    /* A digit that is typed on the sign goes to the position after it. */
    if (!allows(item, edit, symbol))
        move_cursor(field, edit, +1);
    if (!allows(item, edit, symbol)) {
        edit->cursor = cursor;
    } else if (has_room(edit)) {
        put(edit, symbol);
        move_cursor(field, edit, +1);
    }
}

static enum outcome confirm(struct menu_item *item, struct edit_buffer *edit)
{
    char text[SYMBOLS_TEXT_SIZE];

    edit->error = field_of(item)->store(item, edit, symbols_to_text(&edit->symbols, text));
    return edit->error ? OUTCOME_STAY : OUTCOME_FORWARD;
}

static enum outcome handle_key(struct menu_item *item, struct edit_buffer *edit,
                               const struct keypress *press)
{
    switch (press->key) {
    case MENU_KEY_MENU:
        if (edit->cursor == 0)
            return OUTCOME_BACK;
        field_begin(item, edit);
        break;
    case MENU_KEY_ENTER:
        if (press->configured[MENU_KEY_RIGHT] || !move_cursor(field_of(item), edit, +1))
            return confirm(item, edit);
        break;
    case MENU_KEY_UP:
    case MENU_KEY_DOWN:
        step(item, edit, press->key == MENU_KEY_UP ? +1 : -1);
        break;
    case MENU_KEY_LEFT:
    case MENU_KEY_RIGHT:
        move_cursor(field_of(item), edit, press->key == MENU_KEY_RIGHT ? +1 : -1);
        break;
    case MENU_KEY_OTHER:
        type_symbol(item, edit, press->symbol);
        break;
    }
    return OUTCOME_STAY;
}

/* The value begins in the second column, and scrolls only to keep the cursor visible. */
static int first_shown(const struct edit_buffer *edit, int columns)
{
    return CLAMP(edit->first_shown, edit->cursor - MAX(columns - 2, 0), edit->cursor);
}

enum outcome field_press(struct menu_item *item, struct edit_buffer *edit,
                         const struct keypress *press)
{
    edit->error = NULL;

    enum outcome outcome = handle_key(item, edit, press);

    edit->first_shown = first_shown(edit, item->owner->model->config->panel.columns);
    return outcome;
}

void field_draw(struct painter *painter, const struct menu_item *item,
                const struct edit_buffer *edit)
{
    const struct frame *frame = painter->frame;
    const char *mask = field_of(item)->mask ? field_of(item)->mask(item) : NULL;
    int first = first_shown(edit, frame->columns);
    int row0 = frame->rows / 2;

    for (int i = first; i < MIN(edit->symbols.length, first + frame->columns); i++) {
        struct label label = label_of(item, mask ? mask : edit->symbols.at[i].bytes);

        label_draw(painter, 1 + i - first, row0, &label, 0, 1);
    }
    painter_cursor(painter, 1 + edit->cursor - first, row0, CURSOR_BLOCK);
    if (edit->error && frame->rows > 2)
        painter_print(painter, 0, frame->rows - 1, edit->error);
}
