/*
 * Deals out one controller's eight glyph slots, frame by frame, and so turns cells into an image.
 *
 * CGRAM is a cache: equal bitmaps share a slot, and a glyph stays until its slot is needed. When a
 * frame wants more than eight, those that would lose most get one and the rest show their
 * stand-ins; among equals, a glyph that is on the glass stays there.
 */
#ifndef DRIVERS_HD44780_SLOTS_H
#define DRIVERS_HD44780_SLOTS_H

#include <stdint.h>

#include "drivers/frame.h"
#include "drivers/hd44780/planner.h"

struct slot {
    struct bitmap dots;
    struct bitmap previous_dots; /* what it held before */
    uint64_t shown; /* the number of the last frame that showed it; 0 if it is of no use */
};

struct slots {
    enum rom_kind rom;
    uint64_t frame; /* the number of the last one */
    struct slot slots[SLOTS];
    struct ram_image image;
    /* By place. */
    uint32_t chars[DDRAM_SIZE];       /* what the cell reads as */
    enum cell_kind kinds[DDRAM_SIZE]; /* only for the cells that show a slot */
};

/* The image is blank. */
void slots_init(struct slots *slots, enum rom_kind rom);

/* Makes the image show `cells`, which are by place and NULL where the panel has none. */
void slots_allocate(struct slots *slots, const struct cell *const cells[DDRAM_SIZE]);

#endif
