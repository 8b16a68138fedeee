#include "drivers/font/charmap.h"

#include <stdlib.h>
#include <utf8proc.h>

#include "common/macros.h"
#include "drivers/font/dots.h"

enum { ROM_COUNT = ROM_KS0073 + 1 };
enum { FIRST_ROM_CODE = 0x10 }; /* the codes below it are the glyph slots */

/* A letter and three marks. A longer decomposition is an abbreviation, and gets no plain form. */
enum { MAX_PIECES = 4 };

/* For a pictograph that the font lacks, where a question mark would read as a fault. */
enum { NEUTRAL_MARK = U'•', FIRST_EMOJI = 0x1F000, LAST_EMOJI = 0x1FAFF };

struct character {
    uint32_t ch;
    struct bitmap dots;
    uint32_t drawn;  /* the character that the dots depict: itself, or a look-alike */
    bool same_shape; /* any code that shows it without loss has exactly its shape */
    struct {
        uint8_t code;
        uint8_t loss;
    } on[ROM_COUNT];
};

/* characters[], sorted and starting with all of ASCII; rom_characters[][], 0 where unknown. */
#include "drivers/font/tables.h"

static int compare_characters(const void *ch, const void *character)
{
    uint32_t a = *(const uint32_t *)ch;
    uint32_t b = ((const struct character *)character)->ch;

    return (a > b) - (a < b);
}

/* NULL if the tables do not have it. */
static const struct character *find(uint32_t ch)
{
    if (ch >= ' ' && ch <= '~')
        return &characters[ch - ' '];
    return bsearch(&ch, characters, ARRAY_SIZE(characters), sizeof *characters, compare_characters);
}

/* `base` with as many of the marks as we can draw on it: a Vietnamese ệ keeps its circumflex. */
static const struct character *with_marks(const struct character *base, const int32_t *marks,
                                          utf8proc_ssize_t count)
{
    for (utf8proc_ssize_t i = 0; i < count; i++) {
        int32_t pair[] = { (int32_t)base->ch, marks[i] };
        const struct character *marked = NULL;

        if (utf8proc_normalize_utf32(pair, 2, UTF8PROC_COMPOSE | UTF8PROC_STABLE) == 1)
            marked = find((uint32_t)pair[0]);
        if (marked)
            base = marked;
    }
    return base;
}

/*
 * The plain form of an accented, wide, circled or styled character; NULL if there is none. Only
 * letters may lose a part: ⑩ is not 1, and ∉ is anything but ∈.
 */
static const struct character *find_plain_form(int32_t ch)
{
    int32_t pieces[MAX_PIECES];
    utf8proc_ssize_t count =
        utf8proc_decompose_char(ch, pieces, MAX_PIECES, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT, NULL);
    bool is_letter = utf8proc_category_string(ch)[0] == 'L';

    if (count < 1 || count > (is_letter ? MAX_PIECES : 1))
        return NULL;

    const struct character *base = find((uint32_t)pieces[0]);

    return base ? with_marks(base, pieces + 1, count - 1) : NULL;
}

static uint32_t typical_of_category(int32_t ch)
{
    static const uint32_t typical[UTF8PROC_CATEGORY_CO + 1] = {
        [UTF8PROC_CATEGORY_PC] = '_',  [UTF8PROC_CATEGORY_PD] = '-',
        [UTF8PROC_CATEGORY_PS] = '(',  [UTF8PROC_CATEGORY_PE] = ')',
        [UTF8PROC_CATEGORY_PI] = '"',  [UTF8PROC_CATEGORY_PF] = '"',
        [UTF8PROC_CATEGORY_SC] = U'¤', [UTF8PROC_CATEGORY_ZS] = ' ',
        [UTF8PROC_CATEGORY_CC] = ' ',  [UTF8PROC_CATEGORY_SO] = NEUTRAL_MARK,
    };
    uint32_t found = typical[utf8proc_category(ch)];

    if (ch >= FIRST_EMOJI && ch <= LAST_EMOJI) /* utf8proc may be older than the emoji */
        return NEUTRAL_MARK;
    return found ? found : '?';
}

static const struct character *find_nearest(uint32_t ch)
{
    const struct character *found = find(ch < CHAR_RAW ? ch : CHAR_UNKNOWN);

    if (!found)
        found = find_plain_form((int32_t)ch);
    return found ? found : find(typical_of_category((int32_t)ch));
}

static struct rendition rendition_of_code(enum rom_kind rom, uint8_t code)
{
    return (struct rendition){ .code = code, .ch = charmap_char(rom, code) };
}

struct rendition charmap_render(enum rom_kind rom, uint32_t ch)
{
    if (ch >= CHAR_RAW && ch <= CHAR_RAW + UINT8_MAX)
        return rendition_of_code(rom, ch < CHAR_RAW + FIRST_ROM_CODE ? ' ' : (uint8_t)ch);

    const struct character *character = find_nearest(ch);
    struct rendition rendition = rendition_of_code(rom, character->on[rom].code);

    rendition.loss = character->on[rom].loss;
    if (rendition.loss != LOSS_NONE)
        rendition.dots = character->dots;
    if (rendition.loss != LOSS_NONE || character->same_shape)
        rendition.ch = character->drawn;
    return rendition;
}

uint8_t charmap_ascii(uint32_t ch)
{
    return find_nearest(ch)->on[ROM_KS0073].code;
}

unsigned charmap_script(uint32_t ch)
{
    if (ch >= U'Ѐ' && ch <= U'ӿ')
        return SCRIPT_CYRILLIC;
    return (ch >= U'Ά' && ch <= U'ώ') || (ch >= U'ἀ' && ch <= U'ῼ') ? SCRIPT_GREEK : 0;
}

uint32_t charmap_capital(uint32_t ch)
{
    int32_t pieces[MAX_PIECES] = { (int32_t)ch };

    if (charmap_script(ch) == SCRIPT_GREEK)
        utf8proc_decompose_char((int32_t)ch, pieces, MAX_PIECES, UTF8PROC_DECOMPOSE, NULL);
    return (uint32_t)utf8proc_toupper(pieces[0]);
}

uint32_t charmap_char(enum rom_kind rom, uint8_t code)
{
    return rom_characters[rom][code] ? rom_characters[rom][code] : CHAR_UNKNOWN;
}

struct glass_cell charmap_glass_cell(enum rom_kind rom, uint8_t code)
{
    uint32_t ch = charmap_char(rom, code);

    return (struct glass_cell){ .ch = ch, .dots = find(ch)->dots };
}
