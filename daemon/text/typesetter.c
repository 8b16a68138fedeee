#include "daemon/text/typesetter.h"

#include <utf8proc.h>

#include "common/kana.h"

enum { UTF8_MAX_LENGTH = 4 };
enum { RIGHT_ARROW_CONTROL = 0x1A, LEFT_ARROW_CONTROL = 0x1B }; /* as in LCDd's character maps */

/* What a code point puts in a cell; 0 for nothing. */
static int32_t visible_form(int32_t code_point)
{
    const utf8proc_property_t *property = utf8proc_get_property(code_point);

    switch (property->category) {
    case UTF8PROC_CATEGORY_CC:
        if (code_point == RIGHT_ARROW_CONTROL)
            return U'→';
        return code_point == LEFT_ARROW_CONTROL ? U'←' : ' ';
    case UTF8PROC_CATEGORY_ZL:
    case UTF8PROC_CATEGORY_ZP:
    case UTF8PROC_CATEGORY_ZS:
        return ' ';
    case UTF8PROC_CATEGORY_CF:
    case UTF8PROC_CATEGORY_ME:
    case UTF8PROC_CATEGORY_MN:
        return 0;
    default:
        return property->ignorable ? 0 : code_point;
    }
}

static void store(struct typesetter *setter, int32_t ch)
{
    if (ch != 0 && setter->count < setter->room)
        setter->chars[setter->count++] = (uint32_t)ch;
}

/* The first visible character of the grapheme's composed form; 0 if there is none. */
static int32_t compose(const uint8_t *grapheme, size_t length)
{
    const utf8proc_option_t nfc = UTF8PROC_COMPOSE | UTF8PROC_STABLE;
    int32_t points[GRAPHEME_SIZE * 2]; /* at worst a code point's two bytes turn into three */
    utf8proc_ssize_t count =
        utf8proc_decompose(grapheme, (utf8proc_ssize_t)length, points, GRAPHEME_SIZE * 2, nfc);
    int32_t visible = 0;

    count = utf8proc_normalize_utf32(points, count, nfc);
    for (utf8proc_ssize_t i = 0; i < count && !visible; i++)
        visible = visible_form(points[i]);
    return visible;
}

static void end_grapheme(struct typesetter *setter)
{
    if (setter->grapheme_length == 0)
        return;
    if (setter->grapheme_length == 1)
        store(setter, visible_form(setter->grapheme[0]));
    else
        store(setter, compose(setter->grapheme, setter->grapheme_length));
    setter->grapheme_length = 0;
}

static bool starts_grapheme(struct typesetter *setter, int32_t code_point)
{
    /* CR LF is one grapheme to Unicode, but a client that counts columns counts two. */
    return utf8proc_grapheme_break_stateful(setter->previous, code_point, &setter->break_state) ||
           code_point == '\n';
}

static void add_piece(struct typesetter *setter, int32_t code_point, bool stands_alone)
{
    if (starts_grapheme(setter, code_point) || stands_alone)
        end_grapheme(setter);
    setter->previous = code_point;
    if (stands_alone)
        store(setter, code_point);
    else if (setter->grapheme_length + UTF8_MAX_LENGTH <= GRAPHEME_SIZE)
        setter->grapheme_length +=
            (size_t)utf8proc_encode_char(code_point, setter->grapheme + setter->grapheme_length);
}

void typesetter_add(struct typesetter *setter, int32_t code_point)
{
    if (setter->count == setter->room)
        return;

    int32_t mark = kana_split_voicing(&code_point);

    if (code_point || !mark)
        add_piece(setter, code_point, false);
    if (mark)
        add_piece(setter, mark, true);
}

bool typesetter_add_utf8(struct typesetter *setter, const char *bytes, size_t length)
{
    for (size_t at = 0; at < length;) {
        int32_t code_point;
        utf8proc_ssize_t size = utf8proc_iterate((const uint8_t *)bytes + at,
                                                 (utf8proc_ssize_t)(length - at), &code_point);

        if (size < 0)
            return false;
        typesetter_add(setter, code_point);
        at += (size_t)size;
    }
    return true;
}

size_t typesetter_finish(struct typesetter *setter)
{
    end_grapheme(setter);
    return setter->count;
}
