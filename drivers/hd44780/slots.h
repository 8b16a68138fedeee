/*
 * Allocates one controller's eight glyph slots for each frame, and so turns cells into a RAM image.
 *
 * CGRAM is a cache: equal bitmaps share a slot, and a glyph stays until its slot is needed. When a
 * frame needs more than eight, those that would lose most get one and the rest show their
 * fallbacks; among equals, a glyph that is on the glass keeps its slot.
 */
#ifndef DRIVERS_HD44780_SLOTS_H
#define DRIVERS_HD44780_SLOTS_H

#include <stdint.h>

#include "drivers/frame.h"
#include "drivers/hd44780/capitals.h"
#include "drivers/hd44780/planner.h"

struct cgram_slot {
    struct bitmap dots;
    struct bitmap previous_dots; /* before the last load */
    uint64_t last_shown; /* the number of the last frame that showed it; 0 if the slot is free */
};

struct slots {
    enum rom_kind rom;
    /* The bus's costs in data bytes, which the owner may change: an address, the least of a load.
     */
    int address_cost, min_load_cost;
    uint64_t frame_number; /* of the last frame */
    struct cgram_slot slots[SLOTS];
    struct ram_image image;
    struct letter_set denied; /* the letters that the last frame showed by their fallbacks */
    /* By RAM index. */
    uint32_t chars[DDRAM_SIZE];       /* the character that the cell shows */
    enum cell_kind kinds[DDRAM_SIZE]; /* only for the cells that show a slot */
};

/* The image is blank. */
void slots_init(struct slots *slots, enum rom_kind rom);

/* Updates the image. `cells` is by RAM index, and NULL where the panel has no cell. */
void slots_allocate(struct slots *slots, const struct capitals *capitals,
                    const struct cell *const cells[DDRAM_SIZE]);

#endif
