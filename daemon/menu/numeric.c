/* The numeric item: a whole number, typed digit by digit. It has a sign if it may be negative. */
#include <stdio.h>
#include <stdlib.h>

#include "common/macros.h"
#include "daemon/menu/field.h"
#include "daemon/menu/item.h"
#include "daemon/model/client.h"

static const struct item_option options[] = {
    ITEM_OPTION("-value", NUMBER, as.numeric.value),
    ITEM_OPTION("-minvalue", NUMBER, as.numeric.min),
    ITEM_OPTION("-maxvalue", NUMBER, as.numeric.max),
    { 0 },
};

static const char *format_value(const struct menu_item *item, char buffer[SYMBOLS_TEXT_SIZE])
{
    (void)snprintf(buffer, SYMBOLS_TEXT_SIZE, "%d", item->as.numeric.value);
    return buffer;
}

static bool is_signed(const struct menu_item *item)
{
    return item->as.numeric.min < 0;
}

/* Returns the length. */
static int write_number(const struct menu_item *item, struct symbols *symbols, int number)
{
    char text[sizeof "-2147483648"];

    (void)snprintf(text, sizeof text, is_signed(item) ? "%+d" : "%d", number);
    symbols_set(symbols, item->owner->model, text);
    return symbols->length;
}

static void load(const struct menu_item *item, struct edit_buffer *edit)
{
    int min_length = write_number(item, &edit->symbols, item->as.numeric.min);
    int max_length = write_number(item, &edit->symbols, item->as.numeric.max);

    edit->max_length = MAX(min_length, max_length);
    write_number(item, &edit->symbols, item->as.numeric.value);
}

static bool on_sign(const struct menu_item *item, const struct edit_buffer *edit)
{
    return is_signed(item) && edit->cursor == 0;
}

static void alphabet(const struct menu_item *item, const struct edit_buffer *edit,
                     struct symbols *symbols)
{
    symbols_set(symbols, item->owner->model, on_sign(item, edit) ? "+-" : "0123456789");
}

static bool step(const struct menu_item *item, struct edit_buffer *edit, int direction)
{
    char *sign = edit->symbols.at[0].bytes;

    (void)direction;
    if (!on_sign(item, edit))
        return false;
    *sign = *sign == '-' ? '+' : '-';
    return true;
}

static const char *store(struct menu_item *item, struct edit_buffer *edit, const char *text)
{
    struct item_range *range = &item->as.numeric;
    char *end;
    long long value = strtoll(text, &end, 10);

    if (end == text)
        return "Too short";
    if (value < range->min || value > range->max) {
        edit->cursor = 0;
        return "Out of range";
    }
    range->value = (int)value;
    item_send_number(item, "update", range->value);
    return NULL;
}

static const struct field_type field = {
    .load = load,
    .alphabet = alphabet,
    .store = store,
    .step = step,
};

const struct item_type numeric_type = {
    .name = "numeric",
    .options = options,
    .defaults.numeric = { .max = 100 },
    .row = ROW_VALUE_START,
    .format_value = format_value,
    .editor = &(const struct editor){ field_press, field_draw, &field },
};
