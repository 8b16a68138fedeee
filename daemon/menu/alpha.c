/* The alpha item: text, spelled from an alphabet that the client chooses. */
#include "daemon/menu/field.h"
#include "daemon/menu/types.h"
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

static void read_value(const struct item *item, struct word *word)
{
    const struct alpha *alpha = &item->as.alpha;

    word_set(word, item->owner->model, alpha->value ? alpha->value : "");
    if (word->length > alpha->max_length)
        word->length = alpha->max_length;
}

static void settle(struct item *item)
{
    struct word word;
    char text[WORD_TEXT_SIZE];

    if (!item->as.alpha.value)
        return;
    read_value(item, &word);
    /* It only shrinks, which no limit forbids. */
    (void)budget_set_string(&item->owner->budget, &item->as.alpha.value, word_spell(&word, text));
}

static const char *mask(const struct item *item)
{
    const char *password_char = item->as.alpha.password_char;

    return password_char && *password_char ? password_char : NULL;
}

static const char *describe(const struct item *item, char buffer[WORD_TEXT_SIZE])
{
    const char *masking = mask(item);
    struct word word;

    if (!masking)
        return item->as.alpha.value;
    read_value(item, &word);

    struct symbol symbol = symbol_next(item->owner->model, &masking);

    for (int i = 0; i < word.length; i++)
        word.symbols[i] = symbol;
    return word_spell(&word, buffer);
}

static void load(const struct item *item, struct draft *draft)
{
    read_value(item, &draft->word);
    draft->room = item->as.alpha.max_length;
}

static void alphabet(const struct item *item, const struct draft *draft, struct word *symbols)
{
    const struct alpha *alpha = &item->as.alpha;
    const struct model *model = item->owner->model;

    (void)draft;
    word_set(symbols, model, alpha->caps ? "ABCDEFGHIJKLMNOPQRSTUVWXYZ" : "");
    word_unite(symbols, model, alpha->noncaps ? "abcdefghijklmnopqrstuvwxyz" : "");
    word_unite(symbols, model, alpha->numbers ? "0123456789" : "");
    word_unite(symbols, model, alpha->extra ? alpha->extra : "-./");
}

static const char *store(struct item *item, struct draft *draft, const char *text)
{
    if (draft->word.length < item->as.alpha.min_length)
        return "Too short";
    if (budget_set_string(&item->owner->budget, &item->as.alpha.value, text) < 0)
        return FIELD_NO_MEMORY;
    item_tell(item, "update", text);
    return NULL;
}

static const struct field field = {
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
    .settle = settle,
    .describe = describe,
    .editor = &(const struct editor){ field_press, field_draw, &field },
};
