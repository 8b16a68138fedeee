#include "daemon/menu/symbols.h"

#include <string.h>

#include "common/macros.h"
#include "common/utf8.h"
#include "daemon/model/model.h"

/* A UTF-8 sequence is one symbol, unless the panel's encoding shows a character for each byte. */
struct symbol symbol_next(const struct model *model, const char **text)
{
    struct symbol symbol = { 0 };
    int32_t ch;
    uint32_t chars[SYMBOL_MAX_BYTES];

    if (!**text)
        return symbol;

    size_t found = utf8_decode(*text, strnlen(*text, SYMBOL_MAX_BYTES), &ch);
    size_t size = MAX(found, 1);

    memcpy(symbol.bytes, *text, size);
    if (size > 1 && model_decode(model, symbol.bytes, chars, ARRAY_SIZE(chars)) == size)
        symbol = (struct symbol){ { **text } };
    *text += strlen(symbol.bytes);
    return symbol;
}

void symbols_set(struct symbols *symbols, const struct model *model, const char *text)
{
    symbols->length = 0;
    while (*text && symbols->length < SYMBOLS_MAX)
        symbols->at[symbols->length++] = symbol_next(model, &text);
}

void symbols_add_missing(struct symbols *symbols, const struct model *model, const char *text)
{
    while (*text && symbols->length < SYMBOLS_MAX) {
        struct symbol symbol = symbol_next(model, &text);

        if (symbols_find(symbols, symbol) == symbols->length)
            symbols->at[symbols->length++] = symbol;
    }
}

int symbols_find(const struct symbols *symbols, struct symbol symbol)
{
    int index = 0;

    while (index < symbols->length && strcmp(symbols->at[index].bytes, symbol.bytes) != 0)
        index++;
    return index;
}

char *symbols_to_text(const struct symbols *symbols, char text[SYMBOLS_TEXT_SIZE])
{
    char *end = text;

    *end = '\0';
    for (int i = 0; i < symbols->length; i++)
        end = stpcpy(end, symbols->at[i].bytes);
    return text;
}
