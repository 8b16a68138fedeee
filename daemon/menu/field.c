#include "daemon/menu/field.h"

#include <string.h>

#include "common/macros.h"
#include "daemon/menu/label.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

/* What follows it is out of sight but kept, so that turning past the mark loses nothing. */
#define END_MARK ((struct symbol){ "" })

static const struct field *field_of(const struct item *item)
{
    return item->type->editor->field;
}

void field_begin(const struct item *item, struct draft *draft)
{
    field_of(item)->load(item, draft);
    for (int i = draft->word.length; i < WORD_MAX_LENGTH; i++)
        draft->word.symbols[i] = END_MARK;
    draft->cursor = draft->first_shown = 0;
    draft->complaint = NULL;
}

/* False if it is at that end already. */
static bool move_cursor(const struct field *field, struct draft *draft, int way)
{
    int last = draft->word.length - (field->separators != NULL);
    int place = draft->cursor + way;

    if (place < 0 || place > last)
        return false;
    if (field->separators && strchr(field->separators, *draft->word.symbols[place].bytes))
        place += way;
    draft->cursor = place;
    return true;
}

static bool has_room(struct draft *draft)
{
    if (draft->cursor < draft->room)
        return true;
    draft->complaint = "Too long";
    draft->cursor = 0;
    return false;
}

static void put(struct draft *draft, struct symbol symbol)
{
    struct word *word = &draft->word;

    word->symbols[draft->cursor] = symbol;
    word->length = draft->cursor;
    while (word->length < WORD_MAX_LENGTH && *word->symbols[word->length].bytes)
        word->length++;
}

static void turn(const struct item *item, struct draft *draft, int way)
{
    const struct field *field = field_of(item);
    struct word alphabet;

    if (!has_room(draft) || (field->turn && field->turn(item, draft, way)))
        return;
    field->alphabet(item, draft, &alphabet);

    int end_mark = alphabet.length;
    int place = word_find(&alphabet, draft->word.symbols[draft->cursor]);

    place = (place + way + end_mark + 1) % (end_mark + 1);
    put(draft, place == end_mark ? END_MARK : alphabet.symbols[place]);
}

static bool allows(const struct item *item, const struct draft *draft, struct symbol symbol)
{
    struct word alphabet;

    field_of(item)->alphabet(item, draft, &alphabet);
    return word_find(&alphabet, symbol) < alphabet.length;
}

static void type(const struct item *item, struct draft *draft, struct symbol symbol)
{
    const struct field *field = field_of(item);
    int cursor = draft->cursor;

    /* A digit that is typed on the sign is meant for the place after it. */
    if (!allows(item, draft, symbol) &&
        !(move_cursor(field, draft, +1) && allows(item, draft, symbol))) {
        draft->cursor = cursor;
    } else if (has_room(draft)) {
        put(draft, symbol);
        move_cursor(field, draft, +1);
    }
}

static enum outcome confirm(struct item *item, struct draft *draft)
{
    char text[WORD_TEXT_SIZE];

    draft->complaint = field_of(item)->store(item, draft, word_spell(&draft->word, text));
    return draft->complaint ? OUTCOME_STAY : OUTCOME_FORWARD;
}

static enum outcome act(struct item *item, struct draft *draft, const struct keypress *press)
{
    switch (press->key) {
    case MENU_KEY_MENU:
        if (draft->cursor == 0)
            return OUTCOME_BACK;
        field_begin(item, draft);
        break;
    case MENU_KEY_ENTER:
        if (press->configured[MENU_KEY_RIGHT] || !move_cursor(field_of(item), draft, +1))
            return confirm(item, draft);
        break;
    case MENU_KEY_UP:
    case MENU_KEY_DOWN:
        turn(item, draft, press->key == MENU_KEY_UP ? +1 : -1);
        break;
    case MENU_KEY_LEFT:
    case MENU_KEY_RIGHT:
        move_cursor(field_of(item), draft, press->key == MENU_KEY_RIGHT ? +1 : -1);
        break;
    case MENU_KEY_OTHER:
        type(item, draft, press->symbol);
        break;
    }
    return OUTCOME_STAY;
}

/* The value begins in the second column, and slides no further than the cursor makes it. */
static int first_shown(const struct draft *draft, int columns)
{
    return CLAMP(draft->first_shown, draft->cursor - MAX(columns - 2, 0), draft->cursor);
}

enum outcome field_press(struct item *item, struct draft *draft, const struct keypress *press)
{
    draft->complaint = NULL;

    enum outcome outcome = act(item, draft, press);

    draft->first_shown = first_shown(draft, item->owner->model->config->panel.columns);
    return outcome;
}

void field_draw(struct canvas *canvas, const struct item *item, const struct draft *draft)
{
    const struct frame *frame = canvas->frame;
    const char *mask = field_of(item)->mask ? field_of(item)->mask(item) : NULL;
    int first = first_shown(draft, frame->columns);
    int row0 = frame->rows / 2;

    for (int i = first; i < MIN(draft->word.length, first + frame->columns); i++) {
        struct label label = label_of(item, mask ? mask : draft->word.symbols[i].bytes);

        label_draw(canvas, 1 + i - first, row0, &label, 0, 1);
    }
    canvas_cursor(canvas, 1 + draft->cursor - first, row0, CURSOR_BLOCK);
    if (draft->complaint && frame->rows > 2)
        canvas_print(canvas, 0, frame->rows - 1, draft->complaint);
}
