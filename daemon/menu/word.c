#include "daemon/menu/word.h"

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

void word_set(struct word *word, const struct model *model, const char *text)
{
    word->length = 0;
    while (*text && word->length < WORD_MAX_LENGTH)
        word->symbols[word->length++] = symbol_next(model, &text);
}

void word_unite(struct word *word, const struct model *model, const char *text)
{
    while (*text && word->length < WORD_MAX_LENGTH) {
        struct symbol symbol = symbol_next(model, &text);

        if (word_find(word, symbol) == word->length)
            word->symbols[word->length++] = symbol;
    }
}

int word_find(const struct word *word, struct symbol symbol)
{
    int place = 0;

    while (place < word->length && strcmp(word->symbols[place].bytes, symbol.bytes) != 0)
        place++;
    return place;
}

char *word_spell(const struct word *word, char text[WORD_TEXT_SIZE])
{
    char *end = text;

    *end = '\0';
    for (int i = 0; i < word->length; i++)
        end = stpcpy(end, word->symbols[i].bytes);
    return text;
}
