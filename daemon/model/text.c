#include "daemon/model/text.h"

#include <string.h>

#include "common/macros.h"

static size_t size_of(size_t length, bool wide)
{
    return wide ? length * sizeof(uint32_t) : length;
}

int text_set(struct text *text, struct budget *budget, const uint32_t *chars, size_t length)
{
    uint32_t all_bits = 0;

    if (!length) {
        text_clear(text, budget);
        return 0;
    }
    for (size_t i = 0; i < length; i++)
        all_bits |= chars[i];

    bool wide = all_bits > UINT8_MAX;
    uint8_t *bytes = budget_resize(budget, text->chars, size_of((size_t)text->length, text->wide),
                                   size_of(length, wide));
    if (!bytes)
        return -1;
    if (wide)
        memcpy(bytes, chars, size_of(length, wide));
    else
        for (size_t i = 0; i < length; i++)
            bytes[i] = (uint8_t)chars[i];
    *text = (struct text){ .chars = bytes, .length = (int)length, .wide = wide };
    return 0;
}

int text_copy(struct text *copy, struct budget *budget, const struct text *original)
{
    size_t size = size_of((size_t)original->length, original->wide);

    if (!size)
        return 0;

    void *chars = budget_alloc(budget, size);
    if (!chars)
        return -1;
    *copy = *original;
    copy->chars = memcpy(chars, original->chars, size);
    return 0;
}

void text_clear(struct text *text, struct budget *budget)
{
    budget_free(budget, text->chars, size_of((size_t)text->length, text->wide));
    *text = (struct text){ 0 };
}

static bool is_at(const struct text *text, int index, uint32_t ch)
{
    return index < text->length && text_at(text, index) == ch;
}

/* Where to break a row that is full at `end`: after its last word, unless that is its only one. */
static int break_before(const struct text *text, int first, int end)
{
    int indent = first;

    while (indent < end && is_at(text, indent, ' '))
        indent++;
    for (int i = end; i > indent; i--)
        if (is_at(text, i, ' '))
            return i;
    return end;
}

struct text_row text_wrap_row(const struct text *text, int first, int columns)
{
    int end = first;

    while (end < text->length && end - first < columns && !is_at(text, end, '\n'))
        end++;
    if (end < text->length && !is_at(text, end, '\n'))
        end = break_before(text, first, end);

    int next = end;
    while (is_at(text, next, ' '))
        next++;
    if (is_at(text, next, '\n'))
        next++;
    return (struct text_row){ .first = first, .count = end - first, .next = next };
}

int text_page_count(const struct text *text, int columns, int rows)
{
    int count = 0;

    for (int first = 0; first < text->length; first = text_wrap_row(text, first, columns).next)
        count++;
    return MAX((count + rows - 1) / rows, 1);
}
