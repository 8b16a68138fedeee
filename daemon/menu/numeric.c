/* The numeric item: a whole number, typed digit by digit. It has a sign if it may be negative. */
#include <stdio.h>
#include <stdlib.h>

#include "common/macros.h"
#include "daemon/menu/field.h"
#include "daemon/menu/types.h"
#include "daemon/model/client.h"

static const struct item_option options[] = {
    ITEM_OPTION("-value", NUMBER, as.numeric.value),
    ITEM_OPTION("-minvalue", NUMBER, as.numeric.min),
    ITEM_OPTION("-maxvalue", NUMBER, as.numeric.max),
    { 0 },
};

static const char *describe(const struct item *item, char buffer[WORD_TEXT_SIZE])
{
    (void)snprintf(buffer, WORD_TEXT_SIZE, "%d", item->as.numeric.value);
    return buffer;
}

static bool is_signed(const struct item *item)
{
    return item->as.numeric.min < 0;
}

/* Returns the length. */
static int write_number(const struct item *item, struct word *word, int number)
{
    char text[sizeof "-2147483648"];

    (void)snprintf(text, sizeof text, is_signed(item) ? "%+d" : "%d", number);
    word_set(word, item->owner->model, text);
    return word->length;
}

static void load(const struct item *item, struct draft *draft)
{
    int min_length = write_number(item, &draft->word, item->as.numeric.min);
    int max_length = write_number(item, &draft->word, item->as.numeric.max);

    draft->room = MAX(min_length, max_length);
    write_number(item, &draft->word, item->as.numeric.value);
}

static bool on_sign(const struct item *item, const struct draft *draft)
{
    return is_signed(item) && draft->cursor == 0;
}

static void alphabet(const struct item *item, const struct draft *draft, struct word *symbols)
{
    word_set(symbols, item->owner->model, on_sign(item, draft) ? "+-" : "0123456789");
}

static bool turn(const struct item *item, struct draft *draft, int way)
{
    char *sign = draft->word.symbols[0].bytes;

    (void)way;
    if (!on_sign(item, draft))
        return false;
    *sign = *sign == '-' ? '+' : '-';
    return true;
}

static const char *store(struct item *item, struct draft *draft, const char *text)
{
    struct range *range = &item->as.numeric;
    char *end;
    long long value = strtoll(text, &end, 10);

    if (end == text)
        return "Too short";
    if (value < range->min || value > range->max) {
        draft->cursor = 0;
        return "Out of range";
    }
    range->value = (int)value;
    item_tell_number(item, "update", range->value);
    return NULL;
}

static const struct field field = {
    .load = load,
    .alphabet = alphabet,
    .store = store,
    .turn = turn,
};

const struct item_type numeric_type = {
    .name = "numeric",
    .options = options,
    .defaults.numeric = { .max = 100 },
    .row = ROW_VALUE_START,
    .describe = describe,
    .editor = &(const struct editor){ field_press, field_draw, &field },
};
