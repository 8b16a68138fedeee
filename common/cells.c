#include "common/cells.h"

#include <utf8proc.h>

#include "common/kana.h"

/* The length in bytes of the first grapheme of `text`, which is not empty. Adds to *cells. */
static size_t first_grapheme(const char *text, int *cells)
{
    const uint8_t *bytes = (const uint8_t *)text;
    int32_t previous = 0;
    int32_t state = 0;
    size_t length = 0;

    ++*cells;
    while (bytes[length]) {
        int32_t ch;
        utf8proc_ssize_t more = utf8proc_iterate(bytes + length, -1, &ch);

        if (more < 0 || (length && utf8proc_grapheme_break_stateful(previous, ch, &state)))
            break;
        previous = ch;
        if (kana_split_voicing(&ch) && (length || ch))
            ++*cells;
        length += (size_t)more;
    }
    return length ? length : 1;
}

int cells_count(const char *text)
{
    int cells = 0;

    while (*text)
        text += first_grapheme(text, &cells);
    return cells;
}

size_t cells_fit(const char *text, int room)
{
    size_t length = 0;

    for (int cells = 0; text[length];) {
        size_t more = first_grapheme(text + length, &cells);

        if (cells > room)
            break;
        length += more;
    }
    return length;
}
