#include "common/lenient.h"

#include <stdlib.h>
#include <string.h>
#include <uchar.h>
#include <utf8proc.h>

#include "common/macros.h"
#include "common/utf8.h"

static int32_t cp1252_char(uint8_t byte)
{
    static const char16_t from_0x80[] = u"€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ";

    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static bool is_continuation(uint8_t byte)
{
    return (byte & 0xC0) == 0x80;
}

static bool is_letter(uint8_t byte)
{
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

static uint8_t previous_byte(const struct lenient_reader *reader)
{
    return reader->next > reader->start ? reader->next[-1] : 0;
}

static size_t decode(const struct lenient_reader *reader, int32_t *ch)
{
    return utf8_decode((const char *)reader->next, (size_t)(reader->end - reader->next), ch);
}

/* The length of the incomplete character at `next`: 0 if there is none, or if a letter follows. */
static size_t fragment_length(const struct lenient_reader *reader)
{
    const uint8_t *at = reader->next;
    bool is_tail = at == reader->start && is_continuation(*at);
    size_t limit = is_tail ? UTF8_MAX_LENGTH : (size_t)utf8proc_utf8class[*at];
    size_t length = 1;

    while (length < limit && at + length < reader->end && is_continuation(at[length]))
        length++;
    if (length >= limit || (!is_tail && at + length < reader->end && is_letter(at[length])))
        return 0;
    return length;
}

static bool ends_text(const struct lenient_reader *reader, size_t length)
{
    const uint8_t *at = reader->next + length;

    while (at < reader->end && *at == ' ')
        at++;
    return at == reader->end;
}

/* In UTF-8 text, whether a fragment is a cut character, and not the last letter of "caf\xE9". */
static bool is_cut(const struct lenient_reader *reader, size_t length)
{
    const bool is_small_latin1_letter = *reader->next >= 0xDF;

    if (length != 1)
        return length > 1;
    return !is_small_latin1_letter || !is_letter(previous_byte(reader)) ||
           ends_text(reader, length);
}

/* Whether a fragment would be nonsense as the end of a Latin-1 word, as "21Â" or "Donâ€" are. */
static bool is_surely_cut(const struct lenient_reader *reader, size_t length)
{
    static const char never_a_word[] = "\xC2\xC3\xD0\xE2\xE3\xF0"; /* Â Ã Ð â ã ð in Latin-1 */
    uint8_t before = previous_byte(reader);
    uint8_t lead = *reader->next;

    bool began_symbol = lead == 0xE2 || lead == 0xF0; /* punctuation, symbols and emoji */
    bool began_latin1 = lead == 0xC2 || lead == 0xC3;

    if (!length || !before)
        return false;
    /* Before "..." or the next column, only the remains of Latin letters and of symbols count. */
    if (!ends_text(reader, length) && !(length > 1 ? began_symbol : began_latin1))
        return false;
    if (!is_letter(before))
        return length > 1 || strchr(never_a_word, lead);
    if (length > 1)
        return began_symbol;
    return before >= 'a' && lead <= 0xC5; /* a capital after a small letter */
}

/* Latin-1 such as "Gruß«" is valid UTF-8 by chance, but of another script within a Latin word. */
static bool is_plausible(const struct lenient_reader *reader, int32_t ch)
{
    const bool is_latin = ch < 0x240 || (ch >= 0x1E00 && ch < 0x1F00);
    const bool is_accent = ch >= 0x300 && ch < 0x370;
    const bool is_symbol = (ch >= 0x1F00 && ch < 0x3000) || ch >= 0x1F000; /* or accented Greek */

    return !is_letter(previous_byte(reader)) || is_latin || is_accent || is_symbol;
}

struct lenient_reader lenient_begin(const char *bytes, size_t length)
{
    const uint8_t *start = (const uint8_t *)bytes;
    struct lenient_reader reader = { start, start, start + length, false };
    size_t characters = 0; /* of several bytes */
    size_t strays = 0;
    bool doubtful = false;

    while (reader.next < reader.end) {
        int32_t ch;
        size_t size = decode(&reader, &ch);

        if (size) {
            characters += size > 1 && is_plausible(&reader, ch);
        } else {
            size = fragment_length(&reader);
            strays += !is_cut(&reader, size);
            doubtful |= !is_surely_cut(&reader, size);
        }
        reader.next += MAX(size, 1);
    }
    reader.next = start;
    reader.is_utf8 = !doubtful || characters >= MAX(strays, 1);
    return reader;
}

int32_t lenient_next(struct lenient_reader *reader)
{
    while (reader->is_utf8 && reader->next < reader->end) {
        int32_t ch;
        size_t size = decode(reader, &ch);

        if (size) {
            reader->next += size;
            return ch;
        }
        size = fragment_length(reader);
        if (!is_cut(reader, size))
            break;
        reader->next += size;
    }
    return reader->next < reader->end ? cp1252_char(*reader->next++) : -1;
}

char *lenient_to_utf8(const char *bytes, size_t length)
{
    struct lenient_reader reader = lenient_begin(bytes, length);
    char *text = calloc(length + 1, 3); /* the most that a byte of CP1252 needs */
    size_t used = 0;

    if (!text)
        return NULL;
    for (int32_t ch = lenient_next(&reader); ch >= 0; ch = lenient_next(&reader))
        used += utf8_encode(ch, text + used);
    return text;
}
