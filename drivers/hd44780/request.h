/* Which bitmaps one controller's cells need, and which eight of them are granted a slot. */
#ifndef DRIVERS_HD44780_REQUEST_H
#define DRIVERS_HD44780_REQUEST_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/frame.h"
#include "drivers/hd44780/geometry.h"

enum { NO_SLOT = -1 };

/* One bitmap, however many cells want it. */
struct glyph_request {
    struct bitmap dots;
    int rank; /* the most that any of those cells loses without it */
    int cells;
    bool on_glass; /* for the caller to set */
    bool granted;
    int slot; /* for the caller to set; NO_SLOT at first */
};

struct glyph_requests {
    int count;
    struct glyph_request list[DDRAM_SIZE];
    /* By RAM index. */
    struct glyph_request *of[DDRAM_SIZE]; /* NULL if the ROM code is all that the cell needs */
    uint8_t codes[DDRAM_SIZE];            /* the nearest ROM code */
    uint32_t chars[DDRAM_SIZE];           /* the character shown if the request is granted */
};

/* `cells` is by RAM index, and NULL where the panel has no cell. */
void requests_collect(struct glyph_requests *requests, enum rom_kind rom,
                      const struct cell *const cells[DDRAM_SIZE]);

/* Marks the SLOTS most important requests as granted. */
void requests_grant(struct glyph_requests *requests);

/* The request for this bitmap, or NULL. */
struct glyph_request *requests_find(struct glyph_requests *requests, const struct bitmap *dots);

#endif
