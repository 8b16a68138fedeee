/*
 * How a character is shown with a given character ROM, and what a ROM's codes show. Pure functions
 * over constant tables: any thread may call them, for every cell of every frame.
 */
#ifndef DRIVERS_FONT_CHARMAP_H
#define DRIVERS_FONT_CHARMAP_H

#include <stdint.h>

#include "drivers/frame.h"
#include "drivers/settings.h"

/* What the reader loses if a character is shown by a ROM code; in rising order. */
enum loss {
    LOSS_NONE,   /* the ROM has it or a look-alike, or we have no bitmap either: it needs no slot */
    LOSS_STYLE,  /* a curly quote turns straight, a dash into a hyphen */
    LOSS_ACCENT, /* a letter loses its accent, a symbol turns into a near one */
    LOSS_SHAPE,  /* a letter is transliterated, a symbol merely hinted at, a block turns into # */
    LOSS_MEANING, /* only a question mark is left */
};

struct rendition {
    enum loss loss;
    uint8_t code;       /* the nearest ROM code, >= 0x10: the fallback if there is a loss */
    struct bitmap dots; /* what to load into a slot to avoid the loss; all 0 with LOSS_NONE */
    uint32_t ch;        /* what a reader sees in the dots, or with LOSS_NONE in the code */
};

/*
 * Accepts any value. CHAR_RAW codes map to themselves, except the slot numbers 0 to 15, which map
 * to a space. For a bitmap cell's fallback, use `code` and ignore the rest.
 */
struct rendition charmap_render(enum rom_kind rom, uint32_t ch);

/* The nearest character that every ROM has at its ASCII code. */
uint8_t charmap_ascii(uint32_t ch);

/* The scripts whose capitals need far fewer slots than their small letters, as bits of a mask. */
enum script { SCRIPT_CYRILLIC = 1, SCRIPT_GREEK = 2 };

/* 0 for a character of any other script. */
unsigned charmap_script(uint32_t ch);

/* The letter as it is written in a text of capitals, in which Greek has no accents. */
uint32_t charmap_capital(uint32_t ch);

/* What `code` shows: a space if it is blank, CHAR_UNKNOWN if we do not know. */
uint32_t charmap_char(enum rom_kind rom, uint8_t code);

/* The same, drawn with our font. */
struct glass_cell charmap_glass_cell(enum rom_kind rom, uint8_t code);

#endif
