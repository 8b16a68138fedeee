/*
 * Turns the difference between what the controllers hold and what they should hold into the
 * cheapest list of writes. A pure function; docs/performance.md states the cost model.
 */
#ifndef DRIVERS_HD44780_PLANNER_H
#define DRIVERS_HD44780_PLANNER_H

#include <stdint.h>

#include "drivers/hd44780/controller.h"
#include "drivers/hd44780/lcd.h"

/* The RAM contents with which one controller shows a frame. */
struct ram_image {
    int16_t ram[RAM_SIZE];         /* a code below SLOTS shows that slot; hidden bytes are blank */
    uint8_t fallbacks[DDRAM_SIZE]; /* the ROM code for a cell whose glyph is not ready yet */
    unsigned in_place;             /* a mask of the slots that may be redefined while visible */
};

/*
 * Fills `plan`, given an image for each controller. After every write of the plan, each cell shows
 * its old content, its new content, the new content's fallback or a blank, unless its slot is being
 * redefined in place.
 */
void planner_plan(struct write_list *plan, const struct controller *controller,
                  const struct bus_costs *costs, const struct shadow *shadow,
                  const struct ram_image *images);

#endif
