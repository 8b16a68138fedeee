/* The alpha item: text, entered from an alphabet that the client chooses. */
#include "daemon/menu/field.h"
#include "daemon/menu/item.h"
#include "daemon/model/client.h"

static const struct item_option options[] = {
    ITEM_OPTION("-value", STRING, as.alpha.value),
    ITEM_OPTION("-minlength", NUMBER, as.alpha.min_length),
    ITEM_OPTION("-maxlength", LENGTH, as.alpha.max_length),
    ITEM_OPTION("-password_char", STRING, as.alpha.password_char),
    ITEM_OPTION("-allow_caps", FLAG, as.alpha.caps),
    ITEM_OPTION("-allow_noncaps", FLAG, as.alpha.noncaps),
    ITEM_OPTION("-allow_numbers", FLAG, as.alpha.numbers),
    ITEM_OPTION("-allowed_extra", STRING, as.alpha.extra),
    { 0 },
};

static void read_value(const struct menu_item *item, struct symbols *symbols)
{
    const struct alpha *alpha = &item->as.alpha;

    symbols_set(symbols, item->owner->model, alpha->value ? alpha->value : "");
    if (symbols->length > alpha->max_length)
        symbols->length = alpha->max_length;
}

static void apply_limits(struct menu_item *item)
{
    struct symbols symbols;
    char text[SYMBOLS_TEXT_SIZE];

    if (!item->as.alpha.value)
        return;
    read_value(item, &symbols);
    /* The string can only shrink, so this is never over a limit. */
    (void)budget_set_string(&item->owner->budget, &item->as.alpha.value,
                            symbols_to_text(&symbols, text));
}

static const char *mask(const struct menu_item *item)
{
    const char *password_char = item->as.alpha.password_char;

    return password_char && *password_char ? password_char : NULL;
}

static const char *format_value(const struct menu_item *item, char buffer[SYMBOLS_TEXT_SIZE])
{
    const char *masking = mask(item);
    struct symbols symbols;

    if (!masking)
        return item->as.alpha.value;
    read_value(item, &symbols);

    struct symbol symbol = symbol_next(item->owner->model, &masking);

    for (int i = 0; i < symbols.length; i++)
        symbols.at[i] = symbol;
    return symbols_to_text(&symbols, buffer);
}

static void load(const struct menu_item *item, struct edit_buffer *edit)
{
    read_value(item, &edit->symbols);
    edit->max_length = item->as.alpha.max_length;
}

static void alphabet(const struct menu_item *item, const struct edit_buffer *edit,
                     struct symbols *symbols)
{
    const struct alpha *alpha = &item->as.alpha;
    const struct model *model = item->owner->model;

    (void)edit;
    symbols_set(symbols, model, alpha->caps ? "ABCDEFGHIJKLMNOPQRSTUVWXYZ" : "");
    symbols_add_missing(symbols, model, alpha->noncaps ? "abcdefghijklmnopqrstuvwxyz" : "");
    symbols_add_missing(symbols, model, alpha->numbers ? "0123456789" : "");
    symbols_add_missing(symbols, model, alpha->extra ? alpha->extra : "-./");
}

static const char *store(struct menu_item *item, struct edit_buffer *edit, const char *text)
{
    if (edit->symbols.length < item->as.alpha.min_length)
        return "Too short";
    if (budget_set_string(&item->owner->budget, &item->as.alpha.value, text) < 0)
        return FIELD_NO_MEMORY;
    item_send_event(item, "update", text);
    return NULL;
}

static const struct field_type field = {
    .load = load,
    .alphabet = alphabet,
    .store = store,
    .mask = mask,
};

const struct item_type alpha_type = {
    .name = "alpha",
    .options = options,
    .defaults.alpha = { .max_length = 10, .caps = true, .numbers = true },
    .row = ROW_VALUE_START,
    .apply_limits = apply_limits,
    .format_value = format_value,
    .editor = &(const struct editor){ field_press, field_draw, &field },
};
