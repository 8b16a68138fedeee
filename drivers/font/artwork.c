#include "drivers/font/artwork.h"

#include <assert.h>
#include <strings.h>

#include "common/macros.h"
#include "drivers/font/dots.h"

/* clang-format off */
#define TEXT(ch) { CELL_CHAR, ch, 0, { { 0 } } }
#define ICON(ch, fallback, dots) { CELL_ICON, ch, fallback, DOTS_##dots }
#define PIECE(ch, fallback, dots) { CELL_BIG_DIGIT, ch, fallback, DOTS_##dots }
#define TIP(ch, fallback, dots) { CELL_BAR_TIP, ch, fallback, DOTS_##dots }

/* The icons from SELECTOR_AT_LEFT on are ASCII characters, as in LCDd, so they cost no slot. */
static const struct icon icons[] = {
    { "BLOCK_FILLED",      1, { TEXT(CHAR_BLOCK) } },
    { "HEART_OPEN",        1, { ICON(U'♡', '-', 2661) } },
    { "HEART_FILLED",      1, { ICON(U'♥', '#', 2665) } },
    { "ARROW_UP",          1, { TEXT(U'↑') } },
    { "ARROW_DOWN",        1, { TEXT(U'↓') } },
    { "ARROW_LEFT",        1, { TEXT(U'←') } },
    { "ARROW_RIGHT",       1, { TEXT(U'→') } },
    { "CHECKBOX_OFF",      1, { ICON(U'□', 'N', 25A1) } },
    { "CHECKBOX_ON",       1, { ICON(U'✓', 'Y', 2713) } },
    { "CHECKBOX_GRAY",     1, { ICON(U'▣', 'o', 25A3) } },
    { "SELECTOR_AT_LEFT",  1, { TEXT('>') } },
    { "SELECTOR_AT_RIGHT", 1, { TEXT('<') } },
    { "ELLIPSIS",          1, { TEXT('_') } },
    { "STOP",              2, { TEXT('['), TEXT(']') } },
    { "PAUSE",             2, { TEXT('|'), TEXT('|') } },
    { "PLAY",              2, { TEXT('>'), TEXT(' ') } },
    { "PLAYR",             2, { TEXT('<'), TEXT(' ') } },
    { "FF",                2, { TEXT('>'), TEXT('>') } },
    { "FR",                2, { TEXT('<'), TEXT('<') } },
    { "NEXT",              2, { TEXT('>'), TEXT('|') } },
    { "PREV",              2, { TEXT('|'), TEXT('<') } },
    { "REC",               2, { TEXT('('), TEXT(')') } },
};

/* Without a slot a bar ends at the nearest edge of a cell. */
static const struct cell hbar_cells[CELL_WIDTH] = {
    TIP(U'▎', ' ', 258E),
    TIP(U'▍', ' ', 258D),
    TIP(U'▌', CHAR_BLOCK, 258C),
    TIP(U'▊', CHAR_BLOCK, 258A),
    TEXT(CHAR_BLOCK),
};

static const struct cell vbar_cells[CELL_HEIGHT] = {
    TIP(U'▁', ' ', 2581),
    TIP(U'▂', ' ', 2582),
    TIP(U'▃', ' ', 2583),
    TIP(U'▄', CHAR_BLOCK, 2584),
    TIP(U'▅', CHAR_BLOCK, 2585),
    TIP(U'▆', CHAR_BLOCK, 2586),
    TIP(U'▇', CHAR_BLOCK, 2587),
    TEXT(CHAR_BLOCK),
};

/*
 * Clients place big digits without a gap, so the stems stop short of the cell's outer edge. No
 * piece is the full block, which some ROMs lack. Two rows take five slots and four rows seven.
 * The tables of digits give each cell with the character that indexes its piece.
 */
static const struct cell pieces[] = {
    [' '] = TEXT(' '),

    ['('] = PIECE(U'▐', '|', LEFT_STEM),
    [')'] = PIECE(U'▌', '|', RIGHT_STEM),
    ['-'] = PIECE(U'▀', '-', THIN_TOP),
    ['_'] = PIECE(U'▄', '_', 2582),
    ['='] = PIECE(U'═', '=', BOTH_BARS),
    ['.'] = TEXT(U'·'),

    ['['] = PIECE(U'▐', '|', 2590),
    [']'] = PIECE(U'▌', '|', 258C),
    ['^'] = PIECE(U'▀', '-', THICK_TOP),
    ['m'] = PIECE(U'▄', '_', 2583),
    ['`'] = PIECE(U'▝', ' ', TOP_STUB),
    [','] = PIECE(U'▗', ' ', BOTTOM_STUB),
    ['o'] = PIECE(U'•', U'·', 2022),
};

static const char *const short_digits[2][BIG_COLON + 1] = {
    { "(-)", "  )", "-=)", "-=)", "(_)", "(= ", "(= ", "--)", "(=)", "(=)", "." },
    { "(_)", "  )", "(_ ", "__)", "  )", "__)", "(_)", "  )", "(_)", " _)", "." },
};

static const char *const tall_digits[4][BIG_COLON + 1] = {
    { "[^]", " `]", "`^]", "`^]", "[ ]", "[^^", "[^^", "`^]", "[^]", "[^]", " " },
    { "[ ]", "  ]", ",m]", " m]", "[ ]", "[  ", "[  ", "  ]", "[m]", "[m]", "o" },
    { "[ ]", "  ]", "[  ", "  ]", "`^]", "`^]", "[^]", "  ]", "[ ]", "  ]", "o" },
    { "[m]", "  ]", "[mm", ",m]", "  ]", ",m]", "[m]", "  ]", "[m]", ",m]", " " },
};
/* clang-format on */

const struct icon *artwork_icon(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(icons); i++)
        if (strcasecmp(name, icons[i].name) == 0)
            return &icons[i];
    return NULL;
}

struct cell artwork_heartbeat(bool filled)
{
    struct cell heart = artwork_icon(filled ? "HEART_FILLED" : "HEART_OPEN")->cells[0];

    heart.kind = CELL_HEARTBEAT;
    return heart;
}

struct cell artwork_hbar(int columns)
{
    assert(columns >= 1 && columns <= CELL_WIDTH);
    return hbar_cells[columns - 1];
}

struct cell artwork_vbar(int rows)
{
    assert(rows >= 1 && rows <= CELL_HEIGHT);
    return vbar_cells[rows - 1];
}

struct cell artwork_big_digit(int digit, int height, int col0, int row0)
{
    assert(digit >= 0 && digit <= BIG_COLON);
    assert(col0 >= 0 && col0 < (digit == BIG_COLON ? BIG_COLON_WIDTH : BIG_DIGIT_WIDTH));
    assert((height == 2 || height == 4) && row0 >= 0 && row0 < height);

    const char *row = height == 2 ? short_digits[row0][digit] : tall_digits[row0][digit];

    return pieces[(unsigned char)row[col0]];
}
