/* Which bitmaps one controller's cells need, and which eight of them are granted a slot. */
#ifndef DRIVERS_HD44780_REQUEST_H
#define DRIVERS_HD44780_REQUEST_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/frame.h"
#include "drivers/hd44780/geometry.h"

enum { NO_SLOT = -1 };

/* How characters turn into codes and bitmaps. */
struct char_rules {
    enum rom_kind rom;
    int slots;                      /* that the controller has */
    unsigned capitals;              /* a mask of the scripts that are shown in capitals */
    const struct bus_settings *bus; /* borrowed; it tells which codes cannot be sent */
};

/* One bitmap, however many cells want it. */
struct glyph_request {
    struct bitmap dots;
    int rank; /* the most that any of those cells loses without it */
    int cells;
    bool on_glass; /* for the caller to set */
    bool withheld; /* likewise */
    bool granted;
    int slot; /* for the caller to set; NO_SLOT at first */
};

struct glyph_requests {
    int count;
    struct glyph_request list[DDRAM_SIZE];
    /* By RAM index. */
    struct glyph_request *by_cell[DDRAM_SIZE]; /* NULL if the ROM code is all that the cell needs */
    uint8_t codes[DDRAM_SIZE];                 /* the nearest ROM code */
    uint32_t chars[DDRAM_SIZE];                /* the character shown if the request is granted */
};

/* `cells` is by RAM index, and NULL where the panel has no cell. */
void requests_collect(struct glyph_requests *requests, const struct char_rules *rules,
                      const struct cell *const cells[DDRAM_SIZE]);

/* How many slots the cells and the upcoming letters need so that no letter or icon goes without. */
int requests_count_essential(const struct char_rules *rules,
                             const struct cell *const cells[DDRAM_SIZE],
                             const struct letter_set *upcoming);

/* Makes a request for a letter outrank those for letters that are not on the glass. */
void request_protect(struct glyph_request *request);

/* Marks the `slots` most important requests as granted, other than those withheld. */
void requests_grant(struct glyph_requests *requests, int slots);

/* The request for this bitmap, or NULL. */
struct glyph_request *requests_find(struct glyph_requests *requests, const struct bitmap *dots);

#endif
