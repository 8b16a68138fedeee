/*
 * Chooses the states of the emulated panel that are worth showing, so that the daemon never gets a
 * picture that is cleared or half written. It has no clock: each call comes with the time.
 *
 * A picture is finished when the script has paused; the more it erases, the longer that pause must
 * be. A script that never pauses draws in passes, and a pass is over when the script clears the
 * panel, shifts it, or writes over text of that same pass. The newest whole pass is then shown at
 * a steady rate.
 */
#ifndef CLIENTS_RUN_PACER_H
#define CLIENTS_RUN_PACER_H

#include "clients/run/snapshot.h"

/* The bytes of one controller's RAM that have been written in this pass. */
struct written {
    bool at[EMULATOR_CGRAM + 1][sizeof((struct emulator_chip *)0)->ddram];
};

struct pacer {
    int columns, rows;
    struct panel_snapshot shown;
    uint64_t first_change_ms, last_change_ms; /* of those not yet shown; NEVER if there are none */

    struct written written[EMULATOR_CHIPS];
    bool has_text;              /* any of those is set */
    bool in_text;               /* the last access wrote data */
    struct emulator after_text; /* when the latest run of data had ended */

    struct emulator pass;  /* the newest whole one */
    uint64_t pass_wait_ms; /* since when one has been waiting to be shown, or NEVER */
};

/* The size is the one by which erased rows are recognised. */
void pacer_init(struct pacer *pacer, int columns, int rows);

/* The pins have changed once, and have taken the panel from `before` to `after`. */
void pacer_observe(struct pacer *pacer, const struct emulator *before, const struct emulator *after,
                   uint64_t now_ms);

/*
 * The state to show now, which is `present` or lives in the pacer; or NULL. Sets *due_ms to the
 * time at which to ask again, or NEVER.
 */
const struct emulator *pacer_take(struct pacer *pacer, const struct emulator *present,
                                  uint64_t now_ms, uint64_t *due_ms);

#endif
