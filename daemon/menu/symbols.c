#include "daemon/menu/symbols.h"

#include <string.h>
#include <utf8proc.h>

#include "common/macros.h"
#include "daemon/model/model.h"

/* A UTF-8 sequence is one symbol, unless the panel's encoding shows a character for each byte. */
struct symbol symbol_next(const struct model *model, const char **text)
{
    struct symbol symbol = { 0 };
    utf8proc_int32_t ch;
    uint32_t chars[SYMBOL_MAX_BYTES];

    if (!**text)
        return symbol;

    utf8proc_ssize_t found = utf8proc_iterate(
        (const utf8proc_uint8_t *)*text, (utf8proc_ssize_t)strnlen(*text, SYMBOL_MAX_BYTES), &ch);
    size_t size = (size_t)MAX(found, 1);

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
