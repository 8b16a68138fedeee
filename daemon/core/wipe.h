/*
 * Scripts often blank a line and write it again a few milliseconds later. Drawn at once, the line
 * would blink at every update. So a row that a command has only wiped keeps its old cells for a
 * moment, in case new ones follow. Anything that a command writes is shown without delay.
 */
#ifndef DAEMON_CORE_WIPE_H
#define DAEMON_CORE_WIPE_H

#include <stdbool.h>
#include <stdint.h>

#include "drivers/frame.h"

/* All zeroes: no wipe is being delayed. */
struct delayed_wipes {
    uint64_t until_us[FRAME_MAX_ROWS];
};

/*
 * Puts those rows of `old` back into `frame` whose wipe is to wait. Both are of the same size.
 * `by_command` is false if only time has passed since `old`. Returns when the first wait ends, or
 * NEVER if there is none.
 */
uint64_t wipes_delay(struct delayed_wipes *wipes, const struct frame *old, struct frame *frame,
                     bool by_command, uint64_t now_us);

#endif
