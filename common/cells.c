#include "common/cells.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <utf8proc.h>
#include <wchar.h>

#include "common/lenient.h"

enum { FIRST_KANA = 0x3041, LAST_KANA = 0x30FF };
enum { COMBINING_VOICED = 0x3099, SPACING_VOICED = 0xFF9E }; /* the semi-voiced follows each */

static bool is_zero_width(int32_t ch)
{
    const utf8proc_property_t *property = utf8proc_get_property(ch);

    return property->category == UTF8PROC_CATEGORY_CF ||
           property->category == UTF8PROC_CATEGORY_ME ||
           property->category == UTF8PROC_CATEGORY_MN || property->ignorable;
}

/* The number of parts of a character that stands for several letters or digits, else 0. */
static int spell_out(int32_t ch, int32_t parts[SEGMENTS_MAX])
{
    static const wchar_t in_font[] = L"ĲĳĿŀ℃℉№™Ⅱ";
    int type = utf8proc_get_property(ch)->decomp_type;

    /* Spelt out, 1⅔ would read as 12/3. */
    if (!type || type == UTF8PROC_DECOMP_TYPE_FRACTION || wcschr(in_font, (wchar_t)ch))
        return 0;

    int count = (int)utf8proc_decompose_char(ch, parts, SEGMENTS_MAX,
                                             UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT, NULL);
    if (count < 2 || count > SEGMENTS_MAX)
        return 0;
    for (int i = 0; i < count; i++)
        if (parts[i] < 0x80 && isalnum(parts[i]))
            return count;
    return 0;
}

/* Writes the characters that `ch` is shown as, and returns how many. Most stay as they are. */
static int split(int32_t ch, int32_t parts[SEGMENTS_MAX])
{
    int count = ch >= FIRST_KANA && ch <= LAST_KANA
                    ? (int)utf8proc_decompose_char(ch, parts, 2, UTF8PROC_DECOMPOSE, NULL)
                    : spell_out(ch, parts);

    if (!count)
        parts[count++] = ch;
    if (parts[count - 1] == COMBINING_VOICED || parts[count - 1] == COMBINING_VOICED + 1)
        parts[count - 1] += SPACING_VOICED - COMBINING_VOICED;
    return count;
}

static bool starts_grapheme(struct segmenter *segmenter, int32_t ch)
{
    /* CR LF is one grapheme to Unicode, but a client that counts columns counts two. */
    return utf8proc_grapheme_break_stateful(segmenter->previous, ch, &segmenter->break_state) ||
           ch == '\n' || ch == SPACING_VOICED || ch == SPACING_VOICED + 1;
}

int segmenter_add(struct segmenter *segmenter, int32_t ch, struct segment segments[SEGMENTS_MAX])
{
    int32_t parts[SEGMENTS_MAX];
    const int part_count = split(ch, parts);
    int count = 0;

    for (int i = 0; i < part_count; i++) {
        if (starts_grapheme(segmenter, parts[i]))
            segmenter->in_cell = false;
        segmenter->previous = parts[i];
        if (!segmenter->in_cell && is_zero_width(parts[i]))
            continue;
        segments[count++] = (struct segment){ parts[i], !segmenter->in_cell };
        segmenter->in_cell = true;
    }
    return count;
}

/* Returns how many bytes fit in `room` cells, and stores in *cells how many cells they fill. */
static size_t measure(const char *text, int room, int *cells)
{
    struct segmenter segmenter = { 0 };
    struct segment segments[SEGMENTS_MAX];
    struct lenient_reader reader = lenient_begin(text, strlen(text));
    const uint8_t *end = reader.start;

    *cells = 0;
    for (int32_t ch = lenient_next(&reader); ch >= 0; ch = lenient_next(&reader)) {
        const int count = segmenter_add(&segmenter, ch, segments);

        for (int i = 0; i < count; i++)
            *cells += segments[i].starts_cell;
        if (*cells > room)
            break;
        end = reader.next;
    }
    return (size_t)(end - reader.start);
}

int cells_count(const char *text)
{
    int cells;

    measure(text, INT_MAX, &cells);
    return cells;
}

size_t cells_fit(const char *text, int room)
{
    int cells;

    return measure(text, room, &cells);
}
