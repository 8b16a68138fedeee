/*
 * The two pictures that pass between the daemon and the drivers. A frame is what the daemon wants
 * shown; the glass is what the panel does show, within the limits of its ROM and its eight glyph
 * slots. Both are plain values.
 */
#ifndef DRIVERS_FRAME_H
#define DRIVERS_FRAME_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { CELL_WIDTH = 5, CELL_HEIGHT = 8 };
enum { FRAME_MAX_COLUMNS = 40, FRAME_MAX_ROWS = 4 };

enum {
    CHAR_BLOCK = 0x2588,   /* all 40 dots lit */
    CHAR_UNKNOWN = 0xFFFD, /* dots that match no known character */
    CHAR_RAW = 0x110000,   /* past Unicode: CHAR_RAW + n is the ROM's code n, whatever that shows */
};

/* Top row first; bit 4 is the leftmost dot. */
struct bitmap {
    uint8_t rows[CELL_HEIGHT];
};

/* All but the first are bitmaps. The kind tells how much is lost if one gets no glyph slot. */
enum cell_kind {
    CELL_CHAR,
    CELL_BIG_DIGIT, /* a piece of a big digit */
    CELL_ICON,      /* a built-in icon or a client's own glyph */
    CELL_BAR_TIP,   /* the partly lit cell that ends a bar */
    CELL_HEARTBEAT, /* decoration only */
};

struct cell {
    enum cell_kind kind;
    uint32_t ch;        /* the character; for a bitmap, the one that looks most like it */
    uint32_t fallback;  /* for a bitmap: the character to show if it gets no slot; else 0 */
    struct bitmap dots; /* for a bitmap; else all 0 */
};

/* A set of Greek and Cyrillic letters: those from LETTER_SET_FIRST up to LETTER_SET_END. */
enum { LETTER_SET_FIRST = 0x380, LETTER_SET_END = 0x500 };

struct letter_set {
    uint32_t bits[(LETTER_SET_END - LETTER_SET_FIRST) / 32];
};

/* In a frame, for a level, colour or contrast: whatever the panel's settings say. */
enum { AS_CONFIGURED = -1 };

struct backlight {
    bool on;
    int level; /* 0-100 */
    int color; /* 0xRRGGBB */
};

struct frame {
    int columns, rows;
    struct backlight backlight; /* level and colour are those for when it is on */
    int contrast;               /* 0-100 */
    struct cell cells[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS];
    /* Of texts that are only partly in view, so that their case stays the same as they scroll. */
    struct letter_set upcoming;
};

struct glass_cell {
    uint32_t ch; /* a printable Unicode character that stands for the dots in a text view */
    struct bitmap dots;
};

struct glass {
    int columns, rows;
    struct backlight backlight; /* as near as the hardware came; on if it gives any light */
    struct glass_cell cells[FRAME_MAX_ROWS][FRAME_MAX_COLUMNS];
};

static inline bool bitmap_equal(const struct bitmap *a, const struct bitmap *b)
{
    return memcmp(a->rows, b->rows, CELL_HEIGHT) == 0;
}

static inline struct cell cell_of_char(uint32_t ch)
{
    return (struct cell){ .kind = CELL_CHAR, .ch = ch };
}

/* Ignores any other character. */
static inline void letter_set_add(struct letter_set *set, uint32_t ch)
{
    if (ch >= LETTER_SET_FIRST && ch < LETTER_SET_END)
        set->bits[(ch - LETTER_SET_FIRST) / 32] |= 1U << ch % 32;
}

static inline bool letter_set_has(const struct letter_set *set, uint32_t ch)
{
    return ch >= LETTER_SET_FIRST && ch < LETTER_SET_END &&
           set->bits[(ch - LETTER_SET_FIRST) / 32] >> ch % 32 & 1;
}

/* Makes `frame` a blank, lit picture of this size. */
void frame_init(struct frame *frame, int columns, int rows);

bool frame_equal(const struct frame *a, const struct frame *b);

/* Makes `glass` blank and lit. */
void glass_init(struct glass *glass, int columns, int rows);

bool glass_equal(const struct glass *a, const struct glass *b);

#endif
