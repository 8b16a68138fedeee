/*
 * Decides when Cyrillic or Greek text is shown in capitals. Most of their capitals look like Latin
 * ones and need no slot, so a text that overflows the slots in small letters often fits in
 * capitals. The decision holds for the whole panel, and does not change while a text scrolls.
 */
#ifndef DRIVERS_HD44780_CAPITALS_H
#define DRIVERS_HD44780_CAPITALS_H

#include "drivers/hd44780/request.h"

/* Start with `rules.rom` and `rules.bus` set and the rest zero. */
struct capitals {
    struct char_rules rules;
    struct letter_set letters; /* of the last frame, upcoming ones included */
    bool same_text;            /* it had nearly the letters of the frame before it */
    bool overflow;             /* its letters do not all fit the slots, even by `rules` */
};

/* Updates `capitals` for a frame. `cells` is by controller and RAM index, as for the slots. */
void capitals_choose(struct capitals *capitals, const struct cell *cells[MAX_CHIPS][DDRAM_SIZE],
                     const struct letter_set *upcoming);

#endif
